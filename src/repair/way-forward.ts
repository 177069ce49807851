// Where a dependency makes the failing call, finds its lowest newer release that works with the culprit.
import { unique, uniqueBy } from '../base/collections.js';
import { firstIndex } from '../base/halving.js';
import { Dependencies } from '../baseline/dependency-graph.js';
import { indexVersion, type PackageSet } from '../baseline/package-set.js';
import { checkUpgrade, hasBadRelease } from '../diagnosis/checker/check-upgrade.js';
import type { Goal, Pin, Problem } from '../diagnosis/problem.js';
import { trialOnce } from '../diagnosis/search/experiment.js';
import { FreshInstalls } from '../diagnosis/search/fresh-install.js';
import type { Culprit, Verdict } from '../diagnosis/verdict.js';
import { rangeAllows } from '../packaging/range.js';
import { compareVersionTexts, isFinalRelease } from '../packaging/version.js';
import { type Failure, failureKey, failuresOf, isTest } from '../testing/failures.js';
import type { TestError } from '../testing/test-run.js';
import type { ListedRelease } from '../trials/release-list.js';
import { outcomeOf } from '../trials/test-outcome.js';
import { type Change, scopeOf, type Setup, type Trial, WHOLE_COMMAND } from '../trials/trial.js';
import { isUnresolved } from '../trials/unresolved.js';
import type { RepairTools } from './repair-tools.js';
import { crossesMajorVersion, upgradedRange } from './upgrade-range.js';

export interface Upgrade {
  readonly name: string;
  readonly from: string;
  /** The lowest release that has passed, the range to declare, and the release that an install then gives. */
  readonly lowest: string;
  readonly range: string;
  readonly installed: string;
  /** The lock's tool can move it without an edit of the manifest. */
  readonly isOnlyLocked: boolean;
  readonly cures: readonly Culprit[];
}

export interface WayForward {
  readonly upgrades: readonly Upgrade[];
  /** The run of the whole command with all upgrades, and with the pins that stay. */
  readonly trial: Trial;
  readonly pins: readonly Pin[];
  /** The goal's own install gives the packages of that run, so the manifest needs no edit. */
  readonly isAllowed: boolean;
}

export interface WayForwardCase {
  readonly problem: Problem;
  readonly verdict: Verdict;
  readonly goal: Goal;
  readonly callers: ReadonlyMap<Culprit, readonly string[]>;
  /** The package that makes the failing call of an error, unless the project does. */
  readonly callerIn: (error: TestError, culprit: Culprit) => string | undefined;
}

/** A release to try, and the culprits that stay in place beside it. */
type Raise = Pick<Upgrade, 'name' | 'installed' | 'cures'>;

const MOST_CALLERS = 3;
const MOST_TOGETHER = 6;
/** A second one is for a later release of the culprit that has broken the caller in another place, or other callers. */
const MOST_WHOLE_RUNS = 2;

const isPackage = ({ factor }: Change): boolean => factor === 'package';

export const lowerBoundOf = ({ name, lowest }: Upgrade): string => `${name}>=${lowest}`;

export function constraintsOf({ pins, upgrades }: Pick<WayForward, 'pins' | 'upgrades'>): string[] {
  return [...pins.flatMap(({ requirement }) => requirement ?? []), ...upgrades.map(lowerBoundOf)];
}

export function findWayForward(tools: RepairTools, given: WayForwardCase): Promise<WayForward | undefined> {
  return new UpgradeSearch(tools, given).run();
}

class UpgradeSearch {
  private readonly installs: FreshInstalls;
  private upgrades: readonly Upgrade[] = [];
  /** The tests that have failed with an upgrade under which the culprit's own test passed. */
  private readonly hidden: Failure[] = [];

  constructor(
    private readonly tools: RepairTools,
    private readonly given: WayForwardCase,
  ) {
    this.installs = new FreshInstalls(tools.releases, given.problem);
  }

  async run(): Promise<WayForward | undefined> {
    const { verdict, callers, callerIn } = this.given;
    if (!verdict.closing || verdict.unproven.length) return undefined;
    for (let round = 0; round < MOST_WHOLE_RUNS; round++) {
      this.upgrades = [];
      for (const [culprit, own] of callers) {
        const isCurable = culprit.factor === 'interpreter' || (culprit.pin && culprit.bad);
        if (isCurable) await this.cure(culprit, own.slice(0, MOST_CALLERS));
      }
      const way = this.upgrades.length ? await this.runWhole() : undefined;
      const cured = this.upgrades.flatMap(({ cures }) => cures);
      if (!way || checkUpgrade(way.trial, cured, verdict)) return way;
      const known = [...failuresOf(verdict.closing.run), ...this.hidden].map(failureKey);
      const hidden = failuresOf(way.trial.run).filter(
        (failure) => isTest(failure) && !known.includes(failureKey(failure)),
      );
      if (!hidden.length) return undefined;
      const callersKey = ({ error }: Failure): string => cured.map((item) => error && callerIn(error, item)).join();
      this.hidden.push(...uniqueBy(hidden, callersKey).slice(0, MOST_TOGETHER));
    }
    return undefined;
  }

  private async cure(culprit: Culprit, callers: readonly string[]): Promise<void> {
    for (const caller of callers) {
      for (const name of await this.packagesToRaise(caller)) {
        const upgrade = await this.upgradeOf(name, culprit);
        if (!upgrade) continue;
        this.upgrades = [...this.upgrades.filter((other) => other.name !== name), upgrade];
        return;
      }
    }
    const earlier = this.upgrades;
    const raised = await this.raiseTogether(culprit, callers[0]);
    if (!raised || !(await this.lowerEach(raised, culprit))) this.upgrades = earlier;
  }

  /** A new Python often breaks several packages, and each hides the next. This raises one after another to its newest release. */
  private async raiseTogether(culprit: Culprit, first: string | undefined): Promise<Raise[] | undefined> {
    const raised: Raise[] = [];
    for (let name = first; name && raised.length < MOST_TOGETHER;) {
      const installed = (await this.newerReleases(name)).at(-1);
      if (!installed || [...this.upgrades, ...raised].some((other) => other.name === name)) return undefined;
      raised.push({ name, installed, cures: [culprit] });
      const { hasPassed, error } = await this.outcomeWith([...this.upgrades, ...raised], culprit);
      if (hasPassed) return raised;
      name = error && this.given.callerIn(error, culprit);
    }
    return undefined;
  }

  /** Finds the lowest release of each, while those after it stay raised. One that another brings along needs no edit. */
  private async lowerEach(raised: readonly Raise[], culprit: Culprit): Promise<boolean> {
    for (const [index, { name }] of raised.entries()) {
      const later = raised.slice(index + 1);
      if ((await this.outcomeWith([...this.upgrades, ...later], culprit)).hasPassed) continue;
      const upgrade = await this.upgradeOf(name, culprit, later);
      if (!upgrade) return false;
      this.upgrades = [...this.upgrades, upgrade];
    }
    return true;
  }

  /** The caller itself, and then the packages whose caps keep it from its newest release. */
  private async packagesToRaise(caller: string): Promise<string[]> {
    const newest = (await this.newerReleases(caller)).at(-1);
    if (!newest) return [];
    const { present } = this.given.problem;
    const caps = new Dependencies(present).edgesTo(caller).filter((edge) => !rangeAllows(edge, newest));
    return unique([caller, ...caps.map(({ from }) => from)]);
  }

  private async newerReleases(name: string): Promise<string[]> {
    const { problem, verdict } = this.given;
    const version = indexVersion(problem.present[name]);
    if (!version || verdict.pins.some((pin) => pin.name === name)) return [];
    const listed = (await this.tools.releases.list(name, version)) ?? (await this.fetchedAfter(name, version));
    return listed
      .filter((item) => !item.yanked && !item.isUnfit && !item.needsCompiling && isFinalRelease(item.version))
      .flatMap((item) => (compareVersionTexts(item.version, version) > 0 ? item.version : []));
  }

  /** A folder of wheels has no page to read, but the installer can be asked. */
  private async fetchedAfter(name: string, version: string): Promise<readonly ListedRelease[]> {
    const { releases } = this.tools;
    const newest = await releases.newest(name, `>${version}`);
    return newest ? [...((await releases.between(name, version, newest)) ?? []), { version: newest }] : [];
  }

  private async upgradeOf(name: string, culprit: Culprit, beside: readonly Raise[] = []): Promise<Upgrade | undefined> {
    const from = this.given.problem.present[name]?.version ?? '';
    const earlier = this.upgrades.find((other) => other.name === name);
    const all = await this.newerReleases(name);
    const versions = all.slice(Math.max(0, all.indexOf(earlier?.lowest ?? '')));
    const cures = [...(earlier?.cures ?? []), culprit];
    const others = [...this.upgrades.filter((other) => other !== earlier), ...beside];
    const works = async (installed: string | undefined): Promise<boolean> =>
      installed !== undefined && (await this.outcomeWith([...others, { name, installed, cures }], culprit)).hasPassed;

    // A new major version may break the test in its own way, so the end of the present one is tried first.
    const ends = [versions.findLastIndex((version) => !crossesMajorVersion(from, version)), versions.length - 1];
    let low = 0;
    for (const end of unique(ends).filter((index) => index >= 0)) {
      if (await works(versions[end])) {
        const lowest = versions[await firstIndex(low, end, (index) => works(versions[index]))] ?? '';
        return { name, from, lowest, cures, ...this.editFor(name, lowest, all) };
      }
      low = end + 1;
    }
    return undefined;
  }

  private editFor(
    name: string,
    lowest: string,
    versions: readonly string[],
  ): Pick<Upgrade, 'range' | 'installed' | 'isOnlyLocked'> {
    const { present } = this.given.problem;
    const { all } = this.tools.places.declarationsOf(name);
    const isRelockable = this.tools.project.locks.some(
      ({ relockWith, pins }) =>
        relockWith && pins.some((pin) => pin.name === name && pin.version === present[name]?.version),
    );
    const isOnlyLocked = isRelockable && all.every((item) => rangeAllows(item, lowest));
    const range = isOnlyLocked ? `==${lowest}` : upgradedRange(all, lowest);
    const caps = new Dependencies(present).edgesTo(name).filter((edge) => rangeAllows(edge, lowest));
    const fits = (version: string): boolean =>
      [{ specifier: range }, ...caps].every((item) => rangeAllows(item, version));
    return { range, isOnlyLocked, installed: versions.findLast(fits) ?? lowest };
  }

  /** Of the culprit's own test and the hidden ones. The error is that of the first to fail. */
  private async outcomeWith(
    raised: readonly Raise[],
    culprit: Culprit,
  ): Promise<{ hasPassed: boolean; error?: TestError }> {
    const isInPlace = raised.some(({ cures }) => cures.includes(culprit));
    const setup = isInPlace ? await this.setupWith(raised) : undefined;
    if (!setup) return { hasPassed: false };
    const ofHidden = this.hidden.map((failure) => ({
      failure,
      scope: this.given.problem.rerun === 'all' ? WHOLE_COMMAND : scopeOf([failure]),
    }));
    for (const { failure, scope } of [...ofHidden, culprit.witness]) {
      const trial = await trialOnce(this.tools.trials, { setup, scope, isOptional: true });
      const { status, error } = outcomeOf(failure, trial);
      if (status !== 'passed') return { hasPassed: false, error };
    }
    return { hasPassed: true };
  }

  /** Undefined where the upgrades cannot be installed beside their culprits, or only by taking a dependent back. */
  private async setupWith(upgrades: readonly Raise[]): Promise<Setup | undefined> {
    const cured = upgrades.flatMap(({ cures }) => cures);
    const pins = this.pinsWithout(cured);
    const from = await this.installs.underPins(pins.filter(isPackage));
    if (isUnresolved(from)) return undefined;
    const staying = [...cured, ...pins].filter(isPackage).map(({ name }) => [name, from[name]] as const);
    const raised = upgrades.map(({ name, installed }) => [name, { version: installed }] as const);
    const packages = await this.installs.withUpgrade(from, new Map([...staying, ...raised]));
    if (isUnresolved(packages)) return undefined;
    const dependents = new Dependencies(from).withDependents(upgrades.map(({ name }) => name));
    const goesBack = (name: string): boolean =>
      name in packages && compareVersionTexts(packages[name]?.version ?? '', from[name]?.version ?? '') < 0;
    return dependents.some(goesBack) ? undefined : { packages, takenBack: pins.filter((pin) => !isPackage(pin)) };
  }

  private pinsWithout(cured: readonly Culprit[]): Pin[] {
    const names = cured.flatMap(({ name, companions }) => [name, ...companions.map((pin) => pin.name)]);
    return this.given.verdict.pins.filter(({ name }) => !names.includes(name));
  }

  /** One run of the whole command, with the goal's own install where the manifest allows the upgrades. */
  private async runWhole(): Promise<WayForward | undefined> {
    const { upgrades } = this;
    const cured = upgrades.flatMap(({ cures }) => cures);
    const pins = this.pinsWithout(cured);
    const allowed = await this.installedByGoal(pins, cured);
    const setup = allowed ? { packages: allowed, takenBack: [] } : await this.setupWith(upgrades);
    if (!setup) return undefined;
    const trial = await trialOnce(this.tools.trials, { setup, scope: WHOLE_COMMAND });
    if (isUnresolved(trial)) return undefined;
    const asInstalled = upgrades.map((item) => ({
      ...item,
      installed: setup.packages[item.name]?.version ?? item.installed,
    }));
    return { upgrades: asInstalled, trial, pins, isAllowed: allowed !== undefined };
  }

  private async installedByGoal(pins: readonly Pin[], cured: readonly Culprit[]): Promise<PackageSet | undefined> {
    const { upgrades } = this;
    const fitsManifest = ({ name, lowest }: Upgrade): boolean =>
      this.tools.places.declarationsOf(name).all.every((item) => rangeAllows(item, lowest));
    if (!upgrades.every(fitsManifest) || !pins.every(isPackage)) return undefined;
    const packages = await this.given.goal.installUnder?.(constraintsOf({ pins, upgrades }));
    if (!packages || isUnresolved(packages)) return undefined;
    return cured.every((item) => hasBadRelease({ setup: { packages, takenBack: [] } }, item)) ? packages : undefined;
  }
}
