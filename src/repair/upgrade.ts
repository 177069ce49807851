// A newer release of one package, with which a culprit can stay.
import type { Culprit } from '../diagnosis/verdict.js';
import type { NewerRelease } from '../project/upgrade-advice.js';
import type { Failure } from '../testing/failures.js';
import type { CodeLine } from './code-owners.js';

export interface Upgrade extends NewerRelease {
  /** The first release after the lowest one that fails again. */
  readonly limit?: string;
  /** The release that an install gives under the range. */
  readonly installed: string;
  readonly cures: readonly Culprit[];
  /** In the order of their releases. There are none where only another upgrade requires this one. */
  readonly clears?: readonly ClearedFailure[];
}

/** The innermost line of a dependency in a traceback, and the project's own innermost line. */
export interface Place {
  readonly inCaller?: CodeLine;
  readonly inProject?: CodeLine;
}

/** It was seen with one release of the upgraded package, and the other one is the lowest that does not show it. */
export interface ClearedFailure {
  readonly failure: Failure;
  readonly place: Place;
  readonly seenWith: string;
  readonly goneWith: string;
  /** The other releases that have come with that one, as a name and a version each. */
  readonly takesAlong: readonly string[];
}

export function boundsOf({ lowest, limit }: Pick<Upgrade, 'lowest' | 'limit'>): string {
  return `>=${lowest}${limit ? `,<${limit}` : ''}`;
}

export const requirementOf = (upgrade: Upgrade): string => upgrade.name + boundsOf(upgrade);
