import type { Finding } from '../report/finding.js';
import type { Snapshot } from './snapshot-schema.js';

export interface CondaOwner {
  readonly name: string;
  readonly version: string;
}

/** The conda package that installed each distribution. Their names can differ, as `pytorch` and `torch` do. */
export function condaOwners(condaPackages: Snapshot['condaPackages'] = {}): Map<string, CondaOwner> {
  return new Map(
    Object.entries(condaPackages).flatMap(([name, { version, provides = [] }]) =>
      provides.map((distribution) => [distribution, { name, version }] as const),
    ),
  );
}

/** Whether a change is that of a conda package. A distribution can have the same name, as with `tzdata`. */
export function isCondaChange({ subject, before, after }: Finding, old: Snapshot, now: Snapshot): boolean {
  const [was, is] = [old.condaPackages[subject]?.version, now.condaPackages[subject]?.version];
  return (was ?? is) !== undefined && before === was && after === is;
}
