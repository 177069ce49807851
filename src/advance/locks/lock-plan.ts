// Which files a refresh writes, and in which order.
import { resolve } from 'node:path';
import { unique } from '../../base/collections.js';
import { UserError } from '../../base/errors.js';
import { inLayerOrder, type LockUpdate } from '../../project/locks/lock-update.js';
import { managerNamed } from '../../project/manager-table.js';
import type { ProjectFiles } from '../../project/project-files.js';
import type { Lock, Project } from '../../project/project.js';
import { readLock } from '../../project/read-project.js';

export interface PlannedFile {
  /** As the project names it, and as an absolute path. */
  readonly file: string;
  readonly path: string;
  readonly update: LockUpdate;
}

const ADVICE = 'To refresh only some of the locks, name those with `locks`.';

/** A file comes after those that it is made from. Throws where one of the project's locks cannot be refreshed. */
export function planRefresh({ locks, unread }: Project, files: ProjectFiles): PlannedFile[] {
  const [damaged] = unread;
  if (damaged) throw new UserError(`${damaged.location.file} cannot be refreshed, since ${damaged.problem}.`);
  if (!locks.length) {
    throw new UserError(
      'The project has no committed lock to refresh. Commit one, or run advance without `update-lock`.',
    );
  }
  const waiting = [...locks, ...exportsElsewhere(locks, files)].map((lock): PlannedFile => {
    const update = lock.update?.() ?? {
      reason: `PyGuard can do that only for uv, Poetry, PDM, pixi and pip-compile, and not for ${lock.manager}`,
    };
    if ('reason' in update) throw new UserError(`${lock.file} cannot be refreshed, since ${update.reason}. ${ADVICE}`);
    return { file: lock.file, path: resolve(files.folder, lock.file), update };
  });
  return inLayerOrder(waiting, (item) => item.update.madeFrom ?? []);
}

/** The exports that a check does not look at, and which must still follow their lock. */
function exportsElsewhere(locks: readonly Lock[], files: ProjectFiles): Lock[] {
  const paths = locks.flatMap(({ manager }) => managerNamed(manager)?.lock?.otherExports?.(files) ?? []);
  return unique(paths)
    .filter((path) => !locks.some(({ file }) => file === files.name(path)))
    .map((path) => readLock(path, files));
}
