import type { PackageSet } from '../baseline/package-set.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import type { Goal } from '../diagnosis/problem.js';
import type { Unresolved } from '../trials/unresolved.js';
import type { VettedResolution } from './vetted-resolution.js';

/** Where `advance` gets its packages from: the resolver, a refreshed lock, or a lock that stays as it is. */
export interface Installs {
  /** What an install under some constraints gives. Without it, the search works that out itself. */
  readonly installUnder?: Goal['installUnder'];
  /** A refreshed lock gives those, conda's included. */
  readonly isLocked?: boolean;
  /** The lock that decides what the job installs, where no pin can change that. */
  readonly fixedLock?: string;
  /** The next baseline, for the packages that have passed under these pins. */
  readonly choose: (packages: PackageSet, pins: readonly string[]) => Promise<VettedResolution<Snapshot> | Unresolved>;
}
