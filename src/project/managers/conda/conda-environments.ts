import { basename, delimiter, join } from 'node:path';
import { unique } from '../../../base/collections.js';
import type { Variables } from '../../../base/runtime.js';
import { readText } from '../../../io/files.js';
import { isFolder, pathsIn } from '../../../io/paths.js';
import { homeFolder } from '../../../io/user-folders.js';

/**
 * The set-up actions activate their environment only in a login shell. Other steps see where environments are kept,
 * but not which one is meant.
 */
export function condaEnvironments(manifest: string | undefined, variables: Variables): string[] {
  const roots = [variables.MAMBA_ROOT_PREFIX, variables.CONDA].flatMap((root) => (root ? join(root, 'envs') : []));
  if (!roots.length) return [];
  const folders = unique([
    ...(variables.CONDA_ENVS_PATH ?? variables.CONDA_ENVS_DIRS ?? '').split(delimiter).filter(Boolean),
    ...roots,
    join(homeFolder(variables), '.conda', 'envs'),
  ]);
  const all = folders.flatMap((folder) => pathsIn(folder)).filter((folder) => isFolder(join(folder, 'conda-meta')));
  const name = manifest && /^name:\s*["']?([\w.-]+)/m.exec(readText(manifest) ?? '')?.[1];
  const named = all.filter((folder) => basename(folder) === name);
  // The workflow can give another name. A job that ran setup-python, which sets pythonLocation, means that Python.
  const isJobsOwn = variables.GITHUB_ACTIONS && !variables.pythonLocation && all.length === 1;
  return isJobsOwn ? all : named;
}
