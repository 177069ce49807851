// The search for the cause of one failure. It only decides: whoever drives it makes the trials.
import { uniqueBy } from '../../base/collections.js';
import type { TrialOutcome } from '../../trials/trial-outcome.js';
import type { AppliedChanges, ChangeSet } from './change-set.js';
import { type Interval, isolate, type Isolated } from './isolate.js';
import { type Search, TrialHistory } from './trial-history.js';

/** What guides the search. No hint is reported before a trial has shown it. */
export interface Hints {
  /** The changes that the error points to, and those that the rest of the output does. The likeliest come first. */
  readonly strong: readonly string[];
  readonly weak: readonly string[];
  /** The changes whose packages the failed test imports, where that is known. */
  readonly imported?: readonly string[];
  /** The changes that the project asked for. Its code may well depend on them. */
  readonly requested: readonly string[];
  /** What an earlier search had left to try. */
  readonly leftOver?: readonly string[];
  /** The changes among which a culprit may have a partner. Without it, that is any change. */
  readonly related?: readonly string[];
  /** How many more runs must agree before a package, or the code, is blamed. */
  readonly repeats: { readonly culprit: number; readonly code: number };
}

/** Changes that can only move together, and make the failure appear. */
export interface Culprit extends Interval {
  readonly names: readonly string[];
  /** The changes without which it does not fail. */
  readonly partners: readonly string[];
}

export type Verdict =
  | { readonly kind: 'culprit'; readonly culprits: readonly Culprit[] }
  /** It fails with the changes of `baseline` too: in the same way for `code`. */
  | { readonly kind: 'code' | 'fails-otherwise'; readonly baseline: AppliedChanges }
  | { readonly kind: 'flaky' }
  /** The packages that failed now fail in another way. */
  | { readonly kind: 'not-reproduced' }
  /** The trials gave too little evidence. The changes of `passing` have passed. */
  | { readonly kind: 'open'; readonly passing?: AppliedChanges };

/**
 * A test that fails at random must follow this order by chance to get a package accused, and then pass under the pins.
 * Whatever its rate of failure, that happens in fewer than 1 of 100 searches.
 */
const CONFIRMATION = ['fail', 'pass', 'pass', 'fail', 'pass', 'pass', 'fail'] as const;
export const MAX_REPEATS = { culprit: CONFIRMATION.length, code: 5 } as const;

/** How many suspects are tried in vain, before the baseline and again after it, until halving takes over. */
const WRONG_GUESSES = 2;

/** Finds one cause of a failure that has been seen with all changes applied. Another cause may be hidden behind it. */
export function* blameFailure(changes: ChangeSet, hints: Hints): Search<Verdict> {
  const history = new TrialHistory(changes.all);
  const guessable = (names: readonly string[]): string[] =>
    names.filter((name) => changes.all.has(name) && !changes.added.includes(name));
  const strong = guessable(hints.strong);
  const weak = guessable(hints.weak);
  const baselines = baselinesOf(changes, hints.requested);

  const guesses = [
    hints.leftOver ?? [],
    ...strong.slice(0, WRONG_GUESSES).map((name) => [name]),
    guessable(hints.imported ?? []),
  ];
  const first = yield* firstPassing(history, [...guesses.map((names) => changes.without(names)), ...baselines]);
  if (!first) return yield* withoutPassingSet(changes, history, baselines, hints.repeats.code);

  const left = changes.candidates.length - first.size;
  // A flaky test would send the halving astray, so it is cheaper to find out now.
  const doubt = left > 4 ? contradiction(yield* history.repeat(changes.all), 'fail', first) : undefined;
  if (doubt) return doubt;
  const others = left > 2 ? [...strong.slice(WRONG_GUESSES), ...weak].filter((name) => !first.has(name)) : [];
  const second = yield* firstPassing(
    history,
    others.slice(0, WRONG_GUESSES).map((name) => changes.without([name])),
  );

  const found = yield* isolate(changes, history, { passing: second ?? first, failing: changes.all });
  if (!found.isMinimal) return { kind: 'open', passing: history.largestPassing };
  for (const expected of CONFIRMATION.slice(0, hints.repeats.culprit)) {
    const outcome = yield* history.repeat(expected === 'pass' ? found.passing : found.failing);
    const verdict = contradiction(outcome, expected, found.passing);
    if (verdict) return verdict;
  }
  return { kind: 'culprit', culprits: yield* withPartners(changes, history, found, hints.related) };
}

/** The package sets that are tried as the baseline: with all that the project asked for, with what it added, and with no change. */
function baselinesOf(changes: ChangeSet, requested: readonly string[]): AppliedChanges[] {
  const asked = requested.filter((name) => changes.all.has(name));
  const sets = [[...asked, ...changes.added], changes.added, []].map((names) => changes.closure(names));
  const smaller = uniqueBy(sets, ({ size }) => size).filter(({ size }) => size < changes.candidates.length);
  return smaller.length ? smaller : [changes.all];
}

function* firstPassing(history: TrialHistory, sets: readonly AppliedChanges[]): Search<AppliedChanges | undefined> {
  for (const applied of sets) if ((yield* history.outcomeOf(applied)) === 'pass') return applied;
  return undefined;
}

/** The verdict that follows when a repeated trial does not give the outcome that it gave before. */
function contradiction(
  outcome: TrialOutcome,
  expected: 'pass' | 'fail',
  passing?: AppliedChanges,
): Verdict | undefined {
  if (outcome === 'unresolved') return { kind: 'open', passing };
  if ((outcome === 'pass') !== (expected === 'pass')) return { kind: 'flaky' };
  return outcome === 'other-failure' ? { kind: 'not-reproduced' } : undefined;
}

function* withoutPassingSet(
  changes: ChangeSet,
  history: TrialHistory,
  baselines: readonly AppliedChanges[],
  repeats: number,
): Search<Verdict> {
  const outcomes: TrialOutcome[] = [];
  for (const applied of baselines) outcomes.push(yield* history.outcomeOf(applied));
  if (outcomes.includes('unresolved')) return { kind: 'open' };
  const baseline = baselines[outcomes.lastIndexOf('same-failure')];
  if (!baseline) {
    const verdict = contradiction(yield* history.repeat(changes.all), 'fail');
    return verdict ?? { kind: 'fails-otherwise', baseline: baselines[0] ?? changes.all };
  }
  for (let count = 0; count < repeats; count++) {
    const outcome = yield* history.repeat(baseline);
    if (outcome === 'unresolved') break;
    const verdict = contradiction(outcome, 'fail');
    if (verdict) return verdict;
  }
  return { kind: 'code', baseline };
}

/** Where the culprit passes without the other changes, it needs some of them to fail. Returns it together with those. */
function* withPartners(
  changes: ChangeSet,
  history: TrialHistory,
  culprit: Isolated,
  related: readonly string[] = changes.candidates,
): Search<Culprit[]> {
  const unrelated = changes.without(related.filter((name) => !changes.added.includes(name)));
  const kept = [...culprit.passing].filter((name) => unrelated.has(name));
  const together = [culprit];
  for (let last = culprit; last.isMinimal;) {
    const alone = changes.closure([...kept, ...together.flatMap(({ names }) => names)]);
    if (alone.size >= last.failing.size || (yield* history.outcomeOf(alone, true)) !== 'pass') break;
    last = yield* isolate(changes, history, { passing: alone, failing: last.failing }, true);
    if (last.isMinimal) together.push(last);
  }
  const members = together.flatMap(({ names }) => names);
  return together.map(({ names, passing, failing }) => ({
    names,
    passing,
    failing,
    partners: members.filter((name) => !names.includes(name)),
  }));
}
