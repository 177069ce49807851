import { basename, join } from 'node:path';
import { unique } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { decodeLoosely } from '../io/decode.js';
import { readBytes } from '../io/files.js';
import { expandGlob } from '../io/find-files.js';
import { isFile, listFolder } from '../io/paths.js';
import { LOCKING_MANAGERS, managerByLockContent, managerByLockName } from './lock-discovery.js';
import { pipManager } from './managers/pip/pip-manager.js';
import { workspaceRoot } from './managers/uv/uv-workspace.js';
import { isManifestName } from './manifest-discovery.js';
import type { ProjectFiles } from './project-files.js';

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
  const { folder } = files;
  const root = workspaceRoot(folder, files);
  // A compiled file can have any ending, and is then known by its header.
  const compiled = [
    ...inFolder(folder, (name) => name.includes('requirements')),
    ...inFolder(join(folder, 'requirements'), (name) => !/^(?:readme|licen|constraint)/i.test(name)),
  ].filter((path) => !isList(path) && isFile(path) && files.mayFollow(path) && hasCompilerHeader(path));
  const found = [
    ...inFolder(folder, (name) =>
      isList(name) ? name.includes('requirements') : isManifestName(name) || managerByLockName(name) !== undefined,
    ),
    ...inFolder(
      join(folder, 'requirements'),
      (name) => (isList(name) && !/^(?:readme|licen|constraint)/i.test(name)) || name.startsWith('pylock.'),
    ),
    ...(root === folder ? [] : inFolder(root, (name) => managerByLockName(name)?.lock.coversWorkspace === true)),
  ]
    .filter((path) => isFile(path) && files.mayFollow(path))
    // A lock that each job makes anew locks nothing.
    .filter((path) => !/\.lock$/.test(path) || !files.isUncommitted(path));
  const guessed = unique([...found.filter((path) => isLock(path, files)), ...compiled]);
  const order = (path: string): number => LOCKING_MANAGERS.findIndex(({ lock }) => lock.hasName(basename(path)));
  const locks = named
    ? unique(named.flatMap((pattern) => expandNamed(pattern, files)))
    : guessed.sort((a, b) => order(a) - order(b));
  return {
    locks,
    manifests: found.filter((path) => !guessed.includes(path) && !locks.includes(path) && isManifestName(path)),
  };
}

function hasCompilerHeader(path: string): boolean {
  return pipManager.lock.start.test(decodeLoosely(readBytes(path)?.subarray(0, 2000) ?? Buffer.alloc(0)));
}

function expandNamed(pattern: string, files: ProjectFiles): string[] {
  const paths = expandGlob(files.folder, pattern).filter((path) => isFile(path) && files.mayFollow(path));
  if (!paths.length) {
    throw new UserError(`The setting locks names ${pattern}, but the repository has no such file. Check the path.`);
  }
  return paths;
}

/** A `.txt` is a lock when a compiler says so, or when it is next to the `.in` that it comes from. */
function isLock(path: string, files: ProjectFiles): boolean {
  if (!path.endsWith('.txt')) return managerByLockName(basename(path)) !== undefined;
  return isFile(path.replace(/txt$/, 'in')) || managerByLockContent(files.text(path) ?? '') !== undefined;
}
