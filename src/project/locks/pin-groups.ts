import { groupBy } from '../../base/collections.js';
import type { Declaration, Pin, PinGroup } from '../project.js';
import type { MarkerJudge } from '../../packaging/marker.js';
import { allows } from '../../packaging/range.js';

export type Edge = Pick<Declaration, 'name' | 'extras' | 'specifier' | 'marker'>;

/** Every node that the roots lead to. Each pair of node and extra is followed once, since cycles occur. */
export function walk<N, E>(
  roots: readonly E[],
  follow: (edge: E) => { node: N; extras: readonly string[] } | undefined,
  edgesOf: (node: N, extra: string) => readonly E[],
): N[] {
  const visited = new Map<N, string[]>();
  const queue = [...roots];
  const visit = (node: N, extra: string): void => {
    const extras = visited.get(node);
    if (extras?.includes(extra)) return;
    visited.set(node, extras ? [...extras, extra] : [extra]);
    queue.push(...edgesOf(node, extra));
  };
  for (const edge of queue) {
    const target = follow(edge);
    if (!target) continue;
    visit(target.node, '');
    for (const extra of target.extras) visit(target.node, extra);
  }
  return [...visited.keys()];
}

/** For locks whose packages do not say which group they are in: the pins that each group of the manifest leads to. */
export function groupsFromManifest<N extends { pin: Pin }>(
  declarations: readonly Declaration[],
  nodes: readonly N[],
  holds: MarkerJudge,
  edgesOf: (node: N, extra: string) => readonly Edge[],
): PinGroup[] {
  if (!declarations.length) return [{ group: 'all', pins: nodes.map(({ pin }) => pin) }];
  const byName = groupBy(nodes, ({ pin }) => pin.name);
  const follow = (edge: Edge): { node: N; extras: readonly string[] } | undefined => {
    const forks = byName.get(edge.name);
    const node = forks?.findLast(({ pin }) => allows(edge, pin.version)) ?? forks?.[0];
    return node && { node, extras: edge.extras };
  };
  const applying = (edges: readonly Edge[], extra: string): Edge[] =>
    edges.filter(({ marker }) => holds(marker, { extra: [extra] }));
  return [...groupBy(declarations, ({ group }) => group)].map(([group, roots]) => ({
    group,
    pins: walk(applying(roots, ''), follow, (node, extra) => applying(edgesOf(node, extra), extra)).map(
      ({ pin }) => pin,
    ),
  }));
}

/** For locks whose packages list their groups. */
export function groupsFromEntries(members: readonly { group: string; pin: Pin }[]): PinGroup[] {
  return [...groupBy(members, ({ group }) => group)].map(([group, found]) => ({
    group,
    pins: found.map(({ pin }) => pin),
  }));
}
