// What the search hands to the checker. The checker believes none of it without the trials that show it.
import { differingPackages, isSameRelease } from '../../baseline/package-set.js';
import type { Failure } from '../../testing/failures.js';
import { outcomeOf, type TestOutcome } from '../../trials/test-outcome.js';
import { type Change, changeKey, scopeKey, type Setup, setupKey, type Trial } from '../../trials/trial.js';
import type { Unresolved } from '../../trials/unresolved.js';
import type { Pin, Problem } from '../problem.js';

export interface Claims {
  /** Every failure that any run has shown. */
  readonly failures: readonly Failure[];
  readonly pins: readonly Pin[];
  /** What an install gives under all pins, and under all but one. */
  readonly pinned: Setup;
  readonly withoutEach: ReadonlyMap<Pin, Setup | Unresolved>;
  /** Why no install is possible under the pins. `pinned` is then only the set with which the tests passed. */
  readonly installObstacle?: Unresolved;
  /** The set-up with every change taken back that can be, and the releases that could not be fetched for it. */
  readonly baseline: Setup;
  readonly unavailable: readonly Unresolved[];
  /** The failed trials whose error names a definition that the files of a passing trial have otherwise. */
  readonly explainedByFiles: ReadonlySet<Trial>;
  /** What has ended the search, or that for one failure. */
  readonly obstacle?: Unresolved;
}

export interface Evidence {
  readonly problem: Problem;
  readonly claims: Claims;
  readonly trials: readonly Trial[];
}

/** One test's outcome in one trial. */
export interface Sighting extends TestOutcome {
  readonly trial: Trial;
}

export function sightingsOf(failure: Failure, trials: readonly Trial[]): Sighting[] {
  return trials.map((trial) => ({ trial, ...outcomeOf(failure, trial) })).filter(({ status }) => status !== 'unknown');
}

export const hasPassed = ({ status }: TestOutcome): boolean => status === 'passed';
export const hasFailed = ({ status }: TestOutcome): boolean => status === 'failed';
export const isWhole = ({ scope }: Trial): boolean => !scope.selection;

export function ranWith(setup: Setup): (trial: Trial) => boolean {
  const key = setupKey(setup);
  return (trial) => setupKey(trial.setup) === key;
}

/** A test can fail alone for lack of its context, so a run of the whole command overrules the narrower ones. */
export function widest(sightings: readonly Sighting[]): readonly Sighting[] {
  const whole = sightings.filter(({ trial }) => isWhole(trial));
  return whole.length ? whole : sightings;
}

/** What is known of a test with the present packages. */
export function sightingsNow(failure: Failure, { problem, trials }: Evidence): readonly Sighting[] {
  return widest(sightingsOf(failure, trials.filter(ranWith({ packages: problem.present, takenBack: [] }))));
}

/** Whether the same run, with the same set-up, has both passed and failed. */
export function isFlaky(sightings: readonly Sighting[]): boolean {
  const keyOf = ({ trial }: Sighting): string => setupKey(trial.setup) + scopeKey(trial.scope);
  const passed = new Set(sightings.filter(hasPassed).map(keyOf));
  return passed.size > 0 && sightings.some((item) => hasFailed(item) && passed.has(keyOf(item)));
}

/** The names of all that two set-ups have differently. */
export function differences(a: Setup, b: Setup): string[] {
  const [ofA, ofB] = [a.takenBack.map(changeKey), b.takenBack.map(changeKey)];
  const isInBoth = (change: Change): boolean => ofA.includes(changeKey(change)) && ofB.includes(changeKey(change));
  const others = [...a.takenBack, ...b.takenBack].filter((change) => !isInBoth(change));
  return [...differingPackages(a.packages, b.packages), ...others.map(({ name }) => name)];
}

/** Whether a set-up has a pin's package at its good release, or its other change undone. */
export function honours(setup: Setup, pin: Pin): boolean {
  if (pin.factor === 'package') return isSameRelease(setup.packages[pin.name], pin.good);
  return setup.takenBack.some((change) => changeKey(change) === changeKey(pin));
}
