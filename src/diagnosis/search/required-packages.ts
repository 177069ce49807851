import { dictionary } from '../../base/collections.js';
import { dependencyGraph } from '../../baseline/dependency-graph.js';
import type { Packages } from '../trials/workbench.js';

/**
 * The packages that `roots` lead to, themselves included. A requirement that belongs to an extra counts only while
 * something asks for that extra.
 */
export function requiredPackages(packages: Packages, roots: readonly string[]): Set<string> {
  const graph = dependencyGraph(packages);
  const found = new Set<string>();
  const visited = new Set<string>();

  function visit(name: string, extra: string | undefined): void {
    if (!(name in packages) || visited.has(`${name}[${extra ?? ''}]`)) return;
    visited.add(`${name}[${extra ?? ''}]`);
    found.add(name);
    for (const edge of graph.get(name) ?? []) {
      const edgeExtra = /^extra == "(.*)"$/.exec(edge.marker ?? '')?.[1];
      // The extras of the project itself are recorded only where they are in use.
      if (edgeExtra !== extra && !packages[name]?.own) continue;
      for (const wanted of [undefined, ...edge.extras]) visit(edge.name, wanted);
    }
  }

  for (const name of roots) {
    const extras = (packages[name]?.declared ?? []).flatMap((entry) => /^\[(.*?)\]/.exec(entry)?.[1]?.split(',') ?? []);
    for (const extra of [undefined, ...extras]) visit(name, extra);
  }
  return found;
}

/** Leaves out those of the `optional` packages that none of the others requires. */
export function withoutUnneeded(packages: Packages, optional: ReadonlySet<string>): Packages {
  const roots = Object.keys(packages).filter((name) => !optional.has(name));
  const needed = requiredPackages(packages, roots);
  return dictionary(Object.entries(packages).filter(([name]) => needed.has(name)));
}
