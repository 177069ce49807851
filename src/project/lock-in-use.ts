import { groupBy } from '../base/collections.js';
import { recordedAsIntended, NOT_FROM_LOCK } from '../baseline/intended-differences.js';
import type { Package, Snapshot } from '../baseline/snapshot-schema.js';
import type { Lock, Project } from './project.js';

/** The main lock, where it decides all that the project asks for in this environment. */
export function lockInUse({ locks }: Project, snapshot: Snapshot): Lock | undefined {
  const isUnlocked = ({ declared, locked, source }: Package): boolean => declared !== undefined && !locked && !source;
  const lock = locks.find(({ main, file }) => main && !recordedAsIntended(snapshot, NOT_FROM_LOCK).includes(file));
  // A compiled file may be for the developers' tools alone.
  return lock?.inputs && Object.values(snapshot.packages).some(isUnlocked) ? undefined : lock;
}

/** The packages that a lock had pinned at the baseline's version, and now pins at another. */
export function relockedPackages({ locks }: Project, baseline: Snapshot): string[] {
  const ignored = recordedAsIntended(baseline, NOT_FROM_LOCK);
  const pins = groupBy(
    locks.flatMap((lock) => (ignored.includes(lock.file) ? [] : lock.pins)),
    ({ name }) => name,
  );
  return Object.entries(baseline.packages).flatMap(([name, { version = '', locked }]) =>
    locked?.includes(version) && pins.get(name)?.every((pin) => pin.version !== version) ? name : [],
  );
}
