import { dictionary } from '../base/collections.js';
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

/** Where trials can choose between two patch releases of Python, the search treats it as one more package of this name. */
export const INTERPRETER = 'python';

/** `packages`, on the interpreter that `source` has. */
export function withInterpreterOf(source: PackageSet, packages: PackageSet): PackageSet {
  const version = source[INTERPRETER]?.version;
  const others = dictionary(Object.entries(packages).filter(([name]) => name !== INTERPRETER));
  return version === undefined ? others : withVersions(others, [[INTERPRETER, version]]);
}
