// Delta debugging: moves a set of changes that passes and a larger one that fails towards each other.
import type { AppliedChanges, ChangeSet } from './change-set.js';
import type { Search, TrialHistory } from './trial-history.js';

/** Two sets of changes, of which the smaller passes and the larger fails. */
export interface Interval {
  readonly passing: AppliedChanges;
  readonly failing: AppliedChanges;
}

export interface Isolated extends Interval {
  /** The changes that make the difference. */
  readonly names: readonly string[];
  /** None of them can be applied alone. Otherwise trials that were no evidence have kept some of them together. */
  readonly isMinimal: boolean;
}

/** Among more changes than this, trying them in pairs would take too long. */
const MAX_CHANGES_FOR_PAIRS = 6;

export function* isolate(
  changes: ChangeSet,
  history: TrialHistory,
  start: Interval,
  isOptional = false,
): Search<Isolated> {
  let { passing, failing } = start;
  for (;;) {
    const steps = stepsBetween(changes, passing, failing);
    const outcomes = new Set<string>();
    for (const applied of setsBetween(changes, { passing, failing }, steps)) {
      if (applied.size <= passing.size || applied.size >= failing.size) continue;
      const outcome = yield* history.outcomeOf(applied, isOptional);
      outcomes.add(outcome);
      if (outcome === 'pass') passing = applied;
      else if (outcome === 'same-failure') failing = applied;
      else continue;
      break;
    }
    if (outcomes.has('pass') || outcomes.has('same-failure')) continue;
    // Two changes that each fail alone, in another way, work only together: a new NumPy and the pandas built for it.
    const isMinimal = steps.length <= 2 && !outcomes.has('unresolved');
    return { passing, failing, names: steps.flat().sort(), isMinimal };
  }
}

/** The sets to try, the best first. The middle one halves the interval, and the others are for when it is no evidence. */
function* setsBetween(
  changes: ChangeSet,
  { passing, failing }: Interval,
  steps: string[][],
): Generator<AppliedChanges> {
  const adding = (...some: string[][]): AppliedChanges => changes.closure([...passing, ...some.flat()]);
  const notApplied = changes.candidates.filter((name) => !failing.has(name));
  const middle = steps.length >> 1;
  for (const count of [middle, middle + 1, middle - 1, middle >> 1, (middle + steps.length) >> 1]) {
    yield adding(...steps.slice(0, Math.max(0, count)));
  }
  for (const step of steps) {
    yield adding(step);
    yield changes.without([...notApplied, ...step]);
  }
  if (steps.length > MAX_CHANGES_FOR_PAIRS) return;
  for (const [index, step] of steps.entries()) for (const other of steps.slice(index + 1)) yield adding(step, other);
}

/** What another change needs comes before it, so that each step adds as little as it can. */
function stepsBetween(changes: ChangeSet, passing: AppliedChanges, failing: AppliedChanges): string[][] {
  const missing = [...failing].filter((name) => !passing.has(name));
  const sizes = new Map(missing.map((name) => [name, changes.closure([...passing, name]).size]));
  const placed = new Set(passing);
  const steps: string[][] = [];
  for (const name of missing.sort((a, b) => (sizes.get(a) ?? 0) - (sizes.get(b) ?? 0))) {
    if (placed.has(name)) continue;
    const step = [...changes.closure([...placed, name])].filter((other) => !placed.has(other));
    steps.push(step);
    for (const other of step) placed.add(other);
  }
  return steps;
}
