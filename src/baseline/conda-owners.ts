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
