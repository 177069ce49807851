import { dependencyGraph, type Edge } from '../baseline/dependency-graph.js';
import { rangeAllows } from '../packaging/range.js';
import type { ChangeSet } from '../diagnosis/search/change-set.js';
import { type PackageSet, withVersions } from '../baseline/package-set.js';
import { withoutUnneeded } from '../baseline/required-packages.js';
import type { Releases } from './releases.js';
import { isUnresolved } from './unresolved.js';

/** A release's requirements can lead to further changes, but a chain longer than this is not worth a trial. */
const MAX_ROUNDS = 6;

/**
 * A set of packages with some of them at other versions, and with the others moved as far as their requirements demand.
 * Undefined where a release cannot be fetched, or does not fit.
 */
export async function fitReleases(
  releases: Releases,
  changes: ChangeSet,
  start: PackageSet,
  versions: ReadonlyMap<string, string>,
): Promise<PackageSet | undefined> {
  // What is broken at either end already is not this release's doing.
  const known = new Set(
    [changes.before, changes.after].flatMap(unmetRequirements).map(({ from, name }) => `${from} ${name}`),
  );
  const optional = new Set([...changes.sideEffects].filter((name) => !versions.has(name)));
  // The project's own requirement of a culprit is what the fix is going to change.
  const counts = ({ from, name }: Edge): boolean => !known.has(`${from} ${name}`) && !start[from]?.own;
  let packages = withVersions(start, versions);
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const described = await releases.describe(packages);
    if (isUnresolved(described)) return undefined;
    packages = withoutUnneeded(described.packages, optional);
    const unmet = unmetRequirements(packages).filter(counts);
    if (!unmet.length) return packages;
    const moves = new Map<string, string>();
    for (const edge of unmet) {
      const name = versions.has(edge.name) ? edge.from : edge.name;
      const version =
        name === edge.name ? await versionMeeting(edge, releases, changes) : otherEnd(name, packages, changes);
      if (version === undefined || versions.has(name)) return undefined;
      if (!(name in packages)) optional.add(name);
      moves.set(name, version);
    }
    packages = withVersions(packages, moves);
  }
  return undefined;
}

/** A package that does not accept the release goes to the version that it has on the other side of the changes. */
function otherEnd(name: string, packages: PackageSet, { before, after }: ChangeSet): string | undefined {
  return [before, after].map((side) => side[name]?.version).find((version) => version !== packages[name]?.version);
}

function unmetRequirements(packages: PackageSet): Edge[] {
  return [...dependencyGraph(packages)].flatMap(([from, edges]) =>
    edges
      .filter((edge) => !(edge.name in packages && rangeAllows(edge, packages[edge.name]?.version)))
      .map((edge) => ({ ...edge, from })),
  );
}

/** A release that is at hand, or else the newest that the installer finds. */
async function versionMeeting(
  edge: Edge,
  releases: Releases,
  { before, after }: ChangeSet,
): Promise<string | undefined> {
  const atHand = [after, before].flatMap((side) => side[edge.name]?.version ?? []);
  return atHand.find((version) => rangeAllows(edge, version)) ?? releases.newest(edge.name, edge.specifier);
}
