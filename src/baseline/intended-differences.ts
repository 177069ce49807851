// How an environment is meant to differ from its lock or manifest. A baseline records that among its known problems.
import type { Snapshot } from './snapshot-schema.js';

export const LEFT_OUT = 'left out';
export const REPLACED = 'replaced';
/** Its subject is the lock's file. */
export const NOT_FROM_LOCK = 'not installed from it';

/** The subjects for which a baseline records this difference. */
export function recordedAsIntended(
  baseline: Pick<Snapshot, 'problems'> | undefined,
  difference: typeof LEFT_OUT | typeof REPLACED | typeof NOT_FROM_LOCK,
): string[] {
  return (baseline?.problems ?? []).flatMap(({ rule, subject, detail }) =>
    rule === 'requirement-unmet' && detail === difference ? subject : [],
  );
}
