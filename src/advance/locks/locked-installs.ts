// What one environment would have if it were installed from a refreshed lock.
import { packageSetKey, type PackageSet } from '../../baseline/package-set.js';
import type { Snapshot } from '../../baseline/snapshot-schema.js';
import type { Inspection } from '../../environment/inspection.js';
import { splitRequirement } from '../../packaging/requirement.js';
import type { Project } from '../../project/project.js';
import { finding } from '../../report/finding.js';
import type { TrialTools } from '../../trials/trial-tools.js';
import { isUnresolved, type Unresolved, unresolved } from '../../trials/unresolved.js';
import type { Installs } from '../installs.js';
import type { HoldReason } from '../release-vetting.js';
import type { VettedResolution } from '../vetted-resolution.js';
import type { LockRefresh } from './lock-refresh.js';
import { NoLockFound, RefreshFailure } from './lock-writer.js';
import { highestPins, packagesFromLocks, packagesUnder, replacedByJob } from './locked-packages.js';

export interface LockedEnvironment {
  readonly project: Project;
  readonly inspection: Inspection;
}

/** A new release can require packages that no installed group had, and those can require more. */
const MAX_DEPTH = 5;

export class LockedInstalls implements Installs {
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
      return isUnresolved(result) ? result : result.resolution.inspection.snapshot.packages;
    } catch (error) {
      if (!(error instanceof RefreshFailure)) throw error;
      return unresolved({ cause: error instanceof NoLockFound ? 'conflict' : 'set-up', detail: error.message });
    }
  };

  async choose(packages: PackageSet, pins: readonly string[]): Promise<VettedResolution<Snapshot> | Unresolved> {
    const result = await this.under(pins);
    if (isUnresolved(result)) return result;
    if (packageSetKey(result.resolution.inspection.snapshot.packages) !== packageSetKey(packages)) {
      return unresolved({ cause: 'set-up', detail: 'the new lock has other packages than those that have passed' });
    }
    for (const pin of [...pins, ...this.refused.map(({ constraint }) => constraint)]) this.refresh.held.add(pin);
    return { ...result, resolution: await this.record(result.resolution) };
  }

  /** Throws a RefreshFailure where no lock can be written under the pins. */
  async under(pins: readonly string[]): Promise<VettedResolution<LockedEnvironment> | Unresolved> {
    const locks = await this.refresh.under([...pins, ...this.refused.map(({ constraint }) => constraint)]);
    const { project } = locks.resolution;
    const locked = [project, this.refresh.setup.original].map(highestPins);
    const unlocked = pins.find((line) => locked.every((all) => !((splitRequirement(line)?.name ?? '') in all)));
    if (unlocked) return unresolved({ cause: 'set-up', detail: `no lock has the package of \`${unlocked}\`` });

    const inspection = await this.installFrom(project);
    if (!isUnresolved(inspection)) {
      return { ...locks, resolution: { project, inspection }, applied: [...this.refused, ...locks.applied] };
    }
    const reason = await this.holdReasonFor(inspection);
    if (!reason) return inspection;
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
