import { type Dictionary, dictionary, keysOfBoth } from '../base/collections.js';
import { allowsBuild, condaRequirement } from '../packaging/conda.js';
import { rangeAllows } from '../packaging/range.js';
import type { Requirement } from '../packaging/requirement.js';
import { parseVersion } from '../packaging/version.js';
import { dependencyGraph, type Edge } from './dependency-graph.js';
import type { Package } from './snapshot-schema.js';

/** The build of a conda package, with its match specs. Only a search has these, and no baseline. */
export interface CondaRelease {
  readonly build?: string;
  readonly depends: readonly string[];
  readonly constrains: readonly string[];
}

export type Release = Package & { readonly conda?: CondaRelease };

/** The packages of one trial, by name. Only each entry's version, source and build decide what is installed. */
export type PackageSet = Dictionary<Release>;

/** In such a set, conda's packages take the place of the distributions that they install. */
export function hasCondaPackages(packages: PackageSet): boolean {
  return Object.values(packages).some(({ conda }) => conda);
}

/** What tells one release of a package from another. */
function releaseKey({ own, version, source, conda }: Release): string {
  return own ? 'own' : [version, source?.type, source?.commit, conda?.build].filter(Boolean).join(' ');
}

/** Whether both are the same release, or both are absent. */
export function isSameRelease(a: Release | undefined, b: Release | undefined): boolean {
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

export function meets(requirement: Requirement, release: Release | undefined): boolean {
  if (!release) return false;
  return rangeAllows(requirement, release.version) && allowsBuild(requirement.build, release.conda?.build);
}

/** The requirements among a set's packages that it does not meet. */
export function unmetRequirements(packages: PackageSet): Edge[] {
  return [...dependencyGraph(packages)].flatMap(([from, edges]) => {
    const constraints = packages[from]?.conda?.constrains.flatMap((spec) => condaRequirement(spec) ?? []) ?? [];
    return [...edges, ...constraints.filter(({ name }) => packages[name]?.conda)]
      .filter((edge) => !meets(edge, packages[edge.name]))
      .map((edge) => ({ ...edge, from }));
  });
}

/** The version of a release from an index, where a range can be made from it. */
export function indexVersion(entry: Release | undefined): string | undefined {
  const parsed = (entry?.source ?? entry?.conda) ? undefined : parseVersion(entry?.version ?? '');
  return parsed && !parsed.local ? entry?.version : undefined;
}

export function withVersions(packages: PackageSet, versions: Iterable<readonly [string, string]>): PackageSet {
  return dictionary([
    ...Object.entries(packages),
    ...[...versions].map(([name, version]) => [name, { version }] as const),
  ]);
}
