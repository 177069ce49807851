import type { Snapshot } from '../baseline/snapshot-schema.js';
import type { Project, Lock } from './project.js';

/** The main lock, unless the packages show that this environment is installed without it. */
export function lockInUse({ locks }: Project, { packages, problems }: Snapshot): Lock | undefined {
  const lock = locks.find(({ main }) => main);
  if (!lock || problems.some(({ rule, subject }) => rule === 'requirement-unmet' && subject === lock.file)) {
    return undefined;
  }
  const pinned = Object.values(packages).filter(({ locked, version }) => locked && version);
  const differing = pinned.filter(({ locked = [], version = '' }) => !locked.includes(version));
  return differing.length * 2 > pinned.length ? undefined : lock;
}
