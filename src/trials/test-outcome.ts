// What a trial says about one failure. The tests' own outcomes decide, so a coverage floor does not disturb a partial run.
import { type Failure, failuresOf, isTest } from '../testing/failures.js';
import type { TestError, TestResult, TestRun } from '../testing/test-run.js';
import type { Scope, Trial } from './trial.js';
import { isUnresolved, type Unresolved } from './unresolved.js';

export interface TestOutcome {
  /** `unknown` is for a trial that did not get to the test, or was not made. */
  readonly status: 'passed' | 'failed' | 'unknown';
  readonly error?: TestError;
}

const PASSED: TestOutcome = { status: 'passed' };
const UNKNOWN: TestOutcome = { status: 'unknown' };
const failedWith = (error: TestError | undefined): TestOutcome => ({ status: 'failed', error });

export function outcomeOf(failure: Failure, trial: Trial | Unresolved): TestOutcome {
  if (isUnresolved(trial) || !covers(trial.scope, failure)) return UNKNOWN;
  const { run } = trial;
  if (!isTest(failure)) return outcomeOfCommand(failure, run);
  if (run.loggedFailures?.some(({ id }) => id === failure.id)) return failedWith(undefined);

  const results = resultsFor(failure, trial);
  const failed = results.find(({ outcome }) => outcome === 'failed');
  if (failed) return failedWith(failed.error);
  if (results.some(({ outcome }) => outcome === 'passed')) return PASSED;
  // A test that is skipped, or whose file does not load, has not passed.
  const obstacle = results[0] ?? outerResults(run).find((result) => contains(result, failure));
  if (obstacle) return failedWith(obstacle.error);
  if (run.isHandedOver) return UNKNOWN;
  if (run.abnormalEnd || !isCollected(run)) return run.passed ? UNKNOWN : failedWith(run.error);
  // A file or a class is reported only when something is wrong with it.
  const hasRunAll = run.passed || run.sessions.every(({ isComplete }) => isComplete);
  return failure.kind !== 'test' && hasRunAll ? PASSED : UNKNOWN;
}

function covers({ selection, launch, occurrence = 0 }: Scope, failure: Failure): boolean {
  if (!selection) return true;
  if (launch && occurrence !== (failure.occurrence ?? 0)) return false;
  return failure.kind === 'start' || selection.tests.includes(failure.id) || selection.files.includes(failure.id);
}

function isCollected({ sessions }: TestRun): boolean {
  return sessions.length > 0 && sessions.every((session) => session.isCollected);
}

function outcomeOfCommand({ kind }: Failure, run: TestRun): TestOutcome {
  if (run.passed || (kind === 'start' && isCollected(run))) return PASSED;
  return failedWith(failuresOf(run)[0]?.error);
}

const outerResultsOfRun = new WeakMap<TestRun, TestResult[]>();

/** The files and classes of a run that did not load or were skipped. Thousands of failures may ask for them. */
function outerResults(run: TestRun): TestResult[] {
  const found = outerResultsOfRun.get(run) ?? allResults(run).filter(({ kind }) => kind !== 'test');
  outerResultsOfRun.set(run, found);
  return found;
}

function allResults({ sessions }: TestRun): TestResult[] {
  return sessions.flatMap(({ results }) => [...results.values()]);
}

function resultsFor({ id, kind, occurrence = 0 }: Failure, { run, scope }: Trial): TestResult[] {
  const exact = run.sessions.flatMap(({ results }) => results.get(id) ?? []);
  if (exact.length) return kind !== 'test' || scope.launch ? exact : exact.slice(occurrence, occurrence + 1);
  // The ids of parameters can be random, or change with a release. Then all cases of the test stand for it.
  const [name] = id.split('[');
  if (name === id || !run.sessions.every(({ isComplete }) => isComplete)) return [];
  return allResults(run).filter((result) => result.id.split('[')[0] === name);
}

/** Whether a test is inside a folder, a file or a class. */
export function contains({ id: outer }: Pick<Failure, 'id'>, { id }: Pick<Failure, 'id'>): boolean {
  return outer === '' || outer === '.' || ['::', '/', '.'].some((separator) => id.startsWith(outer + separator));
}
