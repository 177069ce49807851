// What a search is given, and what it returns.
import type { Failure } from '../testing/failures.js';
import type { TestError, TestRun } from '../testing/test-run.js';
import type { Boundary } from './search/first-bad.js';
import type { PackageSet } from '../baseline/package-set.js';
import type { SuspectFacts } from './search/suspects.js';
import type { Releases } from '../trials/releases.js';
import type { Trials } from '../trials/trials.js';
import type { Unresolved } from '../trials/unresolved.js';

/** All that the search touches outside itself. A test can put a made-up world in its place. */
export interface SearchTools {
  readonly trials: Trials;
  readonly releases: Releases;
}

export interface Problem extends Omit<SuspectFacts, 'changes'> {
  readonly baseline: PackageSet;
  readonly present: PackageSet;
  /** The packages that differ and can be swapped, and those of them whose change the project asked for. */
  readonly changed: readonly string[];
  readonly requested: readonly string[];
  /** What an earlier search had left to try. */
  readonly leftOver?: readonly string[];
  /** With `all`, every trial runs the whole command. */
  readonly rerun: 'failed' | 'all';
  /** The requirement that installs exactly this release. */
  readonly exactPin: (name: string, packages: PackageSet) => string | undefined;
}

/** Why a failure has no verdict. */
export type Doubt =
  /** The trials gave too little evidence. The failure went away with the changes in `open` taken back, if `hasPassed`. */
  | {
      readonly kind: 'open';
      readonly open: readonly string[];
      readonly hasPassed?: boolean;
      readonly cause?: Unresolved;
    }
  /** It fails with the baseline too, but with this error. */
  | { readonly kind: 'fails-otherwise'; readonly error?: TestError }
  /** With the same packages as before, it now fails with this error. */
  | { readonly kind: 'not-reproduced'; readonly error?: TestError }
  | { readonly kind: 'damaged'; readonly names: readonly string[] }
  | { readonly kind: 'too-short' }
  /** It fails in the same way with all changes taken back that could be. */
  | { readonly kind: 'untried' }
  | { readonly kind: 'stated'; readonly reason: string; readonly advice?: string };

export type Blame =
  { readonly blame: 'dependencies' | 'code' | 'flaky' } | { readonly blame: 'undecided'; readonly doubt: Doubt };

export type BlamedFailure = Blame & { readonly failure: Failure; readonly culprits: readonly string[] };

export interface CulpritPackage {
  readonly name: string;
  /** The failure that led to it. */
  readonly failure: Failure;
  readonly boundary?: Boundary;
  /** The packages that can only move together with it, and those without whose change it does not fail. */
  readonly movesWith: readonly string[];
  readonly partners: readonly string[];
  /** The packages that came or went with its release. */
  readonly sideEffects: readonly string[];
}

export interface SearchResult {
  readonly failures: readonly BlamedFailure[];
  readonly culprits: readonly CulpritPackage[];
  /** The requirements that keep the culprits away. A package that was added has none: it has to go. */
  readonly pins: ReadonlyMap<string, string>;
  /** The present packages under those pins. */
  readonly packages: PackageSet;
  /** The run of the whole command with them, or why there is none. */
  readonly closingRun?: TestRun | Unresolved;
  /** Why the baseline's release of a package could not be fetched. */
  readonly unavailable: ReadonlyMap<string, Unresolved>;
  readonly runsToCulprit?: number;
}
