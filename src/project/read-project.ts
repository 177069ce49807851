import { basename } from 'node:path';
import { unique } from '../base/collections.js';
import { InputError, tooManyPackages } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { displayPath } from '../io/paths.js';
import { discover } from './discover.js';
import { managerByLockContent, managerByLockName } from './lock-discovery.js';
import { pipManager } from './managers/pip/pip-manager.js';
import { isMainList, isRequirementsFile } from './managers/pip/requirements-names.js';
import { isManifestName, readManifests } from './manifest-discovery.js';
import { NewerLockError } from './package-manager.js';
import type { ProjectFiles } from './project-files.js';
import type { Lock, Manifest, Project, UnreadableLock } from './project.js';

export function readProject(files: ProjectFiles, namedLocks: readonly string[] | undefined): Project {
  const paths = discover(files, namedLocks);
  const manifests = paths.manifests.flatMap((path) => readManifestOrGap(path, files));
  const found: Lock[] = [];
  const unread: UnreadableLock[] = [];
  for (const path of paths.locks) {
    try {
      found.push(readLock(path, files));
    } catch (error) {
      unread.push(toUnreadable(error, files.name(path)));
    }
  }
  // A lock that the user names on its own is the one for this environment, whatever it is called.
  const locks = namedLocks && found.length === 1 ? found.map((lock) => ({ ...lock, main: true })) : found;
  return {
    manifests,
    locks,
    unread,
    ownNames: unique([
      ...manifests.flatMap(({ name }) => name ?? []),
      ...locks.flatMap(({ ownNames = [] }) => ownNames),
    ]),
  };
}

export function readLock(path: string, files: ProjectFiles): Lock {
  const text = files.text(path) ?? '';
  const named = path.endsWith('.txt') ? undefined : managerByLockName(basename(path));
  const { name: manager, lock } = named ?? managerByLockContent(text) ?? pipManager;
  const read = lock.read(path, text, files, { hasName: isManifestName, read: readManifests });
  if (read.pins.length > LIMITS.listedPackages) throw tooManyPackages(displayPath(path));
  return { ...read, manager };
}

/** Rethrows what is not the fault of the lock. */
export function toUnreadable(error: unknown, file: string): UnreadableLock {
  if (error instanceof NewerLockError) return { location: { file }, problem: error.message, newer: true };
  if (!(error instanceof InputError)) throw error;
  const isOwn = basename(error.file) === basename(file);
  const problem = isOwn ? error.problem : `${error.file}${error.line ? `:${error.line}` : ''}: ${error.problem}`;
  return { location: { file, line: isOwn ? error.line : undefined }, problem, newer: false };
}

/** A damaged list that may serve another job must not stop the check of this one. */
export function readManifestOrGap(path: string, files: ProjectFiles): Manifest[] {
  try {
    return readManifests(path, files);
  } catch (error) {
    const isSideList = isRequirementsFile(path) && !isMainList(path);
    if (!(error instanceof InputError) || !isSideList) throw error;
    return [
      {
        file: files.name(path),
        main: false,
        declarations: [],
        gaps: [`${displayPath(error.file)}:${error.line ?? 1}: ${error.problem}`],
      },
    ];
  }
}
