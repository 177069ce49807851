import { dictionary } from '../../base/collections.js';
import type { Package, Snapshot } from '../../baseline/snapshot-schema.js';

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

/** Equal for two sets that install the same releases. */
export function packageSetKey(packages: PackageSet): string {
  return Object.entries(packages)
    .map(([name, entry]) => `${name} ${releaseKey(entry)}`)
    .sort()
    .join('\n');
}

export function withVersions(packages: PackageSet, versions: Iterable<readonly [string, string]>): PackageSet {
  return dictionary([
    ...Object.entries(packages),
    ...[...versions].map(([name, version]) => [name, { version }] as const),
  ]);
}
