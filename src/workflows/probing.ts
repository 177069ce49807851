import { isAbsolute, join } from 'node:path';
import { findInterpreter } from '../environment/interpreter.js';
import { probe, type RawFacts, type Wanted } from '../environment/probe.js';
import type { Target } from '../environment/target.js';
import { isFolder, shown } from '../io/paths.js';
import { userFolder } from '../io/user-folders.js';
import { messageOf } from '../model/errors.js';
import { limitsOf, type Session, wants } from './session.js';

/** A probe under way. Python reads the environment while Node loads code and parses the project. */
export interface Probing {
  readonly target: Target;
  readonly facts: Promise<RawFacts>;
}

export async function startProbe(session: Session, { installers = session.settings.deep } = {}): Promise<Probing> {
  const wanted = { health: wants(session, 'health'), installers };
  if (session.settings.remote) return probeRemote(session, session.settings.remote, wanted);
  const target = await findTarget(session);
  session.log.debug(`Inspecting ${target.name} (${target.reason})`);
  const facts = probe(target, wanted);
  // The failure is met where the facts are awaited, which may never happen if a file is unreadable.
  facts.catch(() => undefined);

  return { target, facts };
}

async function findTarget(session: Session): Promise<Target> {
  const { settings, origins } = session;
  const given =
    settings.python === undefined ? undefined : { path: settings.python, reason: `from ${origins.python ?? ''}` };
  const { path, reason } = await findInterpreter({ ...session, given });
  return {
    ...limitsOf(session),
    cwd: session.project,
    command: [path],
    name: shown(path),
    reason,
    codeFolder: codeFolder(session),
  };
}

/** io/start.cts makes the folder as a first run ends, so a runner that is used once does not pay for keeping code. */
function codeFolder({ settings, variables }: Session): string | undefined {
  const folder = join(userFolder('cache', variables), 'pyguard-code');
  return settings.cache && isAbsolute(folder) && isFolder(folder) ? folder : undefined;
}

async function probeRemote(session: Session, remote: string, wanted: Wanted): Promise<Probing> {
  const { remoteTargets } = await import('../environment/remote.js');
  const { python, variables } = session.settings;
  // Only variables that a listed pattern could match leave the other machine.
  const variablePrefixes = variables.map((pattern) => pattern.replace(/[^\w].*/, ''));
  const errors: unknown[] = [];
  for (const target of remoteTargets(remote, python, { ...limitsOf(session), cwd: session.cwd })) {
    try {
      return {
        target,
        facts: Promise.resolve(await probe(target, { ...wanted, variablePrefixes })),
      };
    } catch (error) {
      errors.push(error);
      if (!/not found|no such file|not a directory|not recognized|code 12[67]/i.test(messageOf(error))) break;
    }
  }
  throw errors[0];
}
