import { dictionary } from '../base/collections.js';
import { dependencyGraph } from './dependency-graph.js';
import type { PackageSet } from './package-set.js';

/**
 * The packages that `roots` lead to, themselves included. A requirement that belongs to an extra counts only while
 * something asks for that extra.
 */
export function requiredPackages(packages: PackageSet, roots: readonly string[]): Set<string> {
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
export function withoutUnneeded(packages: PackageSet, optional: ReadonlySet<string>): PackageSet {
  const roots = Object.keys(packages).filter((name) => !optional.has(name));
  const needed = requiredPackages(packages, roots);
  return dictionary(Object.entries(packages).filter(([name]) => needed.has(name)));
}
