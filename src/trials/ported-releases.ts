// The same packages on another minor release of Python. Pure ones stay as they are, compiled ones are fetched for that
// Python, and what it cannot have, or needs besides, is replaced or added as an installer would do it.
import type { Edge } from '../baseline/dependency-graph.js';
import { indexVersion, type PackageSet, unmetRequirements } from '../baseline/package-set.js';
import { activeRequirements } from '../environment/active-requirements.js';
import type { Distribution, Environment } from '../environment/environment.js';
import { onPython, type OtherPython } from '../environment/other-pythons.js';
import { rangeAllows } from '../packaging/range.js';
import { type Requirement, splitRequirement } from '../packaging/requirement.js';
import { requirementFor } from '../resolver/package-installer.js';
import { type RaisedReleases, raiseTogether } from './raise-together.js';
import { upgradesFrom } from './release-list.js';
import type { ReleaseStore, StoredRelease } from './release-store.js';
import type { ReleaseFiles } from './releases.js';
import type { TrialContext } from './trial-context.js';
import { isUnresolved, type Unresolved, unresolved } from './unresolved.js';

export interface Ported {
  readonly releases: ReadonlyMap<string, StoredRelease>;
  /** The packages that have another release than the one that was asked for. */
  readonly substitutes: readonly string[];
}

/** A release that is added can need more. */
const MAX_ROUNDS = 8;

/** An egg has no tags, so its files have to tell. */
export function isCompiled({ distribution: { tags }, files }: StoredRelease): boolean {
  return tags.length ? tags.some((tag) => !/^py\d/.test(tag)) : files.some((path) => /\.(?:so|pyd)$/.test(path));
}

export class PortedReleases {
  private readonly store: ReleaseStore;
  private readonly environment: Environment;

  constructor(
    private readonly context: TrialContext,
    private readonly releases: ReleaseFiles,
    private readonly python: OtherPython,
  ) {
    this.environment = onPython(context.inspection.environment, python);
    this.store = releases.storeFor(python);
  }

  async filesOf(packages: PackageSet): Promise<Ported | Unresolved> {
    const found = await Promise.all(Object.keys(packages).map((name) => this.releaseOf(name, packages)));
    const releases = new Map<string, StoredRelease>();
    for (const release of found) {
      if (isUnresolved(release)) return release;
      releases.set(release.distribution.name, release);
    }
    const excused = [
      ...this.unmetIn(this.releases.installed(), this.context.inspection.environment).map(({ name }) => name),
      // A trial goes beyond the project's own ranges on purpose.
      ...unmetRequirements(packages).flatMap(({ from, name }) => (packages[from]?.own && name in packages ? name : [])),
    ];
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const unmet = this.unmetIn(releases, this.environment).filter(({ name }) => !excused.includes(name));
      if (!unmet.length) {
        const isReplaced = (own: string): boolean => releases.get(own)?.distribution.version !== packages[own]?.version;
        return { releases, substitutes: Object.keys(packages).filter((own) => !packages[own]?.own && isReplaced(own)) };
      }
      const wanted = new Map(unmet.map((item) => [item.name, item.name + this.rangeOf(item.name, releases)]));
      const fetched = await this.store.fetch(wanted);
      if (isUnresolved(fetched)) return fetched;
      for (const [own, release] of fetched) releases.set(own, release);
    }
    return unresolved({
      cause: 'conflict',
      detail: `the packages do not fit together on Python ${this.python.version}`,
    });
  }

  /** The releases that these take along on that Python. */
  raise(wanted: ReadonlyMap<string, string>): Promise<RaisedReleases | Unresolved> {
    const versionOf = (name: string): string | undefined =>
      indexVersion(this.context.inspection.snapshot.packages[name]);
    return raiseTogether(wanted, {
      versionOf,
      laterReleases: async (name) => {
        const version = versionOf(name) ?? '';
        return upgradesFrom(version, (await this.releases.listFor(this.python.version, name, version)) ?? []);
      },
      requirementsWith: async (versions) => {
        const fetched = await this.store.fetch(new Map([...versions].map((pin) => [pin[0], pin.join('==')])));
        if (isUnresolved(fetched)) return fetched;
        return this.requirementsIn(new Map([...this.releases.installed(), ...fetched]), this.environment);
      },
    });
  }

  /** Where a release does not support this Python, the nearest earlier one that does. */
  private async releaseOf(name: string, packages: PackageSet): Promise<StoredRelease | Unresolved> {
    const entry = packages[name] ?? {};
    const installed = this.releases.installed().get(name);
    const isInstalled = installed && (entry.own ?? installed.distribution.version === entry.version);
    if (isInstalled && (entry.own ?? (!isCompiled(installed) && this.supports(installed.distribution)))) {
      return installed;
    }
    const version = indexVersion(entry);
    const exact = requirementFor(name, entry, this.context.projectFolder);
    if (!exact) return unresolved({ cause: 'unavailable', name, why: 'no-source' });
    const listed = version ? await this.releases.listFor(this.python.version, name, version) : undefined;
    const isUnsupported = listed
      ? !listed.some((item) => item.version === version && !item.isUnfit)
      : isInstalled && !this.supports(installed.distribution);
    const fetched = await this.store.fetch(new Map([[name, isUnsupported && version ? `${name}<${version}` : exact]]));
    return isUnresolved(fetched)
      ? fetched
      : (fetched.get(name) ?? unresolved({ cause: 'unavailable', name, why: 'does-not-install' }));
  }

  private supports({ requiresPython = '' }: Distribution): boolean {
    return rangeAllows({ specifier: requiresPython }, this.python.version);
  }

  private requirementsIn(releases: ReadonlyMap<string, StoredRelease>, environment: Environment): Edge[] {
    const distributions = new Map([...releases].map(([name, { distribution }]) => [name, distribution]));
    const withExtras = this.context.project.manifests.flatMap(({ declarations }) => declarations);
    const active = activeRequirements({ ...environment, distributions }, withExtras);
    return [...active].flatMap(([from, lines]) =>
      lines.flatMap((line) => splitRequirement(line) ?? []).map((item) => ({ ...item, from })),
    );
  }

  private unmetIn(releases: ReadonlyMap<string, StoredRelease>, environment: Environment): Requirement[] {
    return this.requirementsIn(releases, environment).filter(
      (item) => !releases.has(item.name) || !rangeAllows(item, releases.get(item.name)?.distribution.version),
    );
  }

  private rangeOf(name: string, releases: ReadonlyMap<string, StoredRelease>): string {
    const ranges = this.requirementsIn(releases, this.environment).filter((item) => item.name === name);
    return ranges.flatMap(({ specifier }) => specifier || []).join();
  }
}
