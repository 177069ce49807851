// Sorts the failures on a new Python by their lines, and tells what the other runs have shown of each.
import { groupBy, unique } from '../base/collections.js';
import { compareVersionTexts } from '../packaging/version.js';
import { type Failure, isSameError, signatureOf } from '../testing/failures.js';
import type { TestError } from '../testing/test-run.js';
import { outcomeOf } from '../trials/test-outcome.js';
import type { Trial } from '../trials/trial.js';
import type { Place } from './upgrade.js';

/** The failures at one line. */
export interface FailureGroup {
  readonly failures: readonly Failure[];
  readonly place: Place;
  /** On the earlier Python, the first passes with the same releases, or all fail alike and pass with the project's own. */
  readonly earlier: 'first-passes' | 'broken-by-releases' | 'unknown';
  /** The newest later release of the failing dependency with which the first of them has failed alike. */
  readonly triedUpTo?: string;
}

export interface MoveRuns {
  /** The whole command on the new Python, on the earlier one with the same releases, and there with the project's own. */
  readonly trial: Trial;
  readonly control?: Trial;
  readonly before: Trial;
  readonly all: readonly Trial[];
}

const passesIn = (trial: Trial | undefined, failure: Failure): boolean =>
  trial !== undefined && outcomeOf(failure, trial).status === 'passed';

function failsAlikeIn(trial: Trial | undefined, failure: Failure): boolean {
  const { status, error } = trial ? outcomeOf(failure, trial) : {};
  return status === 'failed' && isSameError(error, failure.error);
}

/** The commonest come first. */
export function groupFailures(
  failures: readonly Failure[],
  runs: MoveRuns,
  locate: (error: TestError) => Place,
): FailureGroup[] {
  const placeOf = ({ error }: Failure): Place => (error ? locate(error) : {});
  const keyOf = (failure: Failure): string => {
    const { inCaller, inProject } = placeOf(failure);
    return JSON.stringify(inCaller ?? inProject ?? signatureOf(failure.error));
  };
  return [...groupBy(failures, keyOf).values()]
    .sort((a, b) => b.length - a.length)
    .map((group): FailureGroup => {
      const passing = group.find((failure) => passesIn(runs.control, failure));
      const isFromReleases = group.every((item) => failsAlikeIn(runs.control, item) && passesIn(runs.before, item));
      const first = passing ?? group[0];
      const place = placeOf(first);
      const otherwise = isFromReleases ? 'broken-by-releases' : 'unknown';
      return {
        ...{ place, failures: unique([first, ...group]) },
        earlier: passing ? 'first-passes' : otherwise,
        triedUpTo: triedUpTo(place.inCaller?.owner ?? '', first, runs),
      };
    });
}

function triedUpTo(name: string, failure: Failure, { trial, all }: MoveRuns): string | undefined {
  const versionIn = ({ setup }: Trial): string => setup.packages[name]?.version ?? '';
  const alike = all.filter((other) => !other.setup.takenBack.length && failsAlikeIn(other, failure));
  const newest = alike.map(versionIn).sort(compareVersionTexts).at(-1);
  return newest && compareVersionTexts(newest, versionIn(trial)) > 0 ? newest : undefined;
}
