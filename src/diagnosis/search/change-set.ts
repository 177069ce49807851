import { dictionary, keysOfBoth } from '../../base/collections.js';
import { dependencyGraph, type Graph } from '../../baseline/dependency-graph.js';
import { differingPackages, meets, type PackageSet, type Release } from '../../baseline/package-set.js';
import { withoutUnneeded } from '../../baseline/required-packages.js';
import { type Requirement, splitRequirement } from '../../packaging/requirement.js';
import type { Problem } from '../problem.js';

/** The changes that are applied in a trial. All other candidates are as the baseline has them. */
export type AppliedChanges = ReadonlySet<string>;

/** The differences between the baseline's packages and the present ones, and the subsets of them that can be tried. */
export class ChangeSet {
  /** The changes that are tried on their own. */
  readonly candidates: readonly string[];
  /** Packages that came or went because another release began or ceased to require them. They move with it. */
  readonly sideEffects: ReadonlySet<string>;
  readonly all: AppliedChanges;
  private readonly old: Graph;
  private readonly now: Graph;

  /** `changed` has the packages that differ and can be swapped. Any others stay as they are now. */
  constructor(
    readonly before: PackageSet,
    readonly after: PackageSet,
    private readonly changed: readonly string[],
  ) {
    this.old = dependencyGraph(before);
    this.now = dependencyGraph(after);
    this.sideEffects = this.findSideEffects();
    this.candidates = changed.filter((name) => !this.sideEffects.has(name));
    this.all = new Set(this.candidates);
  }

  packages(applied: AppliedChanges): PackageSet {
    return withoutUnneeded(this.entries(applied, this.sideEffects), this.sideEffects);
  }

  /** These changes, and those that must be applied with them so that no requirement breaks that holds at both ends. */
  closure(names: Iterable<string>): AppliedChanges {
    const applied = new Set(names);
    for (let broken = this.brokenPairs(applied); broken.length; broken = this.brokenPairs(applied)) {
      for (const name of broken.flat()) applied.add(name);
    }
    return applied;
  }

  /** All changes but these, and but those that cannot do without them. */
  without(names: Iterable<string>): AppliedChanges {
    const excluded = new Set(names);
    const applied = new Set(this.candidates.filter((name) => !excluded.has(name)));
    for (let broken = this.brokenPairs(applied); broken.length; broken = this.brokenPairs(applied)) {
      for (const name of broken.flat()) applied.delete(name);
    }
    return applied;
  }

  /** The candidates whose change makes this package come or go. A candidate stands for itself. */
  causesOf(name: string): string[] {
    if (!this.sideEffects.has(name)) return this.candidates.filter((candidate) => candidate === name);
    const differs = (applied: AppliedChanges, side: PackageSet): boolean =>
      !samePresence(name, this.packages(applied), side);
    return this.candidates.filter(
      (candidate) =>
        differs(new Set([candidate]), this.before) ||
        differs(new Set(this.candidates.filter((other) => other !== candidate)), this.after),
    );
  }

  /** Every package of a trial, together with all `sideEffects`, whether they are needed or not. */
  private entries(applied: AppliedChanges, sideEffects: ReadonlySet<string>): PackageSet {
    const entryOf = (name: string): Release | undefined => {
      const old = this.before[name];
      const now = this.after[name];
      if (sideEffects.has(name)) return now ?? old;
      if (this.changed.includes(name)) return applied.has(name) ? now : old;
      if (!old || !now || now.own) return now;
      // Each side records the requirements of those extras alone that were in use there.
      const ofExtras = (old.requires ?? []).filter((line) => line.includes('; extra == '));
      return { ...now, requires: [...(now.requires ?? []), ...ofExtras] };
    };
    return dictionary(
      keysOfBoth(this.before, this.after).flatMap((name) => {
        const entry = entryOf(name);
        return entry ? [[name, entry] as const] : [];
      }),
    );
  }

  /** A package is a side effect when the others' requirements explain both why it was there and why it is not, or the reverse. */
  private findSideEffects(): Set<string> {
    const isOnOneSide = (name: string): boolean => !samePresence(name, this.before, this.after);
    const sideEffects = new Set(this.changed.filter((name) => isOnOneSide(name) && !isDirect(name, this.before)));
    for (;;) {
      const needed = (applied: AppliedChanges): PackageSet =>
        withoutUnneeded(this.entries(applied, sideEffects), sideEffects);
      const reverted = needed(new Set());
      const all = needed(new Set(this.changed));
      const unexplained = [...sideEffects].filter(
        (name) => !samePresence(name, reverted, this.before) || !samePresence(name, all, this.after),
      );
      if (!unexplained.length) return sideEffects;
      // What such a package requires may still be its side effect, so the outermost ones are taken out first.
      const isRequired = (name: string): boolean =>
        unexplained.some((other) => (this.now.get(other) ?? this.old.get(other))?.some((edge) => edge.name === name));
      const outermost = unexplained.filter((name) => !isRequired(name));
      for (const name of outermost.length ? outermost : unexplained) sideEffects.delete(name);
    }
  }

  /** Pairs of an applied and an unapplied change, of which one requires the other as it is on its own side. */
  private brokenPairs(applied: AppliedChanges): [string, string][] {
    return this.candidates.flatMap((name) => {
      const [graph, own, other] = applied.has(name)
        ? [this.now, this.after, this.before]
        : [this.old, this.before, this.after];
      return this.requirementsOf(name, graph)
        .filter((edge) => this.all.has(edge.name) && applied.has(edge.name) !== applied.has(name))
        .filter((edge) => meets(edge, own[edge.name]) && !meets(edge, other[edge.name]))
        .map((edge): [string, string] => [name, edge.name]);
    });
  }

  /** A package's own requirements, and those of the packages that come with it. */
  private requirementsOf(name: string, graph: Graph): Requirement[] {
    const owners = new Set([name]);
    for (const owner of owners) {
      for (const edge of graph.get(owner) ?? []) if (this.sideEffects.has(edge.name)) owners.add(edge.name);
    }
    return [...owners].flatMap((owner) => graph.get(owner) ?? []);
  }
}

function samePresence(name: string, a: PackageSet, b: PackageSet): boolean {
  return Object.hasOwn(a, name) === Object.hasOwn(b, name);
}

/** Whether the project asks for a package itself: in a manifest, or through its own distribution. */
function isDirect(name: string, packages: PackageSet): boolean {
  const requiresIt = ({ own, requires = [] }: Release): boolean =>
    own === true && requires.some((line) => splitRequirement(line)?.name === name);
  return packages[name]?.declared !== undefined || Object.values(packages).some(requiresIt);
}

/** The changes from the baseline to these packages, without those whose earlier release is `unavailable`. */
export function changesTo(problem: Problem, packages: PackageSet, unavailable: readonly string[] = []): ChangeSet {
  const stays = new Set([...problem.kept, ...unavailable]);
  const changed = differingPackages(problem.baseline, packages).filter((name) => !stays.has(name));
  return new ChangeSet(problem.baseline, packages, changed);
}
