import { delimiter, dirname, join } from 'node:path';
import type { Variables } from '../base/runtime.js';
import { realPath, WINDOWS } from '../io/paths.js';

export function scriptsFolder(prefix: string): string {
  return join(prefix, WINDOWS ? 'Scripts' : 'bin');
}

/** The environment variables of a shell in which the environment of this interpreter is active, and `replaced` is not. */
export function activateEnvironment(
  variables: Variables,
  python: string,
  isVirtual: boolean,
  replaced?: string,
): Variables {
  const { PATH, Path, ...rest } = variables;
  const folders = (PATH ?? Path ?? '').split(delimiter).filter((folder) => realPath(folder) !== replaced);
  return {
    ...rest,
    PATH: [dirname(python), ...folders].join(delimiter),
    VIRTUAL_ENV: isVirtual ? dirname(dirname(python)) : undefined,
    ...(isVirtual && { PYTHONHOME: undefined }),
  };
}
