// What a run says about one failure. The tests' own outcomes decide, so a coverage floor does not disturb a partial run.
import { type Failure, failuresOf, isSameError, isTest } from '../testing/failures.js';
import type { TestError, TestResult, TestRun } from '../testing/test-run.js';
import { isUnresolved, type Unresolved } from './unresolved.js';

/** Only the first two are evidence. A trial that could not be made, or did not use its packages, is `unresolved`. */
export type TrialOutcome = 'pass' | 'same-failure' | 'other-failure' | 'unresolved';

export interface Judged {
  readonly outcome: TrialOutcome;
  /** How it failed. */
  readonly error?: TestError;
}

export function judge(failure: Failure, run: TestRun | Unresolved): Judged {
  if (isUnresolved(run)) return { outcome: 'unresolved' };
  const failedWith = (error: TestError | undefined): Judged => ({
    outcome: !failure.error || isSameError(failure.error, error) ? 'same-failure' : 'other-failure',
    error,
  });
  const isCollected = run.sessions.length > 0 && run.sessions.every((session) => session.isCollected);
  if (!isTest(failure)) {
    if (run.passed || (failure.kind === 'start' && isCollected)) return { outcome: 'pass' };
    const [first] = failuresOf(run);
    return first && isTest(first) && failure.error
      ? { outcome: 'other-failure', error: first.error }
      : failedWith(run.error);
  }

  const results = resultsFor(failure, run);
  const failed = results.filter(({ outcome }) => outcome === 'failed').map(({ error }) => failedWith(error));
  if (failed[0]) return failed.find(({ outcome }) => outcome === 'same-failure') ?? failed[0];
  if (results.some(({ outcome }) => outcome === 'passed')) return { outcome: 'pass' };

  // A test that is skipped, or whose file does not load, has not passed.
  const obstacle = results[0] ?? allResults(run).find((result) => result.kind !== 'test' && contains(result, failure));
  if (obstacle) {
    const isSameSkip = failure.error?.type === 'skip' && obstacle.outcome === 'skipped';
    return { outcome: isSameSkip ? 'same-failure' : 'other-failure', error: obstacle.error };
  }
  if (run.abnormalEnd) {
    return run.abnormalEnd === failure.error?.type
      ? failedWith(run.error)
      : { outcome: 'other-failure', error: run.error };
  }
  if (!isCollected) return { outcome: run.passed ? 'unresolved' : 'other-failure', error: run.error };
  // A file or a class is reported only when something is wrong with it.
  return { outcome: failure.kind === 'test' ? 'unresolved' : 'pass' };
}

function allResults({ sessions }: TestRun): TestResult[] {
  return sessions.flatMap(({ results }) => [...results.values()]);
}

/** The ids of parameters can be random, or change with a release. Then all cases of the test stand for it. */
function resultsFor({ id }: Failure, run: TestRun): TestResult[] {
  const exact = run.sessions.flatMap(({ results }) => results.get(id) ?? []);
  const [name] = id.split('[');
  return exact.length || name === id ? exact : allResults(run).filter((result) => result.id.split('[')[0] === name);
}

/** Whether a test is inside a folder, a file or a class. */
export function contains({ id: outer }: Pick<Failure, 'id'>, { id }: Pick<Failure, 'id'>): boolean {
  return outer === '' || outer === '.' || ['::', '/', '.'].some((separator) => id.startsWith(outer + separator));
}
