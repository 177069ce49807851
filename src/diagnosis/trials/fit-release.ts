import { dictionary } from '../../base/collections.js';
import { dependencyGraph, type Edge } from '../../baseline/dependency-graph.js';
import { rangeAllows } from '../../packaging/range.js';
import { ChangeSet } from '../search/change-set.js';
import { Unavailable } from './release-store.js';
import { withoutUnneeded } from '../search/required-packages.js';
import { type Packages, Workbench } from './workbench.js';

/** A release's requirements can lead to further changes, but a chain longer than this is not worth a trial. */
const MAX_ROUNDS = 6;

/**
 * A set of packages with some of them at other versions, and with the others moved as far as their requirements demand.
 * Undefined where a release cannot be fetched, or does not fit.
 */
export async function fitReleases(
  bench: Workbench,
  changes: ChangeSet,
  start: Packages,
  versions: ReadonlyMap<string, string>,
): Promise<Packages | undefined> {
  // What is broken at either end already is not this release's doing.
  const known = new Set(
    [changes.before, changes.after].flatMap(unmetRequirements).map(({ from, name }) => `${from} ${name}`),
  );
  const optional = new Set([...changes.followers].filter((name) => !versions.has(name)));
  let packages = withVersions(start, versions);
  try {
    for (let round = 0; round < MAX_ROUNDS; round++) {
      packages = withoutUnneeded((await bench.snapshotOf(packages)).packages, optional);
      const unmet = unmetRequirements(packages).filter(({ from, name }) => !known.has(`${from} ${name}`));
      if (!unmet.length) return packages;
      const moves = new Map<string, string>();
      for (const edge of unmet) {
        const name = versions.has(edge.name) ? edge.from : edge.name;
        const version = name === edge.name ? await versionMeeting(edge, bench, changes) : changes.before[name]?.version;
        if (version === undefined || versions.has(name)) return undefined;
        if (!(name in packages)) optional.add(name);
        moves.set(name, version);
      }
      packages = withVersions(packages, moves);
    }
  } catch (error) {
    if (!(error instanceof Unavailable)) throw error;
  }
  return undefined;
}

export function withVersions(packages: Packages, versions: Iterable<readonly [string, string]>): Packages {
  return dictionary([
    ...Object.entries(packages),
    ...[...versions].map(([name, version]) => [name, { version }] as const),
  ]);
}

function unmetRequirements(packages: Packages): Edge[] {
  return [...dependencyGraph(packages)].flatMap(([from, edges]) =>
    edges
      .filter((edge) => !(edge.name in packages && rangeAllows(edge, packages[edge.name]?.version)))
      .map((edge) => ({ ...edge, from })),
  );
}

/** A release that is at hand, or else the newest that the installer finds. */
async function versionMeeting(edge: Edge, bench: Workbench, { before, after }: ChangeSet): Promise<string | undefined> {
  const atHand = [after, before].flatMap((side) => side[edge.name]?.version ?? []);
  return atHand.find((version) => rangeAllows(edge, version)) ?? bench.newest(edge.name, edge.specifier);
}
