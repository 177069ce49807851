import { basename, join } from 'node:path';
import { expandGlob } from '../io/find-files.js';
import { isFile, listFolder } from '../io/paths.js';
import { unique } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import type { ProjectFiles } from './project-files.js';
import { formatByContent, formatByName, LOCK_FORMATS } from './lock-discovery.js';
import { isManifestName } from './manifest-discovery.js';
import { workspaceRoot } from './managers/uv/uv-workspace.js';

const isList = (path: string): boolean => path.endsWith('.txt') || path.endsWith('.in');

/** The project's locks and manifests. `named` takes the place of the guess at its locks. */
export function discover(
  files: ProjectFiles,
  named: readonly string[] | undefined,
): { locks: string[]; manifests: string[] } {
  const inFolder = (folder: string, wanted: (name: string) => boolean): string[] =>
    listFolder(folder)
      .filter(wanted)
      .map((name) => join(folder, name));
  const { project } = files;
  const root = workspaceRoot(project, files);
  const found = [
    ...inFolder(project, (name) =>
      isList(name) ? name.includes('requirements') : isManifestName(name) || formatByName(name) !== undefined,
    ),
    ...inFolder(
      join(project, 'requirements'),
      (name) => (isList(name) && !/^(?:readme|licen|constraint)/i.test(name)) || name.startsWith('pylock.'),
    ),
    ...(root === project ? [] : inFolder(root, (name) => name === 'uv.lock' || name === 'pdm.lock')),
  ].filter((path) => isFile(path) && files.mayFollow(path));
  const guessed = found.filter((path) => isLock(path, files));
  const order = (path: string): number =>
    Object.values(LOCK_FORMATS).findIndex(({ hasName }) => hasName(basename(path)));
  const locks = named
    ? unique(named.flatMap((pattern) => expandNamed(pattern, files)))
    : guessed.sort((a, b) => order(a) - order(b));
  return {
    locks,
    manifests: found.filter((path) => !guessed.includes(path) && !locks.includes(path) && isManifestName(path)),
  };
}

function expandNamed(pattern: string, files: ProjectFiles): string[] {
  const paths = expandGlob(files.project, pattern).filter((path) => isFile(path) && files.mayFollow(path));
  if (!paths.length)
    throw new UserError(`The setting locks names ${pattern}, but the repository has no such file. Check the path.`);
  return paths;
}

/** A `.txt` is a lock when a compiler says so, or when it stands beside the `.in` that it comes from. */
function isLock(path: string, files: ProjectFiles): boolean {
  if (!path.endsWith('.txt')) return formatByName(basename(path)) !== undefined;
  return isFile(path.replace(/txt$/, 'in')) || formatByContent(files.text(path) ?? '') !== undefined;
}
