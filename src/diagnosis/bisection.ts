import { dictionary, keysOfBoth } from '../base/collections.js';
import { dependencyGraph, type Graph } from '../baseline/dependency-graph.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { rangeAllows } from '../packaging/range.js';
import type { Requirement } from '../packaging/requirement.js';

type Packages = Snapshot['packages'];

/** The sets of packages to try. Each is the baseline with some of the changes applied. */
export class TrialPackages {
  private readonly old: Graph;
  private readonly now: Graph;

  constructor(
    private readonly before: Packages,
    private readonly after: Packages,
    readonly changed: readonly string[],
  ) {
    [this.old, this.now] = [dependencyGraph(before), dependencyGraph(after)];
  }

  packages(applied: ReadonlySet<string>): Packages {
    return dictionary(
      keysOfBoth(this.before, this.after).flatMap((name) => {
        const entry = this.isNew(name, applied) ? this.after[name] : this.before[name];
        return entry ? [[name, entry] as const] : [];
      }),
    );
  }

  /** These changes, and those that must move with them so that no requirement is broken that holds at both ends. */
  closure(names: readonly string[]): Set<string> {
    const applied = new Set(names);
    const meets = (edge: Requirement, packages: Packages): boolean =>
      edge.name in packages && rangeAllows(edge, packages[edge.name]?.version);
    for (let size = -1; size !== applied.size;) {
      size = applied.size;
      for (const name of this.changed) {
        const [edges, own, other] = applied.has(name)
          ? [this.now, this.after, this.before]
          : [this.old, this.before, this.after];
        for (const edge of edges.get(name) ?? []) {
          const isAcross = this.changed.includes(edge.name) && applied.has(edge.name) !== applied.has(name);
          if (isAcross && meets(edge, own) && !meets(edge, other)) applied.add(name).add(edge.name);
        }
      }
    }
    return applied;
  }

  private isNew(name: string, applied: ReadonlySet<string>): boolean {
    return applied.has(name) || !this.changed.includes(name);
  }
}

/**
 * The groups of changes that together make the command fail, given that none passes and all fail. Each round finds by
 * binary search the first group that makes the command fail, then tries what is found so far alone.
 */
export async function findCulprits(
  trials: TrialPackages,
  fails: (applied: ReadonlySet<string>) => Promise<boolean>,
): Promise<string[][]> {
  // What another change needs comes before it, so that each step adds as little as it can.
  const sizes = new Map(trials.changed.map((name) => [name, trials.closure([name]).size]));
  const groups: string[][] = [];
  for (const name of trials.changed.toSorted((a, b) => (sizes.get(a) ?? 0) - (sizes.get(b) ?? 0))) {
    const placed = groups.flat();
    if (!placed.includes(name)) {
      groups.push([...trials.closure([...placed, name])].filter((other) => !placed.includes(other)).sort());
    }
  }

  const culprits: string[][] = [];
  const failsWithFirst = (count: number): Promise<boolean> =>
    fails(trials.closure([...culprits, ...groups.slice(0, count)].flat()));
  for (let failing = groups.length; failing > 0;) {
    for (let passing = 0; failing - passing > 1;) {
      const middle = (passing + failing) >> 1;
      if (await failsWithFirst(middle)) failing = middle;
      else passing = middle;
    }
    culprits.unshift(groups[--failing] ?? []);
    if (await failsWithFirst(0)) break;
  }
  return culprits;
}
