import { dictionary, keysOfBoth } from '../../base/collections.js';
import { dependencyGraph, type Graph } from '../../baseline/dependency-graph.js';
import type { Package } from '../../baseline/snapshot-schema.js';
import { rangeAllows } from '../../packaging/range.js';
import { type Requirement, splitRequirement } from '../../packaging/requirement.js';
import { withoutUnneeded } from './required-packages.js';
import type { Packages } from '../trials/workbench.js';

/** The changes that are applied in a trial. All other candidates are as the baseline has them. */
export type Mix = ReadonlySet<string>;

/** The differences between the baseline's packages and the present ones, and the mixes of them that can be tried. */
export class ChangeSet {
  /** The changes that are tried on their own. */
  readonly candidates: readonly string[];
  /** Packages that came or went because another release began or ceased to require them. They move with it. */
  readonly followers: ReadonlySet<string>;
  private readonly old: Graph;
  private readonly now: Graph;

  /** `changed` has the packages that differ and can be swapped. Any others stay as they are now. */
  constructor(
    readonly before: Packages,
    readonly after: Packages,
    private readonly changed: readonly string[],
  ) {
    [this.old, this.now] = [dependencyGraph(before), dependencyGraph(after)];
    this.followers = this.findFollowers();
    this.candidates = changed.filter((name) => !this.followers.has(name));
  }

  get all(): Mix {
    return new Set(this.candidates);
  }

  /** The dependencies that the project has added. Its code needs them, so going back to the baseline keeps them. */
  get added(): string[] {
    return this.candidates.filter((name) => !(name in this.before) && isDirect(name, this.after));
  }

  packages(mix: Mix): Packages {
    return withoutUnneeded(this.entries(mix, this.followers), this.followers);
  }

  /** These changes, and those that must be applied with them so that no requirement breaks that holds at both ends. */
  closure(names: Iterable<string>): Mix {
    const mix = new Set(names);
    for (let broken = this.brokenPairs(mix); broken.length; broken = this.brokenPairs(mix)) {
      for (const name of broken.flat()) mix.add(name);
    }
    return mix;
  }

  /** All changes but these, and but those that cannot do without them. */
  without(names: Iterable<string>): Mix {
    const excluded = new Set(names);
    const mix = new Set(this.candidates.filter((name) => !excluded.has(name)));
    for (let broken = this.brokenPairs(mix); broken.length; broken = this.brokenPairs(mix)) {
      for (const name of broken.flat()) mix.delete(name);
    }
    return mix;
  }

  /** The candidates whose change makes this package come or go. A candidate stands for itself. */
  leadersOf(name: string): string[] {
    if (!this.followers.has(name)) return this.candidates.filter((candidate) => candidate === name);
    const differs = (mix: Mix, side: Packages): boolean => name in this.packages(mix) !== name in side;
    return this.candidates.filter(
      (candidate) =>
        differs(new Set([candidate]), this.before) ||
        differs(new Set(this.candidates.filter((other) => other !== candidate)), this.after),
    );
  }

  /** Every package of a mix, together with all `followers`, whether they are needed or not. */
  private entries(mix: Mix, followers: ReadonlySet<string>): Packages {
    const entryOf = (name: string): Package | undefined => {
      const [old, now] = [this.before[name], this.after[name]];
      if (followers.has(name)) return now ?? old;
      if (this.changed.includes(name)) return mix.has(name) ? now : old;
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

  /** A package follows others when their requirements explain both why it was there and why it is not, or the reverse. */
  private findFollowers(): Set<string> {
    const isOnOneSide = (name: string): boolean => name in this.before !== name in this.after;
    const followers = new Set(
      this.changed.filter((name) => isOnOneSide(name) && !isDirect(name, this.before) && !isDirect(name, this.after)),
    );
    for (;;) {
      const [none, all] = [new Set<string>(), new Set(this.changed)].map((mix) =>
        withoutUnneeded(this.entries(mix, followers), followers),
      );
      const unexplained = [...followers].filter(
        (name) => name in (none ?? {}) !== name in this.before || name in (all ?? {}) !== name in this.after,
      );
      if (!unexplained.length) return followers;
      // What such a package requires may still follow it, so the outermost ones are taken out first.
      const isRequired = (name: string): boolean =>
        unexplained.some((other) => (this.now.get(other) ?? this.old.get(other))?.some((edge) => edge.name === name));
      const outermost = unexplained.filter((name) => !isRequired(name));
      for (const name of outermost.length ? outermost : unexplained) followers.delete(name);
    }
  }

  /** Pairs of an applied and an unapplied change, of which one requires the other as it is on its own side. */
  private brokenPairs(mix: Mix): [string, string][] {
    const meets = (edge: Requirement, packages: Packages): boolean =>
      edge.name in packages && rangeAllows(edge, packages[edge.name]?.version);
    return this.candidates.flatMap((name) => {
      const [graph, own, other] = mix.has(name)
        ? [this.now, this.after, this.before]
        : [this.old, this.before, this.after];
      return this.requirementsOf(name, graph)
        .filter((edge) => this.candidates.includes(edge.name) && mix.has(edge.name) !== mix.has(name))
        .filter((edge) => meets(edge, own) && !meets(edge, other))
        .map((edge): [string, string] => [name, edge.name]);
    });
  }

  /** A package's own requirements, and those of the followers that it brings. */
  private requirementsOf(name: string, graph: Graph): Requirement[] {
    const owners = new Set([name]);
    for (const owner of owners) {
      for (const edge of graph.get(owner) ?? []) if (this.followers.has(edge.name)) owners.add(edge.name);
    }
    return [...owners].flatMap((owner) => graph.get(owner) ?? []);
  }
}

/** Whether the project asks for a package itself: in a manifest, or through its own distribution. */
function isDirect(name: string, packages: Packages): boolean {
  const requiresIt = ({ own, requires = [] }: Package): boolean =>
    own === true && requires.some((line) => splitRequirement(line)?.name === name);
  return packages[name]?.declared !== undefined || Object.values(packages).some(requiresIt);
}
