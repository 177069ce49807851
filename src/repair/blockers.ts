// What stands between the tests and a new Python: how far upgrades get, and what fails behind them.
import { groupBy, unique } from '../base/collections.js';
import type { Pin } from '../diagnosis/problem.js';
import type { Culprit } from '../diagnosis/verdict.js';
import { compareVersionTexts } from '../packaging/version.js';
import { type Failure, isSameError, signatureOf } from '../testing/failures.js';
import { outcomeOf } from '../trials/test-outcome.js';
import type { Trial } from '../trials/trial.js';
import type { RepairTools } from './repair-tools.js';
import { type UpgradeCase, UpgradeSearch } from './upgrade-search.js';
import { atLowest, isPackage } from './upgrade-trials.js';
import type { Place, Upgrade } from './upgrade.js';
import type { WayForward } from './way-forward.js';

export interface Blockers {
  readonly python: Culprit;
  readonly upgrades: readonly Upgrade[];
  /** Those of the other culprits. */
  readonly pins: readonly Pin[];
  /** The run of the whole command with the upgrades, and what fails in it, the commonest first. */
  readonly trial?: Trial;
  readonly left: readonly FailureGroup[];
}

/** The failures at one line. */
export interface FailureGroup {
  readonly failures: readonly Failure[];
  readonly place: Place;
  /** How they do with the same releases on the earlier Python. */
  readonly earlier: 'first-passes' | 'all-fail-alike' | 'unknown';
  /** The newest later release of the failing dependency with which the first of them has failed alike. */
  readonly triedUpTo?: string;
}

const MOST_ROUNDS = 4;

/** Without a whole cure, it repeats the steps of that search, whose trials are remembered, and goes on where it gave up. */
export async function findBlockers(
  tools: RepairTools,
  given: UpgradeCase,
  cure: WayForward | undefined,
): Promise<Blockers | undefined> {
  const python = given.verdict.culprits.find(({ factor }) => factor === 'interpreter');
  if (!python || !given.verdict.closing) return undefined;
  if (cure?.upgrades.some(({ cures }) => cures.includes(python))) return { ...cure, python, left: [] };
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
  const left = trial ? await groupsIn(trial, search, { ...given, python, history: tools.trials.history }) : [];
  return { python, upgrades, pins: trials.pinsWithout([python]), trial, left };
}

async function groupsIn(
  trial: Trial,
  search: UpgradeSearch,
  { locate, verdict, python, history }: UpgradeCase & { python: Culprit; history: readonly Trial[] },
): Promise<FailureGroup[]> {
  const failures = search.failuresIn(trial);
  const onEarlierPython = { packages: trial.setup.packages, takenBack: verdict.pins.filter((pin) => !isPackage(pin)) };
  const control = failures.length && search.upgrades.length ? await search.trials.runWhole(onEarlierPython) : undefined;
  const lacksUpgrade = control?.substitutes?.some(([name]) => atLowest(search.upgrades).has(name));
  const earlier = lacksUpgrade ? undefined : control;
  const placeOf = ({ error }: Failure): Place => (error ? locate(error, python) : {});
  const triedUpTo = (failure: Failure): string | undefined => {
    const name = placeOf(failure).inCaller?.owner ?? '';
    const versionIn = ({ setup }: Trial): string => setup.packages[name]?.version ?? '';
    const alike = history.filter((other) => !other.setup.takenBack.length && failsAlikeIn(other, failure));
    const newest = alike.map(versionIn).sort(compareVersionTexts).at(-1);
    return newest && compareVersionTexts(newest, versionIn(trial)) > 0 ? newest : undefined;
  };
  const keyOf = (failure: Failure): string => {
    const { inCaller, inProject } = placeOf(failure);
    return JSON.stringify(inCaller ?? inProject ?? signatureOf(failure.error));
  };
  return [...groupBy(failures, keyOf).values()]
    .sort((a, b) => b.length - a.length)
    .map((group): FailureGroup => {
      const passing = group.find((failure) => earlier && outcomeOf(failure, earlier).status === 'passed');
      const otherwise =
        earlier && group.every((failure) => failsAlikeIn(earlier, failure)) ? 'all-fail-alike' : 'unknown';
      const first = passing ?? group[0];
      return {
        failures: unique([first, ...group]),
        place: placeOf(first),
        triedUpTo: triedUpTo(first),
        earlier: passing ? 'first-passes' : otherwise,
      };
    });
}

function failsAlikeIn(trial: Trial, failure: Failure): boolean {
  const { status, error } = outcomeOf(failure, trial);
  return status === 'failed' && isSameError(error, failure.error);
}
