// What stands between the tests and a new Python: how far upgrades get, and what fails behind them.
import type { PackageSet } from '../baseline/package-set.js';
import { trialOnce } from '../diagnosis/search/experiment.js';
import type { Culprit, Verdict } from '../diagnosis/verdict.js';
import { type Change, type Trial, WHOLE_COMMAND } from '../trials/trial.js';
import { isUnresolved } from '../trials/unresolved.js';
import { type FailureGroup, groupFailures } from './failure-groups.js';
import type { RepairTools } from './repair-tools.js';
import { type UpgradeCase, UpgradeSearch } from './upgrade-search.js';
import { atLowest } from './upgrade-trials.js';
import type { Upgrade } from './upgrade.js';
import type { WayForward } from './way-forward.js';

export interface Blockers {
  /** The Python that the project is on. */
  readonly earlierPython: string;
  readonly upgrades: readonly Upgrade[];
  /** The run of the whole command with the upgrades, and what fails in it and not before the move. */
  readonly trial?: Trial;
  readonly left: readonly FailureGroup[];
}

const MOST_ROUNDS = 4;

/**
 * Without a whole cure, it repeats the steps of that search, whose trials are remembered, and goes on where it gave up.
 * It needs no culprit, since it only tells what each run has shown.
 */
export async function findBlockers(
  tools: RepairTools,
  given: UpgradeCase,
  packagesBefore: PackageSet,
  cure: WayForward | undefined,
): Promise<Blockers | undefined> {
  const { problem, verdict } = given;
  const change = problem.reversible.find(({ factor }) => factor === 'interpreter');
  const python = change && asCulprit(change, verdict);
  if (!python) return undefined;
  const earlierPython = change.version ?? '';
  if (cure?.trial.run.passed) return { earlierPython, upgrades: cure.upgrades, trial: cure.trial, left: [] };

  const setup = { packages: packagesBefore, takenBack: [change] };
  const before = await trialOnce(tools.trials, { setup, scope: WHOLE_COMMAND });
  if (isUnresolved(before)) return undefined;
  const pins = [{ ...change, witness: python.witness }];
  const search = new UpgradeSearch(tools, { ...given, verdict: { ...verdict, pins, closing: before } });
  if (cure && !search.failuresIn(cure.trial).length) {
    return { earlierPython, upgrades: cure.upgrades, trial: cure.trial, left: [] };
  }
  const trial = await upgradeAsFarAsPossible(search, python, verdict.culprits.includes(python));
  const { upgrades, trials } = search;
  const failures = trial ? search.failuresIn(trial) : [];
  if (!trial || !failures.length) return { earlierPython, upgrades, trial, left: [] };

  const control = await trials.runWhole({ packages: trial.setup.packages, takenBack: [change] });
  const lacksUpgrade = control?.substitutes?.some(([name]) => atLowest(upgrades).has(name));
  const runs = { trial, before, control: lacksUpgrade ? undefined : control, all: tools.trials.history };
  const left = groupFailures(failures, runs, (error) => given.locate(error, python));
  return { earlierPython, upgrades, trial, left };
}

/** A failure that the suite already has can keep the trials from proving Python to be the culprit of another. */
function asCulprit(change: Change, { culprits, failures: [first] }: Verdict): Culprit | undefined {
  const proven = culprits.find(({ factor }) => factor === 'interpreter');
  if (proven ?? !first) return proven;
  const nothing = { heldBeside: [], brings: [], drops: [], takesAlong: [], partners: [], companions: [] };
  return { ...change, ...nothing, witness: { failure: first.failure, scope: WHOLE_COMMAND } };
}

/** Returns the last run of the whole command, which has the lowest release of each upgrade. */
async function upgradeAsFarAsPossible(
  search: UpgradeSearch,
  python: Culprit,
  isProven: boolean,
): Promise<Trial | undefined> {
  const { trials } = search;
  const runWhole = async (): Promise<Trial | undefined> =>
    trials.runWhole(await trials.setupWith(atLowest(search.upgrades), [python]));
  search.cured = [python];
  if (isProven) await search.clear({ ...python.witness, culprit: python, guesses: [] });
  let trial = await runWhole();
  for (let round = 1; trial && round < MOST_ROUNDS; round++) {
    const before = search.upgrades;
    for (const task of search.tasksIn(trial)) await search.clear(task);
    if (search.upgrades === before) break;
    trial = await runWhole();
  }
  return trial;
}
