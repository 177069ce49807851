import { dictionary, keysOfBoth } from '../base/collections.js';
import { rangeAllows } from '../packaging/range.js';
import { parseVersion } from '../packaging/version.js';
import { dependencyGraph, type Edge } from './dependency-graph.js';
import type { Package, Snapshot } from './snapshot-schema.js';

/** The packages of one trial, by name. Only the version and the source of each entry decide what is installed. */
export type PackageSet = Snapshot['packages'];

/** What tells one release of a package from another. */
function releaseKey({ own, version, source }: Package): string {
  return own ? 'own' : [version, source?.type, source?.commit].filter(Boolean).join(' ');
}

/** Whether both are the same release, or both are absent. */
export function isSameRelease(a: Package | undefined, b: Package | undefined): boolean {
  return a && b ? releaseKey(a) === releaseKey(b) : a === b;
}

/** The packages that are not the same release in both sets. */
export function differingPackages(a: PackageSet, b: PackageSet): string[] {
  return keysOfBoth(a, b).filter((name) => !isSameRelease(a[name], b[name]));
}

const keys = new WeakMap<PackageSet, string>();

/** Equal for two sets that install the same releases. */
export function packageSetKey(packages: PackageSet): string {
  const lines = (): string[] => Object.entries(packages).map(([name, entry]) => `${name} ${releaseKey(entry)}`);
  const key = keys.get(packages) ?? lines().sort().join('\n');
  keys.set(packages, key);
  return key;
}

/** The requirements among a set's packages that it does not meet. */
export function unmetRequirements(packages: PackageSet): Edge[] {
  return [...dependencyGraph(packages)].flatMap(([from, edges]) =>
    edges
      .filter((edge) => !(edge.name in packages && rangeAllows(edge, packages[edge.name]?.version)))
      .map((edge) => ({ ...edge, from })),
  );
}

/** The version of a release from an index, where a range can be made from it. */
export function indexVersion(entry: Package | undefined): string | undefined {
  const parsed = entry?.source ? undefined : parseVersion(entry?.version ?? '');
  return parsed && !parsed.local ? entry?.version : undefined;
}

export function withVersions(packages: PackageSet, versions: Iterable<readonly [string, string]>): PackageSet {
  return dictionary([
    ...Object.entries(packages),
    ...[...versions].map(([name, version]) => [name, { version }] as const),
  ]);
}
