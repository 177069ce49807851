// Where no upgrade makes the whole command pass on a new Python: how far upgrades get, and what fails behind them.
import { groupBy, unique } from '../base/collections.js';
import type { Culprit } from '../diagnosis/verdict.js';
import { type Failure, isSameError, signatureOf } from '../testing/failures.js';
import { outcomeOf, type TestOutcome } from '../trials/test-outcome.js';
import type { Trial } from '../trials/trial.js';
import type { RepairTools } from './repair-tools.js';
import { type UpgradeCase, UpgradeSearch } from './upgrade-search.js';
import { atLowest, isPackage } from './upgrade-trials.js';
import type { Place, Upgrade } from './upgrade.js';

export interface Blockers {
  readonly python: Culprit;
  readonly upgrades: readonly Upgrade[];
  /** The run of the whole command with the lowest release of each, and what fails in it, the commonest first. */
  readonly trial?: Trial;
  readonly left: readonly FailureGroup[];
}

/** The failures at one line. */
export interface FailureGroup {
  readonly failures: readonly Failure[];
  readonly place: Place;
  /** How they do with the same releases on the earlier Python. */
  readonly earlier: 'first-passes' | 'all-fail-alike' | 'unknown';
}

const MOST_ROUNDS = 4;

/** It repeats the steps of the search for a whole cure, whose trials are remembered, and goes on where that one gave up. */
export async function findBlockers(tools: RepairTools, given: UpgradeCase, python: Culprit): Promise<Blockers> {
  const search = new UpgradeSearch(tools, given);
  const { trials } = search;
  const runWhole = async (): Promise<Trial | undefined> =>
    trials.runWhole(await trials.setupWith(atLowest(search.upgrades), search.cured));
  await search.clear({ ...python.witness, culprit: python, guesses: [] });
  let trial = await runWhole();
  for (let round = 1; trial && round < MOST_ROUNDS; round++) {
    const before = search.upgrades;
    for (const task of search.tasksIn(trial)) await search.clear(task);
    if (search.upgrades === before) break;
    trial = await runWhole();
  }
  const { upgrades } = search;
  const left = trial ? await groupsIn(trial, search, given, python) : [];
  return { python, upgrades, trial, left };
}

async function groupsIn(
  trial: Trial,
  search: UpgradeSearch,
  { locate, verdict }: UpgradeCase,
  python: Culprit,
): Promise<FailureGroup[]> {
  const failures = search.failuresIn(trial);
  const onEarlierPython = { packages: trial.setup.packages, takenBack: verdict.pins.filter((pin) => !isPackage(pin)) };
  const control = failures.length && search.upgrades.length ? await search.trials.runWhole(onEarlierPython) : undefined;
  const lacksUpgrade = control?.substitutes?.some(([name]) => atLowest(search.upgrades).has(name));
  const onEarlier = (failure: Failure): TestOutcome | undefined =>
    control && !lacksUpgrade ? outcomeOf(failure, control) : undefined;
  const failsAlike = (failure: Failure): boolean =>
    onEarlier(failure)?.status === 'failed' && isSameError(onEarlier(failure)?.error, failure.error);
  const placeOf = ({ error }: Failure): Place => (error ? locate(error, python) : {});
  const keyOf = (failure: Failure): string => {
    const { inCaller, inProject } = placeOf(failure);
    return JSON.stringify(inCaller ?? inProject ?? signatureOf(failure.error));
  };
  return [...groupBy(failures, keyOf).values()]
    .sort((a, b) => b.length - a.length)
    .map((group): FailureGroup => {
      const passing = group.find((failure) => onEarlier(failure)?.status === 'passed');
      const otherwise = group.every(failsAlike) ? 'all-fail-alike' : 'unknown';
      const first = passing ?? group[0];
      return {
        failures: unique([first, ...group]),
        place: placeOf(first),
        earlier: passing ? 'first-passes' : otherwise,
      };
    });
}
