// What an install would give under some pins. The real resolver is asked only about the packages that have to move.
import { dictionary, type Dictionary, unique } from '../../base/collections.js';
import { memoize } from '../../base/memoize.js';
import { Dependencies, dependencyGraph, type Edge, reachable } from '../../baseline/dependency-graph.js';
import {
  indexVersion,
  type PackageSet,
  type Release,
  unmetRequirements,
  withVersions,
} from '../../baseline/package-set.js';
import { withoutUnneeded } from '../../baseline/required-packages.js';
import { exactSpec } from '../../packaging/conda.js';
import { formatRequirement, splitRequirement } from '../../packaging/requirement.js';
import { compareVersionTexts, isFinalRelease } from '../../packaging/version.js';
import type { Releases } from '../../trials/releases.js';
import type { PartialRequest } from '../../trials/resolved-packages.js';
import { isUnresolved, type Unresolved, unresolved } from '../../trials/unresolved.js';
import type { Goal, Pin, Problem } from '../problem.js';
import { changesTo } from './change-set.js';

/** The release at which each of some packages is held. Undefined takes the package out. */
export type Holds = ReadonlyMap<string, Release | undefined>;

/** A resolution can upset further packages, but a chain longer than this is not worth a trial. */
const MAX_ROUNDS = 5;

export class FreshInstalls {
  /** Packages that are only there while something requires them. */
  private readonly sideEffects: ReadonlySet<string>;
  private readonly knownConflicts: readonly string[];
  private readonly answers = memoize((question) => this.releases.resolveSome(JSON.parse(question) as PartialRequest));

  constructor(
    private readonly releases: Releases,
    private readonly problem: Problem,
  ) {
    this.sideEffects = changesTo(problem, problem.present).sideEffects;
    this.knownConflicts = [problem.baseline, problem.present].flatMap(unmetRequirements).map(edgeKey);
  }

  isOptional(name: string): boolean {
    return this.sideEffects.has(name) || !(name in this.problem.baseline || name in this.problem.present);
  }

  /** These packages with the holds in place and nothing else moved. Each entry says what it requires. */
  async describe(from: PackageSet, holds: Holds): Promise<PackageSet | Unresolved> {
    const entries = [...new Map([...Object.entries(from), ...holds])];
    const described = await this.releases.complete(
      dictionary(entries.flatMap(([name, entry]) => (entry ? [[name, entry] as const] : []))),
    );
    if (isUnresolved(described)) return described;
    const optional = Object.keys(described).filter((name) => this.isOptional(name));
    return withoutUnneeded(described, new Set(optional));
  }

  /** The project's own requirement of a held package is what the fix is going to change. */
  conflictsIn(packages: PackageSet): Edge[] {
    return unmetRequirements(packages).filter(
      (edge) => !packages[edge.from]?.own && !this.knownConflicts.includes(edgeKey(edge)),
    );
  }

  /** As little moves as can, and nothing goes beyond where it has been, except for the packages in `freed`. */
  async withHolds(from: PackageSet, holds: Holds, freed: readonly string[] = []): Promise<PackageSet | Unresolved> {
    let packages = await this.withCondaHolds(await this.describe(from, holds), holds);
    const isBelowBaseline = (name: string): boolean =>
      compareVersionTexts(from[name]?.version ?? '', this.problem.baseline[name]?.version ?? '') < 0;
    const rising = isUnresolved(packages)
      ? []
      : uncapped(from, packages, holds).filter((name) => !from[name]?.conda && isBelowBaseline(name));
    const isDeclared = (line: string): boolean => from[splitRequirement(line)?.name ?? '']?.declared !== undefined;
    const asked = new Set<string>();
    for (let round = 0; round < MAX_ROUNDS && !isUnresolved(packages); round++) {
      const current: PackageSet = packages;
      const conflicts = this.conflictsIn(current);
      const wanted = [...conflicts.map((edge) => requirementToMeet(edge, current)), ...freed, ...rising];
      if (!conflicts.length && wanted.every((line) => asked.has(line))) return current;
      const isStuck = conflicts.some(({ from: owner, name, conda }) => conda ?? (holds.has(owner) && holds.has(name)));
      if (isStuck || wanted.every((line) => asked.has(line))) return conflict(conflicts);
      for (const line of wanted) asked.add(line);
      const question = {
        // Where two packages cannot both be at their newest, a resolver favours the one that the project names.
        requirements: [...asked].sort((a, b) => Number(isDeclared(b)) - Number(isDeclared(a))),
        constraints: this.limits(from, holds, freed),
        edited: [...holds.keys()],
      };
      const versions = await this.answers(JSON.stringify(question));
      packages = isUnresolved(versions) ? versions : await this.describe(withResolved(current, versions), new Map());
    }
    return isUnresolved(packages) ? packages : conflict(this.conflictsIn(packages));
  }

  /** conda's solver makes room for those of the holds that are its own. */
  private async withCondaHolds(packages: PackageSet | Unresolved, holds: Holds): Promise<PackageSet | Unresolved> {
    const { conda } = this.releases;
    if (!conda || isUnresolved(packages)) return packages;
    const conflicts = this.conflictsIn(packages).filter(({ from }) => conda.has(from));
    if (!conflicts.length) return packages;
    const held = Object.entries(packages).filter(([name]) => holds.has(name) && conda.has(name));
    const solved = await conda.solveNearby(packages, {
      specs: new Map(held.map(([name, entry]) => [name, exactSpec(name, { ...entry, ...entry.conda })])),
      inTheWay: conflicts.flatMap(({ from, name }) => [from, name]),
    });
    return isUnresolved(solved) ? solved : this.describe(solved, new Map());
  }

  /** `install` answers for the packages from an index, and conda's solver for its own. */
  async underPins(
    pins: readonly Pin[],
    install: NonNullable<Goal['install']> = (some) => this.underIndexPins(some),
  ): Promise<PackageSet | Unresolved> {
    const { conda } = this.releases;
    const packages = await install(pins.filter(({ name }) => !conda?.has(name)));
    if (!conda || isUnresolved(packages)) return packages;
    const own = pins.filter(({ name }) => conda.has(name));
    const specs = new Map(own.flatMap(({ name, requirement }) => (requirement ? [[name, requirement] as const] : [])));
    const solved = specs.size ? await conda.solveAsJob(this.problem.present, { specs }) : this.problem.present;
    if (isUnresolved(solved)) return solved;
    const toGo = own.filter(({ name }) => !specs.has(name));
    const merged = conda.withCondaOf(packages, solved);
    return toGo.length ? this.describe(merged, new Map(toGo.map(({ name }) => [name, undefined]))) : merged;
  }

  /** The installer chooses within each range itself, since it may take a release that the search did not see. */
  private async underIndexPins(pins: readonly Pin[]): Promise<PackageSet | Unresolved> {
    const { present } = this.problem;
    const holds = new Map<string, Release | undefined>();
    for (const { name, good, limit, requirement = name } of pins) {
      const version = limit && (await this.releases.newest(name, requirement.slice(name.length)));
      holds.set(name, version ? { version } : good);
    }
    if (!holds.size) return present;
    const packages = await this.underHolds(holds);
    const lower = isUnresolved(packages) ? [] : await this.lowerChoices(pins, holds, packages);
    return lower.length ? this.underHolds(new Map([...holds, ...lower])) : packages;
  }

  /** These packages with a newer release of one. What it requires moves too, and so does what the old one has kept back. */
  async withUpgrade(from: PackageSet, holds: Holds): Promise<PackageSet | Unresolved> {
    const described = await this.describe(from, holds);
    if (isUnresolved(described)) return described;
    const tooOld = this.conflictsIn(described).map(({ name }) => name);
    const capped = uncapped(from, described, holds);
    const below = [...reachable(dependencyGraph(described), tooOld).keys()];
    const withFreed = async (freed: readonly string[]): Promise<PackageSet | Unresolved> => {
      const keptBack = (await this.keptBackBy(holds, freed)).filter((name) => name in described);
      const moving = unique([...freed, ...keptBack]).filter((name) => !holds.has(name) && indexVersion(from[name]));
      return this.withHolds(from, holds, moving);
    };
    // A lock's tool leaves every other pin where it is, as long as that works.
    const unlocked = [...capped, ...below].filter((name) => !from[name]?.locked);
    const packages = await withFreed([...tooOld, ...unlocked]);
    const hasLocked = below.some((name) => from[name]?.locked && !tooOld.includes(name));
    return isUnresolved(packages) && hasLocked ? withFreed([...below, ...unlocked]) : packages;
  }

  /** Where a pin's newest release takes back a package that the project names, a resolver may rather take an older one. */
  private async lowerChoices(pins: readonly Pin[], holds: Holds, packages: PackageSet): Promise<[string, Release][]> {
    const { present } = this.problem;
    const isBelow = (name: string, set: PackageSet, other: PackageSet): boolean =>
      name in set && name in other && compareVersionTexts(set[name]?.version ?? '', other[name]?.version ?? '') < 0;
    const givesWay = (name: string): boolean =>
      !holds.has(name) && present[name]?.declared !== undefined && isBelow(name, packages, present);
    if (!Object.keys(packages).some(givesWay)) return [];
    const constraints = pins.flatMap(({ requirement }) => requirement ?? []);
    const replacing = constraints
      .flatMap((line) => splitRequirement(line) ?? [])
      .filter(({ name }) => present[name]?.declared);
    const resolved = await this.releases.resolve({ constraints, replacing });
    if (isUnresolved(resolved)) return [];
    return [...holds.keys()].flatMap((name) =>
      isBelow(name, resolved, packages) ? [[name, { version: resolved[name]?.version }]] : [],
    );
  }

  private async underHolds(holds: Holds): Promise<PackageSet | Unresolved> {
    const { present } = this.problem;
    const described = await this.describe(present, holds);
    if (isUnresolved(described)) return described;
    const freed = this.freedBy(holds, described);
    const keptBack = (await this.keptBackBy(holds, freed)).filter((name) => name in described);
    return this.withHolds(present, holds, unique([...freed, ...keptBack]));
  }

  /** The packages that a culprit's release had capped, or that the resolver had taken back to make room for it. */
  private freedBy(holds: Holds, held: PackageSet): string[] {
    const { baseline, present } = this.problem;
    const dependencies = new Dependencies(present);
    const neighbours = [...holds.keys()].flatMap((name) => [
      ...dependencies.dependents(name),
      ...(dependencies.graph.get(name) ?? []).map((edge) => edge.name),
    ]);
    const madeRoom = neighbours.filter(
      (name) => compareVersionTexts(present[name]?.version ?? '', baseline[name]?.version ?? '') < 0,
    );
    return unique([...uncapped(present, held, holds), ...madeRoom]).filter(
      (name) => name in held && !holds.has(name) && indexVersion(present[name]) && !present[name]?.locked,
    );
  }

  /**
   * A resolver takes an older release of a package where the newest does not accept a culprit. The index tells which
   * dependents are behind, and the resolver whether that is its own doing or the job's.
   */
  private async keptBackBy(holds: Holds, freed: readonly string[]): Promise<string[]> {
    const { present } = this.problem;
    const dependencies = new Dependencies(present);
    const related = dependencies
      .withDependents([...holds.keys(), ...freed])
      .filter((name) => indexVersion(present[name]));
    const isBehind = async (name: string): Promise<boolean> => {
      const { version = '', locked } = present[name] ?? {};
      const listed = locked || holds.has(name) ? undefined : await this.releases.list(name, version);
      const newest = listed?.findLast((item) => !item.yanked && !item.isUnfit && isFinalRelease(item.version));
      return compareVersionTexts(newest?.version ?? version, version) > 0;
    };
    const answers = await Promise.all(related.map(isBehind));
    const behind = related.filter(
      (name, index) => answers[index] && !present[name]?.declared?.some((range) => range.includes('==')),
    );
    if (!behind.length) return [];
    const unpinned = await this.answers(JSON.stringify({ requirements: related, constraints: [], edited: [] }));
    return isUnresolved(unpinned) ? [] : behind.filter((name) => unpinned[name] === present[name]?.version);
  }

  /** A job can narrow its install on the command line or through a lock, so the newest release is not taken for granted. */
  private limits(from: PackageSet, holds: Holds, freed: readonly string[]): string[] {
    return unique([...Object.keys(from), ...holds.keys()]).flatMap((name) => {
      const held = indexVersion(holds.get(name));
      if (holds.has(name)) return held ? `${name}==${held}` : [];
      const versions = [from[name], this.problem.baseline[name]].flatMap((entry) => indexVersion(entry) ?? []);
      const highest = versions.sort(compareVersionTexts).at(-1);
      return highest && indexVersion(from[name]) && !freed.includes(name) ? `${name}<=${highest}` : [];
    });
  }
}

const edgeKey = ({ from, name }: Edge): string => `${from} ${name}`;

/** The packages that have lost an upper limit, and those that these limit in turn, since they may move. */
function uncapped(before: PackageSet, after: PackageSet, holds: Holds): string[] {
  const cappedBy = (lines: readonly string[] = []): string[] =>
    lines
      .flatMap((line) => splitRequirement(line) ?? [])
      .flatMap(({ name, specifier }) => (/<|[=~!]=/.test(specifier) && name in after && !holds.has(name) ? name : []));
  const gone = Object.keys(before).filter((name) => !(name in after));
  const names = new Set(
    [...holds.keys(), ...gone].flatMap((name) =>
      cappedBy(before[name]?.requires?.filter((line) => !after[name]?.requires?.includes(line))),
    ),
  );
  for (const name of names) for (const other of cappedBy(before[name]?.requires)) names.add(other);
  return [...names];
}

function conflict(edges: readonly Edge[]): Unresolved {
  const detail = edges.map(({ from, name, specifier }) => `${from} requires ${name}${specifier}`).join(', ');
  return unresolved({ cause: 'conflict', detail });
}

/** The resolver may move the package that has the requirement, unless that is from no index. */
function requirementToMeet(edge: Edge, packages: PackageSet): string {
  if (!indexVersion(packages[edge.from])) return formatRequirement({ ...edge, marker: undefined });
  const extras = (packages[edge.from]?.requires ?? []).flatMap((line) => /; extra == "(.*)"$/.exec(line)?.[1] ?? []);
  return formatRequirement({ name: edge.from, extras: unique(extras), specifier: '' });
}

function withResolved(packages: PackageSet, versions: Dictionary<string>): PackageSet {
  const moves = ([name, version]: [string, string]): boolean => {
    const installed = indexVersion(packages[name]);
    return installed ? compareVersionTexts(installed, version) !== 0 : !(name in packages);
  };
  return withVersions(packages, Object.entries(versions).filter(moves));
}
