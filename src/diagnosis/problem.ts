// What a search is given.
import type { PackageSet, Release } from '../baseline/package-set.js';
import type { Package } from '../baseline/snapshot-schema.js';
import type { Failure } from '../testing/failures.js';
import type { ListedRelease } from '../trials/release-list.js';
import type { Change, Scope } from '../trials/trial.js';
import type { Unresolved } from '../trials/unresolved.js';

export interface Problem {
  /** The packages that are known or thought to pass, and those that are in question. */
  readonly baseline: PackageSet;
  readonly present: PackageSet;
  /** The packages that no trial swaps: the project's own, and the dependencies that it has just added. */
  readonly kept: readonly string[];
  /** The changed packages that the project asked for. Its code may well depend on them. */
  readonly requested: readonly string[];
  /** The other changes that a trial can undo, and the subjects of those that it cannot. */
  readonly reversible: readonly Change[];
  readonly irreversible: readonly string[];
  /** The import names of each package. */
  readonly modules: ReadonlyMap<string, readonly string[]>;
  readonly command: string;
  /** Orders suspects that the output does not tell apart: the larger step comes first. */
  readonly stepSize: (name: string) => number;
  /** The requirement that installs exactly this release. */
  readonly exactPin: (name: string, entry: Package) => string | undefined;
  /** What an earlier search had left to try. */
  readonly leftOver?: readonly string[];
  /** The tracked files that the job's run has changed, as a formatter does. A second run then has other input. */
  readonly rewritten?: readonly string[];
  /** With `all`, every trial runs the whole command. */
  readonly rerun: 'failed' | 'all';
}

/** What `advance` and `bounds` want otherwise than `check`. */
export interface Goal {
  /** The packages that an install under these pins gives. */
  readonly install?: (pins: readonly Pin[]) => Promise<PackageSet | Unresolved>;
  /** A lock decides that install, conda's packages included. */
  readonly isLocked?: boolean;
  /** The same under any constraints, for a goal that would take a newer caller in place of a pin. */
  readonly installUnder?: (constraints: readonly string[]) => Promise<PackageSet | Unresolved>;
  /** The releases that a pin may choose on the way from one version to another, without those two. */
  readonly releasesToward?: (name: string, good: string, bad: string) => Promise<readonly ListedRelease[] | undefined>;
  /** Other versions of its dependencies, with which a release that fails gets another chance. */
  readonly secondChances?: (packages: PackageSet, name: string) => Promise<ReadonlyMap<string, string>[]>;
  /** A release that makes tests skip gets a pin too. */
  readonly pinsLostTests?: boolean;
  /** Tests that have passed unobserved do not run again, not even to learn which of them were skipped. */
  readonly sparesPassedRun?: boolean;
  /** For a forecast, the packages that the project still has on its own Python. All that fails only without those is listed. */
  readonly beforeTheMove?: PackageSet;
  /** Hears of each pin whose release has lost a definition, so that more can be fetched while the closing run goes on. */
  readonly onRemovedDefinition?: (pin: Pin) => void;
}

/** A failure, and the least that must run to show it. */
export interface Witness {
  readonly failure: Failure;
  readonly scope: Scope;
}

/** A change that is held back, so that a failure goes away. */
export interface Pin extends Change {
  readonly witness: Witness;
  /** For a package, the release that passed. Absent where the package has to go. */
  readonly good?: Release;
  /** The releases that come after it on the way to the present one, and the first of them that must stay out. */
  readonly later?: readonly ListedRelease[];
  readonly limit?: string;
  /** The line that keeps the bad release away. */
  readonly requirement?: string;
  /** The looser pin of the same subject, under which the witness of this one has failed. */
  readonly replaces?: Pin;
}
