import type { Dictionary, Table } from '../base/collections.js';
import type { Snapshot, Source } from '../baseline/snapshot-schema.js';
import type { LockUpdate, UpdateRefusal } from './locks/lock-update.js';

export interface Location {
  /** Relative to the project. */
  readonly file: string;
  readonly line?: number;
}

/** The group of what a project needs at run time. Others are `extra:NAME` and `group:NAME`. */
export const MAIN_GROUP = 'main';

/** One requirement in a manifest. */
export interface Declaration {
  readonly name: string;
  readonly extras: readonly string[];
  /** PEP 440 specifiers separated by `||`, or for a conda package conda's own range. Empty allows any version. */
  readonly specifier: string;
  readonly marker?: string;
  /** A URL without credentials, or a path. */
  readonly url?: string;
  readonly conda?: true;
  readonly group: string;
  readonly location: Location;
}

/** A package index that a manifest or a lock names. */
export interface IndexEntry {
  /** Without credentials. */
  readonly url: string;
  readonly name?: string;
  /**
   * `default` replaces the installer's own index. `extra` is asked before it and `supplemental` after it, and
   * `explicit` only serves the packages that ask for it. `links` is
   * pip's `--find-links`, and `none` its `--no-index`.
   */
  readonly role: 'default' | 'extra' | 'supplemental' | 'explicit' | 'links' | 'none';
  /** The URL as written, variables unexpanded. A function, so that it never reaches JSON. */
  readonly withCredentials?: () => string;
}

/** A setting that replaces or drops requirements: all those for the package `of`, or all that the package `by` has. */
export interface Override {
  readonly setting: string;
  readonly of?: string;
  readonly by?: string;
}

export interface Manifest {
  readonly file: string;
  /** False for a file that may serve another job, such as the documentation's requirements. */
  readonly main: boolean;
  readonly name?: string;
  readonly requiresPython?: { readonly specifier: string; readonly location: Location };
  readonly declarations: readonly Declaration[];
  /** What a file that is code seems to declare. It is enough to make room for a requirement, never for a finding. */
  readonly likelyDeclarations?: readonly Declaration[];
  readonly constraints?: readonly Declaration[];
  readonly indexes?: readonly IndexEntry[];
  /** conda's channels, the first choice first. */
  readonly channels?: readonly string[];
  /** Hosts whose certificate it tells the installer not to check. */
  readonly trustedHosts?: readonly string[];
  /** Folders of other projects that it installs, such as `-e .`, as absolute paths. */
  readonly localProjects?: readonly { readonly folder: string; readonly extras: readonly string[] }[];
  /** Requirements of other packages that it tells the installer to disregard. */
  readonly overrides?: readonly Override[];
  /** Why `declarations` may be incomplete. */
  readonly gaps: readonly string[];
}

/** One release in a lock. */
export interface Pin {
  readonly name: string;
  readonly version?: string;
  readonly source?: Source;
  readonly index?: string;
  readonly conda?: true;
  readonly line?: number;
}

export type Freshness =
  | { readonly state: 'fresh' }
  /** `older`: only an older release of the tool accepts the lock. `unknown`: the files alone cannot decide. */
  | { readonly state: 'stale' | 'older' | 'unknown'; readonly reason: string; readonly location?: Location };

/** The pins that one group, extra or workspace member brings on one interpreter. */
export interface PinGroup {
  readonly group: string;
  readonly pins: readonly Pin[];
  /** The group is known to be installed when this package is. */
  readonly anchor?: string;
}

/** A lock's pins for one interpreter, or why it has none for that one. */
export type Selection =
  | { readonly kind: 'covered'; readonly groups: readonly PinGroup[] }
  | { readonly kind: 'not-covered'; readonly reason: string };

/** The version and the `Requires-Dist` lines of each installed distribution. */
export type InstalledMetadata = ReadonlyMap<string, { readonly version: string; readonly requires: readonly string[] }>;

export interface Lock {
  readonly file: string;
  /** The name of the package manager that reads it. */
  readonly manager: string;
  readonly main: boolean;
  /** The commands that write the lock again, and that make an environment match it. */
  readonly relock: string;
  readonly sync: string;
  /** The command that moves packages in the lock to exact pins, and leaves the others and the manifest as they are. */
  readonly relockWith?: (pins: readonly string[]) => string;
  /** How its own tool refreshes it. */
  readonly update?: () => LockUpdate | UpdateRefusal;
  /** Where its tool takes a range for a package without making that a requirement. */
  readonly constraintsPlace?: string;
  /** The commands that add a requirement from an index, and one of conda's, where the tool has them. */
  readonly add?: string;
  readonly addConda?: string;
  /** Its tool resolves for all platforms at once, so a cap on one of them holds a package back on the others. */
  readonly universal?: true;
  readonly pins: readonly Pin[];
  /** The project's own distributions, which have no pins. */
  readonly ownNames?: readonly string[];
  /** The manifests that it is compiled from, where it names them. */
  readonly inputs?: readonly string[];
  readonly indexes?: readonly IndexEntry[];
  /** `removedOnPurpose` are packages that the project deletes from the file on purpose. */
  readonly freshness: (installed?: InstalledMetadata, removedOnPurpose?: readonly string[]) => Freshness;
  /** For a compiled file, the packages that its inputs ask for and it does not have. */
  readonly missingPackages?: () => string[];
  /** The pins for an interpreter with these marker values. Of groups that conflict, it takes those that fit `installed`. */
  readonly select: (markers: Dictionary<string>, installed?: Snapshot['packages']) => Selection;
  /** The entries of the conda packages that it has for one of its environments on a platform, each with its `url`. */
  readonly condaRecords?: (environment: string, subdir: string) => readonly Table[] | undefined;
  /** The time of the newest release that it records. The lock was written no earlier. */
  readonly newestRelease?: () => number | undefined;
}

/** A lock that was found but not read: it is damaged, or `newer` than its reader. */
export interface UnreadableLock {
  readonly location: Location;
  readonly problem: string;
  readonly newer: boolean;
}

export interface Project {
  readonly manifests: readonly Manifest[];
  readonly locks: readonly Lock[];
  readonly unread: readonly UnreadableLock[];
  readonly ownNames: readonly string[];
}
