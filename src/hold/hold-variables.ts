// The variables through which a hold reaches the later steps of a job.
import { basename, delimiter } from 'node:path';
import type { Variables } from '../base/runtime.js';

/** Names the folder of the job's hold. */
export const HOLD_VARIABLE = 'PYGUARD_HOLD';

/** The variables that a hold adds an entry to, and what separates their entries. */
const LISTS = { PATH: delimiter, PYTHONPATH: delimiter, XDG_CONFIG_DIRS: ':', PIP_CONSTRAINT: ' ', UV_CONSTRAINT: ' ' };

/** The job's variables as they were before the hold. It must not bind PyGuard's own questions, nor look like drift. */
export function withoutHold(variables: Variables): Variables {
  const folder = variables[HOLD_VARIABLE];
  if (!folder) return variables;
  const restored = Object.entries(LISTS).flatMap(([name, separator]) => {
    const kept = variables[name]?.split(separator).filter((entry) => !entry.includes(basename(folder)));
    return kept ? [[name, kept.join(separator) || undefined] as const] : [];
  });
  return { ...variables, ...Object.fromEntries(restored) };
}
