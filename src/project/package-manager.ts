import type { Lock, Manifest } from './project.js';
import type { ProjectFiles } from './project-files.js';

/** Undefined when the file turns out to declare nothing of this kind. */
export type ManifestReader = (path: string, files: ProjectFiles) => Manifest | undefined;

/** Reads the lock alone: manifests are opened only by `freshness` and `select`. Throws InputError when it is damaged. */
export type LockReader = (path: string, text: string, files: ProjectFiles) => Lock;

/** A lock in a version of its format that its reader does not know. */
export class NewerLockError extends Error {
  constructor(version: unknown) {
    super(`its format version, ${String(version)}, is newer than this release of PyGuard reads`);
  }
}
