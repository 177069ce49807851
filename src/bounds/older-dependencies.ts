// An old release rarely caps its dependencies, so it can break with theirs of today although nothing is wrong with it.
import { dependencyGraph, reachable } from '../baseline/dependency-graph.js';
import type { ListedRelease } from '../diagnosis/search/first-bad.js';
import type { PackageSet } from '../diagnosis/search/package-set.js';
import type { Releases } from '../diagnosis/trials/releases.js';
import { rangeAllows } from '../packaging/range.js';
import { compareVersionTexts, isFinalRelease } from '../packaging/version.js';

/** Packages that are released together reach the index within this time. */
const SAME_DAY = 86_400_000;

/**
 * Older versions for what a release depends on: those of its own day, and then the lowest that it names. `mayTake` says
 * which versions the project's own requirements allow.
 */
export async function olderDependencies(
  releases: Releases,
  packages: PackageSet,
  { name, uploaded }: { readonly name: string; readonly uploaded: string | undefined },
  mayTake: (name: string, version: string) => boolean,
): Promise<Map<string, string>[]> {
  const graph = dependencyGraph(packages);
  const family = [...reachable(graph, [name]).keys()];
  const [ofItsDay, lowest] = [new Map<string, string>(), new Map<string, string>()];
  for (const other of family.filter((member) => member !== name)) {
    const { version: present = '', source, own } = packages[other] ?? {};
    const edges = (graph.get(name) ?? []).filter((edge) => edge.name === other);
    const isUsable = ({ version, yanked, hasWheel }: ListedRelease): boolean =>
      hasWheel === true &&
      !yanked &&
      isFinalRelease(version) &&
      compareVersionTexts(version, present) <= 0 &&
      mayTake(other, version) &&
      edges.every((edge) => rangeAllows(edge, version));
    const usable = (source ?? own) ? [] : ((await releases.list(other, present)) ?? []).filter(isUsable);
    const then =
      usable.findLast((release) => Date.parse(release.uploaded ?? '') <= Date.parse(uploaded ?? '') + SAME_DAY) ??
      usable[0];
    if (then && then.version !== present) ofItsDay.set(other, then.version);
    if (edges.length && usable[0] && usable[0].version !== present) lowest.set(other, usable[0].version);
  }
  return [ofItsDay, lowest].filter(({ size }) => size);
}
