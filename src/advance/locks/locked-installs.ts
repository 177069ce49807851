// What one environment would have if it were installed from a refreshed lock.
import { basename } from 'node:path';
import { packageSetKey, type PackageSet } from '../../baseline/package-set.js';
import type { Snapshot } from '../../baseline/snapshot-schema.js';
import type { Inspection } from '../../environment/inspection.js';
import { condaSubdir } from '../../packaging/conda.js';
import type { Project } from '../../project/project.js';
import { finding } from '../../report/finding.js';
import { toCondaRecord } from '../../resolver/conda/conda-record.js';
import type { TrialTools } from '../../trials/trial-tools.js';
import { isUnresolved, type Unresolved, unresolved } from '../../trials/unresolved.js';
import type { Installs } from '../installs.js';
import type { HoldReason } from '../release-vetting.js';
import type { VettedResolution } from '../vetted-resolution.js';
import { constraintOf, type LockRefresh } from './lock-refresh.js';
import { NoLockFound, RefreshFailure } from './lock-writer.js';
import { packagesFromLocks, packagesUnder, replacedByJob } from './locked-packages.js';

export interface LockedEnvironment {
  readonly project: Project;
  readonly inspection: Inspection;
  /** What a trial of it has. */
  readonly packages: PackageSet;
}

/** A new release can require packages that no installed group had, and those can require more. */
const MAX_DEPTH = 5;

export class LockedInstalls implements Installs {
  readonly isLocked = true;
  /** The releases that the installer has refused, as reasons to hold them back. */
  private readonly refused: HoldReason[] = [];

  constructor(
    private readonly refresh: LockRefresh,
    private readonly tools: TrialTools,
    /** The baseline that an environment would get. */
    private readonly record: (environment: LockedEnvironment) => Promise<Snapshot>,
  ) {}

  readonly installUnder = async (constraints: readonly string[]): Promise<PackageSet | Unresolved> => {
    try {
      const result = await this.under(constraints);
      return isUnresolved(result) ? result : result.resolution.packages;
    } catch (error) {
      if (!(error instanceof RefreshFailure)) throw error;
      return unresolved({ cause: error instanceof NoLockFound ? 'conflict' : 'set-up', detail: error.message });
    }
  };

  async choose(packages: PackageSet, pins: readonly string[]): Promise<VettedResolution<Snapshot> | Unresolved> {
    const result = await this.under(pins);
    if (isUnresolved(result)) return result;
    if (packageSetKey(result.resolution.packages) !== packageSetKey(packages)) {
      return unresolved({ cause: 'set-up', detail: 'the new lock has other packages than those that have passed' });
    }
    for (const pin of [...pins, ...this.refused.map(({ constraint }) => constraint)]) this.refresh.held.add(pin);
    return { ...result, resolution: await this.record(result.resolution) };
  }

  /** Throws a RefreshFailure where no lock can be written under the pins. */
  async under(pins: readonly string[]): Promise<VettedResolution<LockedEnvironment> | Unresolved> {
    const locks = await this.refresh.under([...pins, ...this.refused.map(({ constraint }) => constraint)]);
    const { project } = locks.resolution;
    const projects = [project, this.refresh.setup.original];
    const isLocked = (line: string): boolean =>
      projects.some((side) =>
        side.locks.some((lock) => lock.pins.some(({ name }) => name === constraintOf(line, side)?.name)),
      );
    const unlocked = pins.find((line) => !isLocked(line));
    if (unlocked) return unresolved({ cause: 'set-up', detail: `no lock has the package of \`${unlocked}\`` });

    const ofIndex = await this.installFrom(project);
    const resolution = isUnresolved(ofIndex) ? ofIndex : await this.withCondaPackages(project, ofIndex);
    if (!isUnresolved(resolution)) return { ...locks, resolution, applied: [...this.refused, ...locks.applied] };
    const reason = await this.holdReasonFor(resolution);
    if (!reason) return resolution;
    this.refused.push(reason);
    return this.under(pins);
  }

  private async installFrom(project: Project): Promise<Inspection | Unresolved> {
    const { context, releases } = this.tools;
    const { snapshot, environment } = context.inspection;
    const { original } = this.refresh.setup;
    const given = { snapshot, markers: environment.markers, baseline: context.baseline };
    const installed = { ...given, replaced: replacedByJob(original, given) };
    let inspection = await releases.inspect(packagesFromLocks(project, original, installed), project);
    for (let depth = 0; depth < MAX_DEPTH && !isUnresolved(inspection); depth++) {
      const wanted = packagesUnder(project, project, { ...installed, snapshot: inspection.snapshot });
      if (packageSetKey(wanted) === packageSetKey(inspection.snapshot.packages)) break;
      inspection = await releases.inspect(wanted, project);
    }
    return inspection;
  }

  /** The conda packages of a lock take the place of the installed ones. */
  private async withCondaPackages(project: Project, ofIndex: Inspection): Promise<LockedEnvironment | Unresolved> {
    const { context, releases } = this.tools;
    const { prefix, markers } = context.inspection.environment;
    const [lock] = project.locks.filter(({ condaRecords }) => condaRecords);
    if (!lock) return { project, inspection: ofIndex, packages: ofIndex.snapshot.packages };
    const records = lock.condaRecords?.(basename(prefix), condaSubdir(markers));
    const conda = records && releases.openConda?.();
    if (!conda) {
      return unresolved({ cause: 'set-up', detail: `the tests do not run in an environment of \`${lock.file}\`` });
    }
    const wanted = conda.withRecords(await conda.setOf(ofIndex.snapshot), records.map(toCondaRecord));
    const inspection = await releases.inspect(wanted, project);
    return isUnresolved(inspection)
      ? inspection
      : { project, inspection, packages: await conda.setOf(inspection.snapshot) };
  }

  /** Unless the earlier release installs, the fault may be the installer's and not the release's. */
  private async holdReasonFor(obstacle: Unresolved): Promise<HoldReason | undefined> {
    if (obstacle.cause !== 'unavailable' || obstacle.why !== 'does-not-install') return undefined;
    const { context, releases, runner } = this.tools;
    const { name, version: after, detail = '' } = obstacle;
    const before = context.inspection.snapshot.packages[name]?.version;
    const constraint = `${name}<${after ?? ''}`;
    if (!before || !after || this.refused.some((other) => other.constraint === constraint)) return undefined;
    if (!(await releases.newest(name, `==${before}`))) return undefined;
    const error = runner.mask(detail);
    return {
      finding: finding('held-back', name, `${name} ${after} does not install.`, { after, error }),
      constraint,
      before,
    };
  }
}
