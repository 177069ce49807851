import type { TrialOutcome } from '../../trials/trial-outcome.js';
import type { AppliedChanges } from './change-set.js';

export interface NextTrial {
  readonly applied: AppliedChanges;
  /** How many times this trial has been made before. */
  readonly attempt: number;
  /** The verdict stands without it, so it gives way when time is short. */
  readonly isOptional?: boolean;
}

/** A step of a search. It yields each trial that it needs, is given the outcome, and returns what it has found. */
export type Search<Result> = Generator<NextTrial, Result, TrialOutcome>;

const keyOf = (applied: AppliedChanges): string => [...applied].sort().join();

/** The outcomes that a search has been given so far. */
export class TrialHistory {
  /** The largest set of changes that has passed. */
  largestPassing?: AppliedChanges;
  private readonly outcomes = new Map<string, TrialOutcome[]>();

  /** The failure has been seen once, with the changes of `failing`. */
  constructor(failing: AppliedChanges) {
    this.outcomes.set(keyOf(failing), ['same-failure']);
  }

  /** Makes the trial, unless it has been made before. */
  *outcomeOf(applied: AppliedChanges, isOptional = false): Search<TrialOutcome> {
    return this.outcomes.get(keyOf(applied))?.[0] ?? (yield* this.repeat(applied, isOptional));
  }

  *repeat(applied: AppliedChanges, isOptional = false): Search<TrialOutcome> {
    const earlier = this.outcomes.get(keyOf(applied)) ?? [];
    const outcome = yield { applied, attempt: earlier.length, isOptional };
    this.outcomes.set(keyOf(applied), [...earlier, outcome]);
    if (outcome === 'pass' && applied.size >= (this.largestPassing?.size ?? 0)) this.largestPassing = applied;
    return outcome;
  }
}
