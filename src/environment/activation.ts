import { delimiter, dirname, join } from 'node:path';
import type { Variables } from '../base/runtime.js';
import { isFolder, realPath, WINDOWS } from '../io/paths.js';

export function scriptsFolder(prefix: string): string {
  return join(prefix, WINDOWS ? 'Scripts' : 'bin');
}

/** On Windows, only a virtual environment has its Python beside its scripts. The rest is what conda puts on `PATH`. */
function programFolders(python: string, isVirtual: boolean): string[] {
  const others = WINDOWS && !isVirtual ? ['Library/mingw-w64/bin', 'Library/usr/bin', 'Library/bin', 'Scripts'] : [];
  return [dirname(python), ...others.map((name) => join(dirname(python), name)).filter(isFolder)];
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
    PATH: [...programFolders(python, isVirtual), ...folders].join(delimiter),
    VIRTUAL_ENV: isVirtual ? dirname(dirname(python)) : undefined,
    ...(isVirtual && { PYTHONHOME: undefined }),
  };
}
