import { findInterpreter } from './interpreter.js';
import { probe, type RawFacts } from './probe.js';
import { isCommandMissing, remoteTargets } from './remote.js';
import { InspectionError, type Target } from './target.js';
import { shown } from '../io/paths.js';
import { limitsOf, type Session } from '../commands/session.js';

/** A probe under way. Python reads the environment while Node parses the project. */
export interface Probing {
  readonly target: Target;
  readonly facts: Promise<RawFacts>;
}

export async function startProbe(session: Session): Promise<Probing> {
  if (session.settings.remote) return probeRemote(session, session.settings.remote);
  const target = findTarget(session);
  session.log.debug(`Inspecting ${target.name} (${target.reason})`);
  const facts = probe(target);
  // The failure is met where the facts are awaited, which may never happen if a file is unreadable.
  facts.catch(() => undefined);

  return { target, facts };
}

function findTarget(session: Session): Target {
  const { settings, origins } = session;
  const given =
    settings.python === undefined ? undefined : { path: settings.python, reason: `from ${origins.python ?? ''}` };
  const { path, reason } = findInterpreter({ ...session, given });
  return {
    ...limitsOf(session),
    cwd: session.project,
    command: [path],
    name: shown(path),
    reason,
  };
}

async function probeRemote(session: Session, remote: string): Promise<Probing> {
  const { python, variables } = session.settings;
  // Only variables that a listed pattern could match leave the other machine.
  const variablePrefixes = variables.map((pattern) => pattern.replace(/[^\w].*/, ''));
  const errors: unknown[] = [];
  for (const target of remoteTargets(remote, python, { ...limitsOf(session), cwd: session.cwd })) {
    try {
      return {
        target,
        facts: Promise.resolve(await probe(target, variablePrefixes)),
      };
    } catch (error) {
      errors.push(error);
      if (!(error instanceof InspectionError && isCommandMissing(error.result))) break;
    }
  }
  throw errors[0];
}
