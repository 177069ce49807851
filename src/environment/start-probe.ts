import { setImmediate } from 'node:timers/promises';
import { programLimits, type Uses } from '../config/context.js';
import { displayPath } from '../io/paths.js';
import { BaseInterpreterGone, findInterpreter, type Interpreter } from './interpreter.js';
import { probe, type RawFacts } from './probe.js';
import { isCommandMissing, remoteTargets } from './remote.js';
import { InspectionError, type InterpreterTarget } from './target.js';

/** A probe under way. Its `facts` reject when the interpreter does not answer. */
export interface RunningProbe {
  readonly target: InterpreterTarget;
  readonly facts: Promise<RawFacts>;
}

export type ProbeContext = Uses<
  'cwd' | 'projectFolder' | 'repositoryFolder' | 'variables' | 'origins' | 'log',
  'python' | 'remote' | 'timeout' | 'variables'
>;

export type ProbeStart =
  | { readonly kind: 'started'; readonly probe: RunningProbe }
  | { readonly kind: 'base-missing'; readonly error: BaseInterpreterGone };

/** Finds the interpreter and starts the probe, without waiting for its answer. */
export async function startProbe(context: ProbeContext): Promise<RunningProbe> {
  if (context.settings.remote) return probeRemote(context, context.settings.remote);
  const { python } = context.settings;
  const given =
    python === undefined ? undefined : { path: python, reason: `from ${context.origins.python?.label ?? ''}` };
  return startProbeAt(context, given);
}

/** Starts the probe in this interpreter or environment of the machine, or without one in the one that is found. */
export async function startProbeAt(context: ProbeContext, given: Interpreter | undefined): Promise<RunningProbe> {
  const { path, reason } = findInterpreter({ ...context, given });
  const target = {
    ...programLimits(context),
    cwd: context.projectFolder,
    command: [path],
    name: displayPath(path),
    reason,
  };
  context.log.debug(`Inspecting ${target.name} (${target.reason})`);
  const facts = probe(target);
  // A failure is handled where the facts are awaited, which never happens if a file of the project is unreadable.
  facts.catch(() => undefined);
  // Python starts only once its standard input is closed, and closing it takes a turn of Node's event loop.
  await setImmediate();
  return { target, facts };
}

/** As `startProbe`, for a caller that can report an environment whose base Python is gone. */
export async function tryStartProbe(context: ProbeContext): Promise<ProbeStart> {
  try {
    return { kind: 'started', probe: await startProbe(context) };
  } catch (error) {
    if (error instanceof BaseInterpreterGone) return { kind: 'base-missing', error };
    throw error;
  }
}

async function probeRemote(context: ProbeContext, remote: string): Promise<RunningProbe> {
  const { python, variables } = context.settings;
  // Only environment variables that a listed pattern could match leave the other machine.
  const variablePrefixes = variables.map((pattern) => pattern.replace(/[^\w].*/, ''));
  const errors: unknown[] = [];
  for (const target of remoteTargets(remote, python, { ...programLimits(context), cwd: context.cwd })) {
    try {
      return { target, facts: Promise.resolve(await probe(target, variablePrefixes)) };
    } catch (error) {
      errors.push(error);
      if (!(error instanceof InspectionError && isCommandMissing(error.result))) break;
    }
  }
  throw errors[0];
}
