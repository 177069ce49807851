// What may be said about a run, as data. The checker makes it from the trials, and `wording/` turns it into sentences.
import type { PackageSet } from '../baseline/package-set.js';
import type { Failure } from '../testing/failures.js';
import type { TestError, TestRun } from '../testing/test-run.js';
import type { Change, OutsideInput, Setup, Trial } from '../trials/trial.js';
import type { Obstacle } from '../trials/unresolved.js';
import type { Pin, Witness } from './problem.js';

export interface Verdict {
  readonly failures: readonly JudgedFailure[];
  readonly culprits: readonly Culprit[];
  /** The pins under which a test has passed, and whose subjects the trials do not show to be culprits. */
  readonly unproven: readonly Pin[];
  /** All pins, what an install under them gives, and its run of the whole command. */
  readonly pins: readonly Pin[];
  readonly pinned: Setup;
  readonly closing?: Trial;
  readonly fix: FixResult;
  readonly verification: Verification;
  /** The runs that the verdict rests on. */
  readonly trials: readonly Trial[];
  readonly runsToCulprit?: number;
  /** After a failed install: the environment that an install under the pin has made, and the command's run there. */
  readonly installedUnderPin?: { readonly python: string; readonly run: TestRun };
}

export type Blame =
  /** It passes under the pins. Unless `isConfirmed`, chance has not been ruled out for this very test. */
  | { readonly blame: 'dependencies'; readonly culprits: readonly string[]; readonly isConfirmed: boolean }
  /** It also fails with the baseline's packages, or no package has changed. */
  | { readonly blame: 'code'; readonly hasChanges: boolean; readonly runs: number; readonly error?: TestError }
  | { readonly blame: 'flaky' }
  | { readonly blame: 'undecided'; readonly doubt: Doubt };

export type JudgedFailure = Blame & { readonly failure: Failure };

/** Whether it has failed alike with all taken back that a trial can take back. */
export function failsWithBaseline(item: Blame): boolean {
  return (
    item.blame === 'code' || (item.blame === 'undecided' && ['untried', 'outside-inputs'].includes(item.doubt.kind))
  );
}

export interface Culprit extends Change {
  readonly pin?: string;
  /** The release that passed, and the nearest one that failed. Only a package has both. */
  readonly good?: string;
  readonly bad?: string;
  /** The releases between those two. Absent where they cannot be listed. With none, `bad` is the first bad release. */
  readonly untried?: readonly string[];
  /** The yanked releases between those two, which no resolver chooses. */
  readonly yanked?: readonly string[];
  /** The test that shows it, and its error with the release `bad`. */
  readonly witness: Witness;
  readonly error?: TestError;
  /** Where the release that comes without a pin passes that test again, the test that it fails. */
  readonly laterBreak?: Failure;
  /** The other culprits that were held back when it failed so. */
  readonly heldBeside: readonly string[];
  /** What the bad release brought, what it no longer brings, and the other releases that it needs. */
  readonly brings: readonly string[];
  readonly drops: readonly string[];
  readonly takesAlong: readonly string[];
  /** The other releases that its pin keeps an install from, with the version that it gives instead. */
  readonly holdsBack?: readonly (readonly [name: string, version: string])[];
  /** The set-ups with which the test passed, and with which it failed so. */
  readonly goodSetup?: Setup;
  readonly badSetup?: Setup;
  /** The changes without which it did not fail. */
  readonly partners: readonly string[];
  /** The pins without which its own cannot be installed. */
  readonly companions: readonly Pin[];
  /** Where it breaks the install: the release that does not build, or else itself, and how the two are related. */
  readonly build?: {
    readonly name: string;
    readonly version?: string;
    readonly newest: string;
    readonly earlier: string;
    readonly role: InstallRole;
    /** With this release the build works and the tests do not, so the pin goes further back. */
    readonly failsTestsWith?: string;
  };
}

export function isOfConda({ name, goodSetup, badSetup }: Culprit): boolean {
  return [goodSetup, badSetup].some((setup) => setup?.packages[name]?.conda);
}

/** How a release breaks an install. A `requirement` is one that the project has raised, and that conflicts with another. */
export type InstallRole = 'itself' | 'forces-back' | 'brings' | 'build-dependency' | 'slows-resolver' | 'requirement';

export type FixResult =
  /** The whole command has run under the pins. Only failures with another blame have stayed. */
  | { readonly state: 'tested'; readonly isClean: boolean }
  | { readonly state: 'not-run'; readonly obstacle?: Obstacle }
  | { readonly state: 'not-enough'; readonly error?: string }
  /** These tests pass with the present packages, and fail or skip under the pins. */
  | { readonly state: 'breaks' | 'skips'; readonly tests: readonly Failure[] };

/** Whether the closing run shows that its packages work. */
export type Verification =
  | { readonly state: 'verified' | 'failed' | 'no-test' }
  /** These tests are skipped, and run with the baseline's packages. */
  | { readonly state: 'lost'; readonly tests: readonly Failure[] }
  /** Tests are skipped, and it is not known whether they ran before. Without a number, not even the first is known. */
  | { readonly state: 'unknown'; readonly skipped?: number; readonly obstacle?: Obstacle };

/** Why a run says nothing about the inspected environment. */
export type NoEvidence =
  | { readonly kind: 'elsewhere'; readonly python: string; readonly inspected: string; readonly hasTests?: boolean }
  | { readonly kind: 'failed-elsewhere' }
  | { readonly kind: 'no-test'; readonly areSkipped: boolean }
  | { readonly kind: 'failure-ignored'; readonly failed: number };

/** Why a failure has no blame. */
export type Doubt =
  | NoEvidence
  | { readonly kind: 'no-baseline' }
  /** The search ended early. The test has passed with the changes in `passedWithout` taken back. */
  | { readonly kind: 'open'; readonly obstacle?: Obstacle; readonly passedWithout?: readonly string[] }
  /** It fails with the baseline's packages too, or again with the same ones, but with this other error. */
  | { readonly kind: 'fails-otherwise' | 'not-reproduced'; readonly error?: TestError }
  /** With earlier releases it does not pass, but is skipped. */
  | { readonly kind: 'skipped'; readonly error?: TestError }
  | { readonly kind: 'damaged'; readonly names: readonly string[] }
  /** The first run has changed these tracked files, so a later one that passes does not show it to be flaky. */
  | { readonly kind: 'rewrote'; readonly files: readonly string[] }
  | { readonly kind: 'too-short' }
  /** It also fails with all changes taken back that can be. These cannot. */
  | {
      readonly kind: 'untried';
      readonly tried: readonly string[];
      readonly untried: readonly string[];
      readonly obstacles: readonly Obstacle[];
    }
  | { readonly kind: 'outside-inputs'; readonly inputs: readonly OutsideInput[] }
  | {
      readonly kind: 'install';
      readonly result: 'not-tried' | 'works' | 'fails';
      readonly error?: string;
      readonly release?: string;
      /** That release has a wheel for the baseline's Python and none for this one. `withWheel` asks for one that has. */
      readonly lostWheel?: { readonly before: string; readonly now: string; readonly withWheel?: string };
    };

/** The verdict on failures for which no search could be made. */
export function withoutSearch(failures: readonly Failure[], doubt: Doubt, packages: PackageSet): Verdict {
  return {
    failures: failures.map((failure) => ({ failure, blame: 'undecided', doubt })),
    culprits: [],
    unproven: [],
    pins: [],
    pinned: { packages, takenBack: [] },
    fix: { state: 'not-run' },
    verification: { state: 'failed' },
    trials: [],
  };
}

/** `dependencies` only where the culprits explain every failure, and the whole command has run without them. */
export function overallBlame({ failures, culprits, fix }: Verdict): Blame['blame'] {
  const has = (wanted: Blame['blame']): boolean => failures.some(({ blame }) => blame === wanted);
  if (has('code')) return 'code';
  if (has('undecided')) return 'undecided';
  if (!culprits.length) return has('flaky') ? 'flaky' : 'undecided';
  if (fix.state === 'not-run' || fix.state === 'not-enough') return 'undecided';
  return fix.state === 'tested' && !fix.isClean ? 'flaky' : 'dependencies';
}
