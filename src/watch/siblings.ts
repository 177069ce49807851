// Which other leg's baseline serves a leg that has none yet.
import { compareText, keysOfBoth } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { type BaselineLocation, baselinesBeside } from '../baseline/baseline-file.js';
import { parseBaseline } from '../baseline/baseline-format.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { readIfFile } from '../io/files.js';
import { relativePath } from '../io/paths.js';
import type { Leg } from './leg.js';

export interface NamedBaseline {
  /** Its path, as messages give it. */
  readonly name: string;
  readonly snapshot: Snapshot;
}

/** One that cannot be read is left out, since it is another leg's to report. */
export function readBaselines(location: BaselineLocation): NamedBaseline[] {
  return baselinesBeside(location).flatMap((path) => {
    try {
      const snapshot = parseBaseline(location.baselineTexts?.get(path) ?? readIfFile(path), path);
      return { name: relativePath(location.repositoryFolder, path), snapshot };
    } catch (error) {
      if (error instanceof UserError) return [];
      throw error;
    }
  });
}

export function isOfLeg({ job }: Snapshot, leg: Leg): boolean {
  return job?.name === leg.job && !differingKeys(job.matrix, leg.matrix).length;
}

function differingKeys(a: Leg['matrix'], b: Leg['matrix']): string[] {
  return keysOfBoth(a, b).filter((key) => a[key] !== b[key]);
}

type Target = Pick<Snapshot, 'python' | 'platform'>;

/**
 * Another job may install other things on purpose, so only this job's baselines count. Those of a set-up from before
 * `watch` name no job, and serve where they are of the same system. The manual tells people to call their own `local`.
 */
export function nearestSibling(
  baselines: readonly NamedBaseline[],
  leg: Leg,
  target: Target | undefined,
): NamedBaseline | undefined {
  const isRelated = ({ name, snapshot: { job, platform } }: NamedBaseline): boolean =>
    job ? job.name === leg.job : platform.os === target?.platform.os && !name.endsWith('/local.json');
  const distances = new Map(baselines.map((item) => [item, distance(item.snapshot, leg, target)]));
  return baselines
    .filter(isRelated)
    .sort((a, b) => (distances.get(a) ?? 0) - (distances.get(b) ?? 0) || compareText(b.name, a.name))
    .at(0);
}

/** Each value of the matrix that differs weighs more than the system, and that more than any step of Python. */
function distance({ job, python, platform }: Snapshot, { matrix }: Leg, target: Target | undefined): number {
  const minor = (version: string): number => Number(version.split('.')[1]) || 0;
  const differing = job ? differingKeys(job.matrix, matrix).length : Object.keys(matrix).length + 1;
  const steps = target ? Math.abs(minor(python.version) - minor(target.python.version)) : 0;
  return differing * 1000 + (platform.os === target?.platform.os ? 0 : 100) + steps;
}
