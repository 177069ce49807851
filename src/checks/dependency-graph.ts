import type { Snapshot } from '../model/snapshot.js';
import { splitRequirement, type Requirement } from '../packaging/requirement.js';

/** Each package's requirements in force. An edge may lead to a package that is not installed. */
export type Graph = ReadonlyMap<string, readonly Requirement[]>;

export function dependencyGraph(packages: Snapshot['packages']): Graph {
  return new Map(
    Object.entries(packages).map(([name, { requires = [] }]) => [
      name,
      requires.flatMap((line) => splitRequirement(line) ?? []),
    ]),
  );
}

/** Every package that the roots lead to, with the one before it on a shortest path. A root has none. */
export function reachable(graph: Graph, roots: readonly string[]): Map<string, string | undefined> {
  const previous = new Map<string, string | undefined>(
    roots.filter((name) => graph.has(name)).map((name) => [name, undefined]),
  );
  for (const name of previous.keys()) {
    for (const edge of graph.get(name) ?? [])
      if (graph.has(edge.name) && !previous.has(edge.name)) previous.set(edge.name, name);
  }
  return previous;
}
