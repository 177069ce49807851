import { basename, join } from 'node:path';
import { unique } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { expandGlob } from '../io/find-files.js';
import { isFile, pathsIn } from '../io/paths.js';
import { LOCKING_MANAGERS, managerByLockContent, managerByLockName } from './lock-discovery.js';
import { compiledUnderOtherNames } from './managers/pip/compiled-requirements.js';
import {
  isNamedForRequirements,
  isRequirementsFile,
  mayListRequirements,
  REQUIREMENTS_FOLDER,
} from './managers/pip/requirements-names.js';
import { pylockManager } from './managers/pylock/pylock-manager.js';
import { workspaceRoot } from './managers/pyproject/workspace.js';
import { isManifestName } from './manifest-discovery.js';
import type { ProjectFiles } from './project-files.js';

/** The project's locks and manifests. `named` takes the place of the guess at its locks. */
export function discover(
  files: ProjectFiles,
  named: readonly string[] | undefined,
): { locks: string[]; manifests: string[] } {
  const { folder } = files;
  const root = workspaceRoot(folder, files);
  const compiled = compiledUnderOtherNames(files);
  const found = [
    ...pathsIn(folder, (name) =>
      isRequirementsFile(name) ? isNamedForRequirements(name) : isManifestName(name) || isLockName(name),
    ),
    ...pathsIn(
      join(folder, REQUIREMENTS_FOLDER),
      (name) => (isRequirementsFile(name) && mayListRequirements(name)) || pylockManager.lock.hasName(name),
    ),
    ...(root === folder ? [] : pathsIn(root, (name) => managerByLockName(name)?.lock.coversWorkspace === true)),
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

const isLockName = (name: string): boolean => managerByLockName(name) !== undefined;

function expandNamed(pattern: string, files: ProjectFiles): string[] {
  const paths = expandGlob(files.folder, pattern).filter((path) => isFile(path) && files.mayFollow(path));
  if (!paths.length) {
    throw new UserError(`The setting locks names ${pattern}, but the repository has no such file. Check the path.`);
  }
  return paths;
}

/** A `.txt` is a lock when a compiler says so, or when it is next to the `.in` that it comes from. */
function isLock(path: string, files: ProjectFiles): boolean {
  if (!path.endsWith('.txt')) return isLockName(basename(path));
  return isFile(path.replace(/txt$/, 'in')) || managerByLockContent(files.text(path) ?? '') !== undefined;
}
