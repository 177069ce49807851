// The variables through which the observer reaches the later steps of a watched job.
import { basename, delimiter } from 'node:path';
import type { Variables } from '../base/runtime.js';
import { RUN_VARIABLE } from '../environment/startup-file.js';

export const WATCH_FOLDER = 'pyguard-watch-';
/** Tells the step's shell from those that it starts. */
export const IN_STEP_VARIABLE = 'PYGUARD_IN_STEP';

export function watchFolderOf({ [RUN_VARIABLE]: folder }: Variables): string | undefined {
  return folder && basename(folder).startsWith(WATCH_FOLDER) ? folder : undefined;
}

/** PyGuard's own Pythons are not the job's, and the observer's folder is no drift. The hook is idle without these. */
export function withoutWatch(variables: Variables): Variables {
  const folder = watchFolderOf(variables);
  if (!folder) return variables;
  const others = variables.PYTHONPATH?.split(delimiter).filter((entry) => entry !== folder) ?? [];
  const changed = { [RUN_VARIABLE]: undefined, [IN_STEP_VARIABLE]: undefined, PYTHONPATH: others.join(delimiter) };
  const entries = Object.entries({ ...variables, ...changed });
  return Object.fromEntries(entries.filter(([name, value]) => value || !(name in changed)));
}
