// Where dependencies make the failing calls, finds newer releases with which the whole command passes beside the culprits.
import type { PackageSet } from '../baseline/package-set.js';
import { checkUpgrade, hasBadRelease } from '../diagnosis/checker/check-upgrade.js';
import type { Goal, Pin } from '../diagnosis/problem.js';
import type { Culprit } from '../diagnosis/verdict.js';
import { rangeAllows } from '../packaging/range.js';
import type { Trial } from '../trials/trial.js';
import { isUnresolved } from '../trials/unresolved.js';
import type { RepairTools } from './repair-tools.js';
import { type UpgradeCase, UpgradeSearch } from './upgrade-search.js';
import { isPackage } from './upgrade-trials.js';
import { requirementOf, type Upgrade } from './upgrade.js';

export interface WayForward {
  readonly upgrades: readonly Upgrade[];
  /** The run of the whole command with all upgrades, and with the pins that stay. */
  readonly trial: Trial;
  readonly pins: readonly Pin[];
  /** The goal's own install gives the packages of that run, so the manifest needs no edit. */
  readonly isAllowed: boolean;
}

export interface WayForwardCase extends UpgradeCase {
  readonly goal: Goal;
  /** The callers in all errors of each culprit. */
  readonly callers: ReadonlyMap<Culprit, readonly string[]>;
}

const MOST_GUESSES = 3;
/** A further run is made only after the last one has led to a further upgrade, or to a cap. */
const MOST_WHOLE_RUNS = 5;

export function constraintsOf({ pins, upgrades }: Pick<WayForward, 'pins' | 'upgrades'>): string[] {
  return [...pins.flatMap(({ requirement }) => requirement ?? []), ...upgrades.map(requirementOf)];
}

export async function findWayForward(tools: RepairTools, given: WayForwardCase): Promise<WayForward | undefined> {
  const { verdict, callers } = given;
  if (!verdict.closing || verdict.unproven.length) return undefined;
  const search = new UpgradeSearch(tools, given);
  for (const [culprit, own] of callers) {
    const isCurable = culprit.factor === 'interpreter' || (culprit.pin && culprit.bad);
    if (!isCurable || !own.length) continue;
    const { upgrades, cured } = search;
    const isCleared = await search.clear({ ...culprit.witness, culprit, guesses: own.slice(0, MOST_GUESSES) });
    if (!isCleared) Object.assign(search, { upgrades, cured });
  }
  for (let round = 1; search.cured.length; round++) {
    const way = await runWhole(tools, given, search);
    if (!way) break;
    if (checkUpgrade(way.trial, search.cured, verdict)) return way.upgrades.length ? way : undefined;
    if (round === MOST_WHOLE_RUNS || !(await mend(search, way))) break;
  }
  return undefined;
}

/** Whether each failure of the run has gone with a further upgrade, or with a cap. */
async function mend(search: UpgradeSearch, { trial, upgrades }: WayForward): Promise<boolean> {
  const before = search.upgrades;
  for (const task of search.tasksIn(trial)) {
    if (!(await search.clear(task))) return false;
    await search.cap(task, new Map(upgrades.map(({ name, installed }) => [name, installed])));
  }
  return search.upgrades !== before;
}

/** One run of the whole command, with the goal's own install where the manifest allows the upgrades. */
async function runWhole(
  tools: RepairTools,
  given: WayForwardCase,
  search: UpgradeSearch,
): Promise<WayForward | undefined> {
  const { upgrades, cured, trials } = search;
  const pins = trials.pinsWithout(cured);
  const allowed = await installedByGoal(tools, given.goal, search, pins);
  const raised = allowed ? undefined : await trials.asInstalled(upgrades, cured);
  const setup = allowed ? { packages: allowed, takenBack: [] } : raised && (await trials.setupWith(raised, cured));
  const trial = await trials.runWhole(setup);
  if (!trial) return undefined;
  // The upgrade for one culprit can cure another, whose test then passes at once.
  const alongside = cured.filter((culprit) => !upgrades.some(({ cures }) => cures.includes(culprit)));
  const asInstalled = upgrades.map((item) => ({
    ...item,
    installed: trial.setup.packages[item.name]?.version ?? item.installed,
    cures: [...item.cures, ...alongside],
  }));
  return { upgrades: asInstalled, trial, pins, isAllowed: allowed !== undefined };
}

async function installedByGoal(
  { places }: RepairTools,
  goal: Goal,
  { upgrades, cured }: UpgradeSearch,
  pins: readonly Pin[],
): Promise<PackageSet | undefined> {
  const fitsManifest = ({ name, lowest }: Upgrade): boolean =>
    places.declarationsOf(name).all.every((item) => rangeAllows(item, lowest));
  if (!upgrades.every(fitsManifest) || !pins.every(isPackage)) return undefined;
  const packages = await goal.installUnder?.(constraintsOf({ pins, upgrades }));
  if (!packages || isUnresolved(packages)) return undefined;
  return cured.every((item) => hasBadRelease({ setup: { packages, takenBack: [] } }, item)) ? packages : undefined;
}
