// The variables through which a hold reaches the later steps of a job.
import { delimiter, join } from 'node:path';
import type { Variables } from '../base/runtime.js';
import { HOLD_VARIABLE } from '../environment/startup-file.js';

/** The folder with the stand-in for uv, which goes to the front of `PATH`. */
export const programsOf = (holdFolder: string): string => join(holdFolder, 'bin');

/** The job's variables as they were before the hold. It must not bind PyGuard's own questions, nor look like drift. */
export function withoutHold(variables: Variables): Variables {
  const { [HOLD_VARIABLE]: folder, ...others } = variables;
  if (!folder) return variables;
  const name = 'PATH' in others ? 'PATH' : 'Path';
  const folders = others[name]?.split(delimiter).filter((entry) => entry !== programsOf(folder));
  return { ...others, [name]: folders?.join(delimiter) };
}
