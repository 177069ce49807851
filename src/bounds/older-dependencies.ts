// An old release rarely caps its dependencies, so it can break with theirs of today although nothing is wrong with it.
import { uniqueBy } from '../base/collections.js';
import { DAY } from '../base/time.js';
import { dependencyGraph, reachable } from '../baseline/dependency-graph.js';
import type { PackageSet } from '../baseline/package-set.js';
import { rangeAllows } from '../packaging/range.js';
import { compareVersionTexts, isFinalRelease } from '../packaging/version.js';
import type { ListedRelease } from '../trials/release-list.js';
import type { Releases } from '../trials/releases.js';

/** Packages that are released together reach the index within this time. */
const RELEASED_TOGETHER = DAY;

/** Chooses among the releases of a dependency, the oldest first. */
type Choice = (usable: readonly ListedRelease[]) => ListedRelease | undefined;

/**
 * Sets of older versions for what a release depends on: everything as it was on the release's own day, only its direct
 * dependencies so, and the lowest that it names. `mayTake` says which versions the project's own requirements allow.
 */
export async function olderDependencies(
  releases: Releases,
  packages: PackageSet,
  { name, uploaded }: { readonly name: string; readonly uploaded: string | undefined },
  mayTake: (name: string, version: string) => boolean,
): Promise<Map<string, string>[]> {
  const graph = dependencyGraph(packages);
  // The nearest dependencies come first, so that it is known by then which of a package's dependents have moved.
  const family = [...reachable(graph, [name])].filter(([member]) => member !== name);
  const all = family.map(([member]) => member);
  const direct = family.flatMap(([member, parent]) => (parent === name ? member : []));

  async function moveBack(names: readonly string[], choose: Choice): Promise<Map<string, string>> {
    const moved = new Map<string, string>();
    for (const member of names) {
      const { version: present = '', source, own } = packages[member] ?? {};
      const ofThoseThatStay = [...graph].flatMap(([from, edges]) =>
        moved.has(from) ? [] : edges.filter((edge) => edge.name === member),
      );
      const isUsable = ({ version, yanked, hasWheel }: ListedRelease): boolean =>
        hasWheel === true &&
        !yanked &&
        isFinalRelease(version) &&
        compareVersionTexts(version, present) <= 0 &&
        mayTake(member, version) &&
        ofThoseThatStay.every((edge) => rangeAllows(edge, version));
      const listed = source || own ? undefined : await releases.list(member, present);
      const chosen = choose(listed?.filter(isUsable) ?? []);
      if (chosen && chosen.version !== present) moved.set(member, chosen.version);
    }
    return moved;
  }

  const lowest: Choice = (usable) => usable[0];
  const ofItsDay: Choice = (usable) =>
    usable.findLast(
      (release) => Date.parse(release.uploaded ?? '') <= Date.parse(uploaded ?? '') + RELEASED_TOGETHER,
    ) ?? lowest(usable);
  const sets = [await moveBack(all, ofItsDay), await moveBack(direct, ofItsDay), await moveBack(direct, lowest)];
  return uniqueBy(sets, (versions) => [...versions].join()).filter(({ size }) => size);
}
