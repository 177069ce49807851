import { basename, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Dictionary } from '../base/collections.js';
import type { Variables } from '../base/runtime.js';
import { splitOnSpaces } from '../base/text.js';
import { pipSettings } from './pip/pip-config.js';

/** The pins and the upper bounds that `mode: hold` writes. They must not bind PyGuard's own questions to a resolver. */
export const HOLD_FILE = 'pyguard-constraints.txt';
export const CEILINGS_FILE = 'pyguard-ceilings.txt';

const isOwn = (entry: string): boolean => [HOLD_FILE, CEILINGS_FILE].includes(basename(entry));

/** The files or URLs of the constraints that the job has set for each installer. */
export function jobConstraints(variables: Variables, prefix: string): { pip: string[]; uv: string[] } {
  const others = (text: string | undefined): string[] => splitOnSpaces(text).filter((entry) => !isOwn(entry));
  return { pip: others(pipSettings(variables, prefix)('constraint')), uv: others(variables.UV_CONSTRAINT) };
}

/** The environment variables under which pip and uv obey `file`, on top of the job's own constraints. */
export function constraintVariables(file: string, variables: Variables): Dictionary<string> {
  const { pip, uv } = jobConstraints(variables, '');
  // Both installers split the variable at spaces, and take a URL in place of a path.
  const entry = /\s/.test(file) ? pathToFileURL(resolve(file)).href : file;
  return { PIP_CONSTRAINT: [...pip, entry].join(' '), UV_CONSTRAINT: [...uv, entry].join(' ') };
}
