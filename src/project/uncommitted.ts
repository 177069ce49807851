import { spawnSync } from 'node:child_process';
import { basename, dirname, join } from 'node:path';
import { nameMatcher } from '../base/globs.js';
import { isCi, type Variables } from '../base/runtime.js';
import { readBytes } from '../io/files.js';
import { ancestors, findPrograms, isFile, isInside, relativePath } from '../io/paths.js';

/** In the later version of git's index, paths are shortened and cannot be searched for. */
const LAST_PLAIN_INDEX = 3;

/**
 * Whether a file is one that the repository does not keep: git ignores it, or a CI job has made it. Elsewhere, a file
 * that is merely untracked may be about to be committed.
 */
export function isUncommitted(path: string, repository: string, variables: Variables): boolean {
  const name = relativePath(repository, path);
  // git's index has the path of each tracked file, which spares most checks the start of git.
  const indexFile = join(repository, '.git', 'index');
  const index = isFile(indexFile) ? readBytes(indexFile) : undefined;
  if (index?.includes(`${name}\0`)) return false;
  const [git] = findPrograms('git', variables);
  const status = (...args: string[]): number | null | undefined =>
    git
      ? spawnSync(git, args, { cwd: repository, env: variables, stdio: 'ignore', timeout: 30_000 }).status
      : undefined;
  const ignored = status('check-ignore', '--quiet', '--', name);
  if (ignored === 0) return true;
  if (ignored === 1) {
    return isCi(variables) && !!index && status('--literal-pathspecs', 'ls-files', '--error-unmatch', '--', name) === 1;
  }
  // There is no git, it refuses the checkout, or the checkout came as an archive.
  const isUntracked = index !== undefined && index.length > 8 && index.readUInt32BE(4) <= LAST_PLAIN_INDEX;
  return (isCi(variables) && isUntracked) || isListedAsIgnored(path, repository);
}

/** The last pattern that matches decides, and a folder's own `.gitignore` comes after those above it. */
function isListedAsIgnored(path: string, repository: string): boolean {
  const folders = ancestors(dirname(path)).filter((folder) => isInside(repository, folder));
  const verdicts = folders.reverse().flatMap((folder) => {
    const file = join(folder, '.gitignore');
    const lines = isFile(file) ? (readBytes(file)?.toString().split(/\s*\n/) ?? []) : [];
    return lines.flatMap((line) => {
      const pattern = line.trim().replace(/^!/, '');
      const name = /^(?!\*\*\/).*\//.test(pattern) ? relativePath(folder, path) : basename(path);
      const isMatch = pattern && !pattern.startsWith('#') && nameMatcher([pattern.replace(/^(?:\*\*)?\//, '')])(name);
      return isMatch ? [!line.startsWith('!')] : [];
    });
  });
  return verdicts.at(-1) ?? false;
}
