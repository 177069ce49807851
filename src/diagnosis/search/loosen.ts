// From a set-up that passes to the fewest and loosest pins: each held package moves as far towards the failing set-up as
// the test allows, and each hold that the resolver or the test can do without is dropped.
import { Dependencies, dependencyGraph, reachable } from '../../baseline/dependency-graph.js';
import {
  differingPackages,
  indexVersion,
  meets,
  type PackageSet,
  type Release,
  withVersions,
} from '../../baseline/package-set.js';
import { exactSpec } from '../../packaging/conda.js';
import { rangeAllows } from '../../packaging/range.js';
import { compareVersionTexts } from '../../packaging/version.js';
import { isSameError } from '../../testing/failures.js';
import type { TestError } from '../../testing/test-run.js';
import type { ListedRelease } from '../../trials/release-list.js';
import type { Releases } from '../../trials/releases.js';
import type { TestOutcome } from '../../trials/test-outcome.js';
import { type Change, type Setup, setupKey } from '../../trials/trial.js';
import { isUnresolved } from '../../trials/unresolved.js';
import type { Goal, Pin, Problem, Witness } from '../problem.js';
import type { Experiment } from './experiment.js';
import { findBoundary, specifierFor } from './first-bad.js';
import type { FreshInstalls, Holds } from './fresh-install.js';

/** Dropping one hold can let another move further. */
const MAX_ROUNDS = 3;

type Attempt = TestOutcome & { readonly packages?: PackageSet; readonly isConflict?: boolean };

export interface LoosenTools {
  readonly releases: Releases;
  readonly installs: FreshInstalls;
  readonly problem: Problem;
  readonly goal: Goal;
}

export class Loosening {
  private holds: Holds = new Map();
  private takenBack: readonly Change[];
  private readonly limits = new Map<string, string>();

  /** The test fails with `start`, and passes with `passing`. */
  constructor(
    private readonly tools: LoosenTools,
    private readonly experiment: Experiment,
    private readonly start: Setup,
    public passing: Setup,
  ) {
    this.takenBack = passing.takenBack;
    this.adopt(passing.packages);
  }

  async pins(): Promise<Pin[]> {
    const suspects = this.holds;
    const pins = await this.loosen();
    if (pins.every((pin) => this.experiment.setsApart(pin, this.tools.problem))) return pins;
    // A hold can work only by dragging the real culprit back. That one's own hold moves fewer packages.
    const distance = (packages: PackageSet): number => differingPackages(this.start.packages, packages).length;
    for (const hold of suspects) {
      const { status, packages } = await this.attempt(new Map([hold]));
      if (status === 'passed' && packages && distance(packages) < distance(this.passing.packages)) this.adopt(packages);
    }
    // A hold may have gone back behind releases that passed, so its limit no longer follows it.
    this.limits.clear();
    return this.loosen();
  }

  private async loosen(): Promise<Pin[]> {
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const before = setupKey(this.passing);
      await this.moveAll();
      await this.dropUnneeded();
      if (setupKey(this.passing) === before) break;
    }
    const { failure, scope } = this.experiment;
    const witness = { failure, scope };
    const others = this.takenBack.filter((change) => !this.start.takenBack.includes(change));
    const ofPackages = await Promise.all([...this.holds].map(([name, good]) => this.pinOf(name, good, witness)));
    return [...ofPackages, ...others.map((change) => ({ ...change, witness }))];
  }

  private async pinOf(name: string, good: Release | undefined, witness: Witness): Promise<Pin> {
    const exact: Pin = {
      factor: 'package',
      name,
      witness,
      good,
      requirement: good && this.exactPin(name, good),
    };
    const [limit, lastGood = ''] = [this.limits.get(name), good?.version];
    if (limit === undefined) return exact;
    const isCap = compareVersionTexts(lastGood, limit) < 0;
    const requirement = isCap ? name + specifierFor({ lastGood, limit }) : exact.requirement;
    return { ...exact, limit, requirement, later: await this.laterReleases(name, good) };
  }

  /** A build exists for one platform only, so it is named only where the version does not tell the two releases apart. */
  private exactPin(name: string, good: Release): string | undefined {
    const { version, conda } = good;
    if (!conda) return this.tools.problem.exactPin(name, good);
    return exactSpec(name, {
      version,
      build: version === this.start.packages[name]?.version ? conda.build : undefined,
    });
  }

  /** A package comes before what it requires, so that a release is judged with the dependencies that it was made for. */
  private inOrder(): string[] {
    const graph = dependencyGraph(this.passing.packages);
    const weight = (name: string): number => reachable(graph, [name]).size;
    return [...this.holds.keys()].sort((a, b) => weight(b) - weight(a));
  }

  private async moveAll(): Promise<void> {
    const moved: string[] = [];
    for (const name of this.inOrder()) {
      if (!this.holds.has(name)) continue;
      await this.move(name);
      moved.push(name);
      // Most of the others were only held because an old release needed them so.
      const others = [...this.holds.keys()].filter((other) => !moved.includes(other));
      if (this.holds.has(name) && others.length > 1 && (await this.drop(others))) return;
    }
  }

  private async move(name: string): Promise<void> {
    const wanted = await this.furthest(name);
    if (!this.holds.has(name) || (!wanted && this.tools.installs.isOptional(name))) return;
    const limit = this.limits.get(name);
    if (limit !== undefined && (await this.tryRelease(name, { version: limit })).status !== 'passed') return;
    const atEnd = await this.tryRelease(name, wanted);
    if (atEnd.status === 'passed') return;

    const [good, bad] = [listedVersion(this.holds.get(name)), listedVersion(wanted)];
    const between = good && bad && (await this.releasesToward(name, good, bad));
    if (!good || !bad || !between) return;
    const passed = new Map([[good, this.passing.packages]]);
    const boundary = await findBoundary([good, bad], between, async (version, upcoming) => {
      for (const next of upcoming) this.tools.releases.prefetch(withVersions(this.start.packages, [[name, next]]));
      const { status, error, packages, isConflict } = await this.tryRelease(name, { version }, atEnd.error);
      if (status === 'passed' && packages) passed.set(version, packages);
      if (status === 'unknown') return isConflict ? 'same-failure' : 'unresolved';
      if (status === 'passed') return 'pass';
      return isSameError(error, atEnd.error) ? 'same-failure' : 'other-failure';
    });
    // A yanked release may have passed last.
    this.adopt(passed.get(boundary.lastGood) ?? this.passing.packages);
    this.limits.set(name, boundary.limit);
  }

  /** The release that a package would have without its hold. Another held package may keep it from the failing one. */
  private async furthest(name: string): Promise<Release | undefined> {
    const failing = this.start.packages[name];
    const edges = new Dependencies(this.passing.packages).edgesTo(name).filter(({ from }) => this.holds.has(from));
    if (edges.every((edge) => !failing || meets(edge, failing))) return failing;
    const free = await this.attempt(without(this.holds, [name]));
    if (free.status === 'passed' && free.packages) this.adopt(free.packages, without(this.holds, [name]));
    return free.packages?.[name] ?? this.holds.get(name);
  }

  /** Tries a release with the other holds moved as little as it demands, and gives it the second chances that may help. */
  private async tryRelease(name: string, release: Release | undefined, knownError?: TestError): Promise<Attempt> {
    const holds = await this.makeRoom(name, new Map([...this.holds, [name, release]]));
    const first = await this.attempt(holds);
    const chances: Holds[] = [];
    if (first.isConflict || (first.status === 'failed' && knownError && !isSameError(first.error, knownError))) {
      const required = [...reachable(dependencyGraph(first.packages ?? this.start.packages), [name]).keys()];
      chances.push(
        without(
          holds,
          required.filter((other) => other !== name),
        ),
      );
    }
    const offered =
      first.status === 'failed' && first.packages ? await this.tools.goal.secondChances?.(first.packages, name) : [];
    for (const versions of offered ?? []) {
      chances.push(new Map([...holds, ...[...versions].map(([other, version]) => [other, { version }] as const)]));
    }
    let result = first;
    for (const other of chances) {
      const next = result.status === 'passed' ? result : await this.attempt(other);
      if (next.status === 'passed' || result.isConflict) result = next;
    }
    if (result.status === 'passed' && result.packages) this.adopt(result.packages);
    return result;
  }

  /** Moves each held dependency to its nearest release that fits. Its newest one could bring a failure of its own. */
  private async makeRoom(name: string, given: Holds): Promise<Holds> {
    const { installs } = this.tools;
    const holds = new Map(given);
    for (let moves = 0; moves < 2 * given.size; moves++) {
      const packages = await installs.describe(this.start.packages, holds);
      const conflicts = isUnresolved(packages) ? [] : installs.conflictsIn(packages);
      const edge = conflicts.find((item) => item.name !== name && holds.has(item.name));
      if (!edge) break;
      const later = await this.laterReleases(edge.name, holds.get(edge.name));
      const fitting = later?.find((item) => !item.yanked && !item.needsCompiling && rangeAllows(edge, item.version));
      if (fitting) holds.set(edge.name, { version: fitting.version });
      else holds.delete(edge.name);
    }
    return holds;
  }

  private async dropUnneeded(): Promise<void> {
    const errors = new Map<string, TestError | undefined>();
    // A pin of a version says more than one of a build, and holds on every platform.
    const isBuild = (name: string): number =>
      Number(this.holds.get(name)?.version === this.start.packages[name]?.version);
    for (const name of this.inOrder()
      .reverse()
      .sort((a, b) => isBuild(b) - isBuild(a))) {
      if (!(await this.drop([name]))) errors.set(name, (await this.attempt(without(this.holds, [name]))).error);
    }
    // Two releases can work only with each other, as a NumPy and the pandas that was built for it. Neither can go alone.
    const related = new Dependencies(this.passing.packages);
    for (const [a, ofA] of errors) {
      for (const [b, ofB] of errors) {
        const mayBeTied =
          a < b && (isSameError(ofA, ofB) || related.dependents(a).includes(b) || related.dependents(b).includes(a));
        if (mayBeTied && this.holds.size > 2 && this.holds.has(a) && this.holds.has(b)) await this.drop([a, b]);
      }
    }
  }

  private async drop(names: readonly string[]): Promise<boolean> {
    const holds = without(this.holds, names);
    const { status, packages } = await this.attempt(holds);
    if (status === 'passed' && packages) this.adopt(packages, holds);
    return status === 'passed';
  }

  private async attempt(holds: Holds): Promise<Attempt> {
    const packages = await this.tools.installs.withHolds(this.start.packages, holds);
    if (isUnresolved(packages)) return { status: 'unknown', isConflict: packages.cause === 'conflict' };
    return { ...(await this.experiment.run({ packages, takenBack: this.takenBack }, { isOptional: true })), packages };
  }

  /** Takes packages that have passed. Unless `holds` are given, all of them that are not as at the start are held. */
  private adopt(packages: PackageSet, holds?: Holds): void {
    const moved = differingPackages(this.start.packages, packages);
    const held = moved.filter(
      (name) => (name in packages || !this.tools.installs.isOptional(name)) && !this.followsLibrary(name, packages),
    );
    this.holds = holds ?? new Map(held.map((name) => [name, packages[name]]));
    this.passing = { packages, takenBack: this.takenBack };
    for (const [name, limit] of this.limits) {
      const version = packages[name]?.version ?? '';
      const failing = this.start.packages[name]?.version ?? '';
      const isPassed = compareVersionTexts(version, limit) * compareVersionTexts(version, failing) <= 0;
      if (isPassed) this.limits.delete(name);
    }
  }

  /** conda's solver gives a package the build that fits the version of its library, so that takes no hold. */
  private followsLibrary(name: string, packages: PackageSet): boolean {
    const { packages: failing } = this.start;
    const hasOtherVersion = (other: string): boolean => packages[other]?.version !== failing[other]?.version;
    if (!packages[name]?.conda || hasOtherVersion(name)) return false;
    return (dependencyGraph(failing).get(name) ?? []).some(
      (edge) => edge.name in packages && hasOtherVersion(edge.name) && !meets(edge, packages[edge.name]),
    );
  }

  /** The releases after a held one, up to and with the one that fails. */
  private async laterReleases(name: string, held: Release | undefined): Promise<ListedRelease[] | undefined> {
    const [good, bad] = [listedVersion(held), listedVersion(this.start.packages[name])];
    const between = good && bad && (await this.releasesToward(name, good, bad));
    return bad && between ? [...between, { version: bad }] : undefined;
  }

  private async releasesToward(name: string, good: string, bad: string): Promise<readonly ListedRelease[] | undefined> {
    const { releases, goal } = this.tools;
    if (compareVersionTexts(good, bad) < 0) return releases.between(name, good, bad);
    return goal.releasesToward?.(name, good, bad);
  }
}

/** The version of a release that has neighbours in an index or a channel. */
function listedVersion(release: Release | undefined): string | undefined {
  return release?.conda ? release.version : indexVersion(release);
}

function without(holds: Holds, names: readonly string[]): Holds {
  return new Map([...holds].filter(([name]) => !names.includes(name)));
}
