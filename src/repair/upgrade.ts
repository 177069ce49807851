// A newer release of one package, with which a culprit can stay.
import type { Culprit } from '../diagnosis/verdict.js';
import type { Failure } from '../testing/failures.js';
import type { CodeLine } from './code-owners.js';

export interface Upgrade {
  readonly name: string;
  readonly from: string;
  /** The lowest release that has passed, and the first later one that fails again. */
  readonly lowest: string;
  readonly limit?: string;
  /** The range to declare, and the release that an install then gives. */
  readonly range: string;
  readonly installed: string;
  /** The lock's tool can move it without an edit of the manifest. */
  readonly isOnlyLocked: boolean;
  readonly cures: readonly Culprit[];
  /** Absent where only another upgrade requires this one. */
  readonly clears?: ClearedFailure;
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
}

export function boundsOf({ lowest, limit }: Pick<Upgrade, 'lowest' | 'limit'>): string {
  return `>=${lowest}${limit ? `,<${limit}` : ''}`;
}

export const requirementOf = (upgrade: Upgrade): string => upgrade.name + boundsOf(upgrade);
