// Trials in which some culprits stay in place, and other packages are at newer releases.
import { memoize } from '../base/memoize.js';
import { Dependencies } from '../baseline/dependency-graph.js';
import { indexVersion, type PackageSet } from '../baseline/package-set.js';
import type { Pin, Problem, Witness } from '../diagnosis/problem.js';
import { trialOnce } from '../diagnosis/search/experiment.js';
import { FreshInstalls, type Holds } from '../diagnosis/search/fresh-install.js';
import type { Culprit, Verdict } from '../diagnosis/verdict.js';
import { dropsOlderPython } from '../packaging/python-releases.js';
import { rangeAllows } from '../packaging/range.js';
import { compareVersionTexts } from '../packaging/version.js';
import { raiseTogether, versionsOf } from '../trials/raise-together.js';
import { type ListedRelease, upgradesFrom } from '../trials/release-list.js';
import { outcomeOf, type TestOutcome } from '../trials/test-outcome.js';
import { type Change, type Setup, type Trial, WHOLE_COMMAND } from '../trials/trial.js';
import { isUnresolved } from '../trials/unresolved.js';
import type { RepairTools } from './repair-tools.js';
import type { Upgrade } from './upgrade.js';

/** The release of each upgraded package. */
export type Raised = ReadonlyMap<string, string>;

/** Its `raised` also has what the wanted releases have taken along. */
export interface UpgradedSetup extends Setup {
  readonly raised: Raised;
}

export interface UpgradedOutcome extends TestOutcome {
  readonly setup?: UpgradedSetup;
}

/** These choose only releases that support every Python that the project does. */
const ONE_RELEASE_FOR_ALL = ['poetry', 'pdm'];

export const isPackage = ({ factor }: Change): boolean => factor === 'package';

export const atLowest = (upgrades: readonly Upgrade[]): Raised =>
  new Map(upgrades.map(({ name, lowest }) => [name, lowest]));

export class UpgradeTrials {
  private readonly installs: FreshInstalls;

  /** The releases after the present one that a trial can have. A package with a pin has none. */
  readonly laterReleases = memoize(async (name): Promise<ListedRelease[]> => {
    const version = indexVersion(this.problem.present[name]);
    if (!version || this.verdict.pins.some((pin) => pin.name === name)) return [];
    const listed = (await this.tools.releases.list(name, version)) ?? (await this.fetchedAfter(name, version));
    return upgradesFrom(version, listed);
  });

  constructor(
    private readonly tools: RepairTools,
    private readonly problem: Problem,
    private readonly verdict: Verdict,
  ) {
    this.installs = new FreshInstalls(tools.releases, problem);
  }

  async laterVersions(name: string): Promise<string[]> {
    return (await this.laterReleases(name)).map(({ version }) => version);
  }

  pinsWithout(cured: readonly Culprit[]): Pin[] {
    const names = cured.flatMap(({ name, companions }) => [name, ...companions.map((pin) => pin.name)]);
    return this.verdict.pins.filter(({ name }) => !names.includes(name));
  }

  async outcomeIn(setup: UpgradedSetup | undefined, { failure, scope }: Witness): Promise<UpgradedOutcome> {
    if (!setup) return { status: 'unknown' };
    return { ...outcomeOf(failure, await trialOnce(this.tools.trials, { setup, scope, isOptional: true })), setup };
  }

  async runWhole(setup: Setup | undefined): Promise<Trial | undefined> {
    const trial = setup && (await trialOnce(this.tools.trials, { setup, scope: WHOLE_COMMAND }));
    return trial && !isUnresolved(trial) ? trial : undefined;
  }

  /** Undefined where the releases cannot be installed beside the culprits, or only by taking a dependent back. */
  async setupWith(wanted: Raised, cured: readonly Culprit[]): Promise<UpgradedSetup | undefined> {
    const pins = this.pinsWithout(cured);
    const takenBack = pins.filter((pin) => !isPackage(pin));
    const from = await this.installs.underPins(pins.filter(isPackage));
    if (isUnresolved(from)) return undefined;
    if (!wanted.size) return { packages: from, takenBack, raised: wanted };
    const raised = await this.withTakenAlong(from, wanted);
    if (!raised) return undefined;
    const staying = [...cured, ...pins].filter(isPackage).map(({ name }) => [name, from[name]] as const);
    const packages = await this.installs.withUpgrade(from, new Map([...staying, ...holdsOf(raised)]));
    if (isUnresolved(packages)) return undefined;
    const goesBack = (name: string): boolean =>
      name in packages && compareVersionTexts(packages[name]?.version ?? '', from[name]?.version ?? '') < 0;
    const dependents = new Dependencies(from).withDependents([...raised.keys()]);
    return dependents.some(goesBack) ? undefined : { packages, takenBack, raised };
  }

  /** What an install gives once the project declares the upgrades' ranges. The dependents that stay can cap them further. */
  async asInstalled(upgrades: readonly Upgrade[], cured: readonly Culprit[]): Promise<Raised | undefined> {
    const lowest = await this.setupWith(atLowest(upgrades), cured);
    if (!lowest || upgrades.every(({ range }) => range.startsWith('=='))) return lowest?.raised;
    const dependencies = new Dependencies(lowest.packages);
    const edited = upgrades.map(({ name }) => name);
    const dependents = dependencies
      .withDependents(edited)
      .filter((name) => !edited.includes(name) && !lowest.packages[name]?.own);
    const rising = dependents.filter((name) => lowest.packages[name]?.version !== this.problem.present[name]?.version);
    const caps = edited
      .flatMap((name) => dependencies.edgesTo(name))
      .filter(({ from, specifier }) => specifier && dependents.includes(from) && !rising.includes(from));
    const staying = [...cured, ...this.pinsWithout(cured)].flatMap(({ name }) => {
      const version = indexVersion(lowest.packages[name]);
      return version ? [[name, version] as const] : [];
    });
    const versions = await this.tools.releases.resolveSome({
      requirements: [...upgrades.map(({ name, range }) => name + range), ...rising],
      constraints: [
        ...caps.map(({ name, specifier }) => name + specifier),
        ...staying.map((pin) => pin.join('==')),
        ...(await this.capsOfLock(upgrades)),
      ],
      edited: [...edited, ...staying.map(([name]) => name)],
    });
    if (isUnresolved(versions)) return undefined;
    return new Map(upgrades.map(({ name, lowest: version }) => [name, versions[name] ?? version]));
  }

  /** A resolver moves nothing that a trial holds, that the project pins, or that caps another package. So those rise here. */
  private async withTakenAlong(from: PackageSet, wanted: Raised): Promise<Raised | undefined> {
    const allows = (name: string, version: string | undefined): boolean =>
      this.tools.places.declarationsOf(name).all.every((own) => rangeAllows(own, version));
    const raised = await raiseTogether(wanted, {
      versionOf: (name) => indexVersion(from[name]),
      laterReleases: this.laterReleases,
      requirementsWith: async (versions) => {
        const described = await this.installs.describe(from, holdsOf(versions));
        return isUnresolved(described) ? described : new Dependencies(described).edges;
      },
      isLeftOpen: async (conflict, all, held) => {
        const { from: owner, name } = conflict;
        // A package that only a dependent keeps back comes along when the search raises that dependent.
        if (held.has(name)) {
          return !held.has(owner) && wanted.has(name) && !from[name]?.locked && allows(name, wanted.get(name));
        }
        const edges = all.filter((edge) => edge.name === name && !from[edge.from]?.own);
        const later = (await this.laterVersions(name)).filter((version) => rangeAllows(conflict, version));
        return (
          !later.length ||
          later.some((version) => allows(name, version) && edges.every((edge) => rangeAllows(edge, version)))
        );
      },
    });
    return isUnresolved(raised) ? undefined : versionsOf(raised);
  }

  private async capsOfLock(upgrades: readonly Upgrade[]): Promise<string[]> {
    const { project } = this.tools;
    if (!project.locks.some(({ manager }) => ONE_RELEASE_FOR_ALL.includes(manager))) return [];
    const caps = upgrades.map(async ({ name, lowest, requiresPython = '' }) => {
      const supported = [
        ...project.manifests.flatMap((item) => item.requiresPython ?? []),
        { specifier: requiresPython },
      ];
      const fitting = (await this.laterReleases(name)).filter((item) => !dropsOlderPython(item, supported));
      return `${name}<=${fitting.at(-1)?.version ?? lowest}`;
    });
    return Promise.all(caps);
  }

  /** A folder of wheels has no page to read, but the installer can be asked. */
  private async fetchedAfter(name: string, version: string): Promise<readonly ListedRelease[]> {
    const { releases } = this.tools;
    const newest = await releases.newest(name, `>${version}`);
    return newest ? [...((await releases.between(name, version, newest)) ?? []), { version: newest }] : [];
  }
}

function holdsOf(raised: Raised): Holds {
  return new Map([...raised].map(([name, version]) => [name, { version }]));
}
