import { groupBy } from '../../base/collections.js';
import type { MarkerJudge } from '../../packaging/marker.js';
import { rangeAllows } from '../../packaging/range.js';
import type { Declaration, Pin, PinGroup, Selection } from '../project.js';

export const covered = (groups: readonly PinGroup[]): Selection => ({ kind: 'covered', groups });
export const notCovered = (reason: string): Selection => ({ kind: 'not-covered', reason });

export type Edge = Pick<Declaration, 'name' | 'extras' | 'specifier' | 'marker'>;

/** Every node that the roots lead to. Each pair of node and extra is followed once, since cycles occur. */
export function walkDependencies<N, E>(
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
  applies: MarkerJudge,
  edgesOf: (node: N, extra: string) => readonly Edge[],
): Selection {
  if (!declarations.length) return covered([{ group: 'all', pins: nodes.map(({ pin }) => pin) }]);
  const byName = groupBy(nodes, ({ pin }) => pin.name);
  const follow = (edge: Edge): { node: N; extras: readonly string[] } | undefined => {
    const forks = byName.get(edge.name);
    const node = forks?.findLast(({ pin }) => rangeAllows(edge, pin.version)) ?? forks?.[0];
    return node && { node, extras: edge.extras };
  };
  const applying = (edges: readonly Edge[], extra: string): Edge[] =>
    edges.filter(({ marker }) => applies(marker, { extra: [extra] }));
  const groups = [...groupBy(declarations, ({ group }) => group)].map(([group, roots]) => {
    const reached = walkDependencies(applying(roots, ''), follow, (node, extra) =>
      applying(edgesOf(node, extra), extra),
    );
    return { group, pins: reached.map(({ pin }) => pin) };
  });
  return covered(groups);
}

/** For locks whose packages list their groups. */
export function groupsFromEntries(members: readonly { group: string; pin: Pin }[]): Selection {
  const byGroup = groupBy(members, ({ group }) => group);
  return covered([...byGroup].map(([group, found]) => ({ group, pins: found.map(({ pin }) => pin) })));
}
