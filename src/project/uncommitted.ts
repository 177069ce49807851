import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import type { Variables } from '../base/runtime.js';
import { readBytes } from '../io/files.js';
import { findPrograms, isFile, relativePath } from '../io/paths.js';

/**
 * Whether a file is one that the repository does not keep: git ignores it, or a CI job has made it. Elsewhere, a file
 * that is merely untracked may be about to be committed.
 */
export function isUncommitted(path: string, repository: string, variables: Variables): boolean {
  const name = relativePath(repository, path);
  // git's index has the path of each tracked file, which spares most checks the start of git.
  const index = join(repository, '.git', 'index');
  if (isFile(index) && readBytes(index)?.includes(`${name}\0`)) return false;
  const [git] = findPrograms('git', variables);
  const status = (...args: string[]): number | null | undefined =>
    git
      ? spawnSync(git, args, { cwd: repository, env: variables, stdio: 'ignore', timeout: 30_000 }).status
      : undefined;
  if (status('check-ignore', '--quiet', '--', name) === 0) return true;
  const isCi = Boolean(variables.CI || variables.GITHUB_ACTIONS);
  return isCi && isFile(index) && status('--literal-pathspecs', 'ls-files', '--error-unmatch', '--', name) === 1;
}
