import type { Variables } from '../../base/runtime.js';
import type { Snapshot } from '../../baseline/snapshot-schema.js';
import type { OtherPython } from '../../environment/other-pythons.js';
import type { Finding } from '../../report/finding.js';
import type { CondaPlace } from '../conda/conda-prefix.js';
import type { StoredRelease } from '../release-store.js';
import type { ReleaseFiles } from '../releases.js';
import type { TrialContext } from '../trial-context.js';
import type { Change, Setup } from '../trial.js';
import type { Unresolved } from '../unresolved.js';

/** What a trial needs to have a set-up. Each factor gives its own part. */
export interface Preparation {
  readonly releases?: ReadonlyMap<string, StoredRelease>;
  readonly substitutes?: readonly string[];
  readonly interpreter?: OtherPython;
  readonly conda?: CondaPlace;
  readonly variables?: Variables;
}

/** One kind of thing that a trial can vary. */
export interface Factor {
  /** The changes of this kind that it can undo. `changes` has all differences from the baseline. */
  readonly reversible: (baseline: Snapshot, changes: readonly Finding[]) => Promise<Change[]> | Change[];
  /** `earlier` is what the factors before it in the table have prepared. */
  readonly prepare: (setup: Setup, earlier: Preparation) => Promise<Preparation | Unresolved> | Preparation;
}

export type OpenFactor = (context: TrialContext, releases: ReleaseFiles) => Factor;

/** The names of one factor's changes that a set-up undoes. */
export function takenBackOf(factor: Change['factor'], { takenBack }: Setup): string[] {
  return takenBack.flatMap((change) => (change.factor === factor ? change.name : []));
}
