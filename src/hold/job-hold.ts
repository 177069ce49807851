// Writes what holds the later installs of a job. The modules in python/ read it.
import { copyFileSync, mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Dictionary } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import type { Variables } from '../base/runtime.js';
import { HOLD_VARIABLE, startupLineFor } from '../environment/startup-file.js';
import { readIfFile } from '../io/files.js';
import { isFolder, listFolder, pathsIn, realPath } from '../io/paths.js';
import { describeFailure, type ProcessOptions, runProcess } from '../io/process.js';
import type { Hold } from './held-versions.js';
import { programsOf, withoutHold } from './hold-variables.js';

/** The bundler ships each file that is named in this way, and puts its path in place of the URL. */
const MODULES = {
  'sitecustomize.py': new URL('../environment/python/sitecustomize.py', import.meta.url),
  'pyguard_conda.py': new URL('./python/pyguard_conda.py', import.meta.url),
  'pyguard_hold.py': new URL('./python/pyguard_hold.py', import.meta.url),
  'pyguard_installs.py': new URL('./python/pyguard_installs.py', import.meta.url),
  'pyguard_lockers.py': new URL('./python/pyguard_lockers.py', import.meta.url),
  'pyguard_reach.py': new URL('./python/pyguard_reach.py', import.meta.url),
  'pyguard_scope.py': new URL('./python/pyguard_scope.py', import.meta.url),
  'pyguard_tools.py': new URL('./python/pyguard_tools.py', import.meta.url),
};

export interface JobHold {
  readonly variables: Dictionary<string>;
  /** A folder for the front of `PATH`. */
  readonly programs?: string;
}

/** What one step holds. A job can have several such steps. */
export interface ProjectHold {
  readonly project: string;
  readonly repository: string;
  /** The environments that the job had at that step. */
  readonly prefixes: readonly string[];
  readonly ofJob: Hold;
  /** By the name of a runner's environment, for those that have a baseline of their own. */
  readonly ofEnvironments: Dictionary<Hold>;
  /** The versions in the environment of each tool, and the match spec of each conda package. */
  readonly tools: Dictionary<Pick<Hold, 'versions' | 'marker'>>;
  readonly conda: Dictionary<string>;
}

/**
 * The new folder in `parent` must last as long as the job. `python` sets the hold up, and runs its stand-ins.
 * `beforeReach` gets the words with which it can run an install under the hold, which may replace that Python.
 */
export async function writeJobHold(
  parent: string,
  held: ProjectHold,
  python: string,
  options: ProcessOptions,
  beforeReach: (standIn: readonly string[]) => Promise<void>,
): Promise<JobHold> {
  const earlier = options.variables[HOLD_VARIABLE];
  const folder = earlier && isFolder(earlier) ? earlier : createFolder(parent);
  const holds = join(folder, 'holds');
  writeFileSync(join(holds, `${listFolder(holds).length}.json`.padStart(8, '0')), JSON.stringify(held));

  const script = [python, '-I', join(folder, 'pyguard_hold.py')];
  await beforeReach(script);
  const base = Object.keys(held.conda).length ? options.variables.CONDA : undefined;
  const command = [
    ...script,
    '--reach',
    ...held.prefixes,
    ...condaEnvironments(options.variables),
    ...(base ? [base] : []),
  ];
  const result = await runProcess(command, { ...options, variables: withoutHold(options.variables) });
  if (result.status !== 0) throw new UserError(`Python ${describeFailure(result)}`);
  return { variables: { [HOLD_VARIABLE]: folder }, programs: programsOf(folder) };
}

function createFolder(parent: string): string {
  const folder = realPath(mkdtempSync(join(parent, 'pyguard-hold-')));
  for (const path of [programsOf(folder), join(folder, 'holds'), join(folder, 'environments')]) mkdirSync(path);
  for (const [name, source] of Object.entries(MODULES)) copyFileSync(source, join(folder, name));
  writeFileSync(join(folder, 'pyguard-hold.pth'), `${startupLineFor(HOLD_VARIABLE)}\n`);
  return folder;
}

/** A later step may activate one in a login shell, which this step does not have. */
function condaEnvironments({ CONDA, MAMBA_ROOT_PREFIX }: Variables): string[] {
  return [CONDA, MAMBA_ROOT_PREFIX].flatMap((root) => (root ? pathsIn(join(root, 'envs')) : []));
}

/** The texts of all that the earlier steps of a job have held. */
export function earlierHolds(variables: Variables): string[] {
  const folder = variables[HOLD_VARIABLE];
  return folder ? pathsIn(join(folder, 'holds')).map(readIfFile) : [];
}
