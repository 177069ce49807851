import { Dependencies, dependencyGraph, reachable } from '../baseline/dependency-graph.js';
import { holdableVersions } from '../baseline/held-versions.js';
import { hasCondaPackages, isSameRelease, type PackageSet, packageSetKey } from '../baseline/package-set.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { splitRequirement } from '../packaging/requirement.js';
import { compareVersionTexts } from '../packaging/version.js';
import { lockInUse } from '../project/lock-in-use.js';
import type { Project } from '../project/project.js';
import type { Releases } from '../trials/releases.js';
import { isUnresolved, unresolved, type Unresolved } from '../trials/unresolved.js';
import type { Installs } from './installs.js';
import { snapshotWith } from './next-baseline.js';
import type { ReleaseVetting } from './release-vetting.js';
import { ENDLESS_HOLDS, holdBackReleases, type VettedResolution } from './vetted-resolution.js';

/** The newest packages that a set of pins allows, without young, yanked and vulnerable releases. */
export class VettedInstalls implements Installs {
  readonly fixedLock: string | undefined;
  readonly installUnder: Installs['installUnder'];
  private readonly results = new Map<string, VettedResolution<PackageSet>>();

  constructor(
    private readonly releases: Releases,
    private readonly vetting: Pick<ReleaseVetting, 'holdReasonsFor'>,
    private readonly baseline: PackageSet,
    private readonly present: Snapshot,
    private readonly project: Project,
  ) {
    this.fixedLock = lockInUse(project, present)?.file;
    this.installUnder = this.fixedLock ? undefined : (constraints) => this.under(constraints);
  }

  async choose(packages: PackageSet): Promise<VettedResolution<Snapshot> | Unresolved> {
    const resolution = await snapshotWith(this.releases, this.project, this.present, packages);
    if (isUnresolved(resolution)) return resolution;
    const vetted = this.results.get(packageSetKey(hasCondaPackages(packages) ? resolution.packages : packages));
    if (vetted) return { ...vetted, resolution };
    return { resolution, applied: [], unavoidable: await this.vetting.holdReasonsFor(resolution.packages) };
  }

  private async under(lines: readonly string[]): Promise<PackageSet | Unresolved> {
    const pinned = lines.length ? await this.resolveBelow(lines) : this.present.packages;
    if (isUnresolved(pinned)) return pinned;
    const vetted = await holdBackReleases(pinned, {
      holdReasonsFor: (packages) => this.vetting.holdReasonsFor(packages),
      resolveUnder: async (constraints) => {
        const resolved = await this.resolveBelow([...lines, ...constraints]);
        return isUnresolved(resolved) ? undefined : resolved;
      },
    });
    if (!vetted) return unresolved({ cause: 'set-up', detail: ENDLESS_HOLDS });
    const described =
      vetted.resolution === this.present.packages ? this.present : await this.releases.describe(vetted.resolution);
    if (isUnresolved(described)) return described;
    this.results.set(packageSetKey(described.packages), vetted);
    return described.packages;
  }

  /** A job can narrow its install on the command line, as a matrix does, so no package goes beyond where it has been. */
  private async resolveBelow(constraints: readonly string[]): Promise<PackageSet | Unresolved> {
    const rising = await this.freeToRise(constraints);
    const versions = holdableVersions(this.present);
    const upperLimits = Object.entries(versions).flatMap(([name, version]) => {
      const highest = [version, this.baseline[name]?.version ?? version].sort(compareVersionTexts).at(-1) ?? version;
      return highest.includes('+') || rising.includes(name) ? [] : `${name}<=${highest}`;
    });
    const dependencies = new Dependencies(this.present.packages);
    const affected = dependencies.withDependents(constraints.flatMap((line) => splitRequirement(line)?.name ?? []));
    const undeclared = affected.filter((name) => name in versions && !dependencies.dependents(name).length);
    return this.releases.resolve({ constraints: [...constraints, ...upperLimits], undeclared });
  }

  /** The packages with a lower bound, and all that they require, as far as the resolver and not the job has kept them back. */
  private async freeToRise(constraints: readonly string[]): Promise<string[]> {
    const { packages } = this.present;
    const raised = constraints.flatMap((line) => (line.includes('>=') ? (splitRequirement(line)?.name ?? []) : []));
    const unconstrained = raised.length ? await this.releases.resolve({}) : {};
    if (isUnresolved(unconstrained)) return [];
    return [...reachable(dependencyGraph(packages), raised).keys()].filter((name) =>
      isSameRelease(unconstrained[name], packages[name]),
    );
  }
}
