import { type Dictionary, groupBy, unique } from '../base/collections.js';
import { condaRequirement } from '../packaging/conda.js';
import { type Requirement, splitRequirement } from '../packaging/requirement.js';
import type { Snapshot } from './snapshot-schema.js';

/** Each package's requirements that apply. An edge may lead to a package that is not installed. */
export type Graph = ReadonlyMap<string, readonly Requirement[]>;

interface Requirer {
  readonly requires?: readonly string[];
  readonly conda?: { readonly depends: readonly string[] };
}

/** One package's requirement of another. */
export interface Edge extends Requirement {
  readonly from: string;
}

export function dependencyGraph(packages: Dictionary<Requirer>): Graph {
  return new Map(
    Object.entries(packages).map(([name, { requires = [], conda }]) => [
      name,
      (conda ? conda.depends.map(condaRequirement) : requires.map(splitRequirement)).flatMap((edge) => edge ?? []),
    ]),
  );
}

/** Every package that the roots lead to, with the one before it on a shortest path. A root has none. */
export function reachable(
  graph: ReadonlyMap<string, readonly { name: string }[]>,
  roots: readonly string[],
): Map<string, string | undefined> {
  const previous = new Map<string, string | undefined>(
    roots.filter((name) => graph.has(name)).map((name) => [name, undefined]),
  );
  for (const name of previous.keys()) {
    for (const edge of graph.get(name) ?? []) {
      if (graph.has(edge.name) && !previous.has(edge.name)) previous.set(edge.name, name);
    }
  }
  return previous;
}

/** The dependency graph of a snapshot's packages, with look-ups in both directions. */
export class Dependencies {
  readonly graph: Graph;
  readonly edges: readonly Edge[];
  private readonly incoming: Map<string, Edge[]>;
  private readonly fromProject: Map<string, string | undefined>;
  private readonly fromAnywhere: Map<string, string | undefined>;

  constructor(readonly packages: Snapshot['packages']) {
    this.graph = dependencyGraph(packages);
    this.edges = [...this.graph].flatMap(([from, list]) =>
      list.filter(({ name }) => name !== from).map((edge) => ({ ...edge, from })),
    );
    this.incoming = groupBy(this.edges, ({ name }) => name);
    const names = Object.keys(packages).filter((name) => !packages[name]?.own);
    // A project whose requirements are in setup.py declares them only through its own distribution.
    const direct = names.filter(
      (name) => packages[name]?.declared || this.edgesTo(name).some(({ from }) => packages[from]?.own),
    );
    this.fromProject = reachable(this.graph, direct);
    this.fromAnywhere = reachable(
      this.graph,
      names.filter((name) => !this.edgesTo(name).length),
    );
  }

  edgesTo(name: string): readonly Edge[] {
    return this.incoming.get(name) ?? [];
  }

  dependents(name: string): string[] {
    return unique(this.edgesTo(name).map(({ from }) => from));
  }

  /** The packages themselves, and all that depend on one of them, however indirectly. */
  withDependents(names: readonly string[]): string[] {
    const found = new Set(names);
    for (const name of found) for (const { from } of this.edgesTo(name)) found.add(from);
    return [...found];
  }

  get hasDirectRequirements(): boolean {
    return this.fromProject.size > 0;
  }

  isNeeded(name: string): boolean {
    return this.fromProject.has(name);
  }

  /** The shortest path from a direct requirement, or failing that from a package that nothing requires. */
  chain(name: string): string[] {
    const previous = this.isNeeded(name) ? this.fromProject : this.fromAnywhere;
    const path = [name];
    for (let step = previous.get(name); step !== undefined; step = previous.get(step)) path.unshift(step);
    return path;
  }

  /** The name with its version. */
  label(name: string): string {
    return `${name} ${this.packages[name]?.version ?? ''}`.trim();
  }
}
