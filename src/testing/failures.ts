import { uniqueBy } from '../base/collections.js';
import type { TestError, TestResult, TestRun, TestSession } from './test-run.js';

/** One thing that went wrong in a run, and gets a blame of its own. */
export interface Failure {
  readonly id: string;
  /** With `start`, the framework failed before it knew its tests. With `command`, no single test is at fault. */
  readonly kind: TestResult['kind'] | 'start' | 'command';
  /** Without it, every way of failing counts as this failure. */
  readonly error?: TestError;
  readonly seconds: number;
  readonly session?: TestSession;
}

export interface TestCounts {
  readonly passed: number;
  readonly failed: number;
  readonly skipped: number;
}

export function failuresOf(run: TestRun): Failure[] {
  if (run.passed) return [];
  const ofTests = run.sessions.flatMap((session) =>
    [...session.results.values()].filter(({ outcome }) => outcome === 'failed').map((item) => ({ ...item, session })),
  );
  if (ofTests.length) return uniqueBy(ofTests, ({ id }) => id);
  const { error, seconds } = run;
  const session = run.sessions.at(-1);
  if (session && !session.isCollected) {
    return [{ id: `the start of ${session.framework}`, kind: 'start', error, seconds: 0, session }];
  }
  return [commandFailure(error, seconds)];
}

export function commandFailure(error: TestError | undefined, seconds: number): Failure {
  return { id: 'the command', kind: 'command', error, seconds };
}

/** Whether it is a test, or a file or class of tests. */
export function isTest({ kind }: Pick<Failure, 'kind'>): boolean {
  return kind !== 'command' && kind !== 'start';
}

/** Undefined where no test framework was seen. A file that does not load counts as one test. */
export function countTests({ sessions }: Pick<TestRun, 'sessions'>): TestCounts | undefined {
  if (!sessions.length) return undefined;
  const outcomes = sessions.flatMap(({ results }) => [...results.values()].map(({ outcome }) => outcome));
  const count = (wanted: TestResult['outcome']): number => outcomes.filter((outcome) => outcome === wanted).length;
  return { passed: count('passed'), failed: count('failed'), skipped: count('skipped') };
}

/** The error without what differs from run to run: paths, times and counts. */
export function signatureOf(error: TestError | undefined): string {
  return (error?.text ?? '')
    .split(' ')
    .filter((word) => !/[\\/]/.test(word))
    .join(' ')
    .replace(/\d+/g, '0');
}

/** Messages can hold random data, so the same exception from the same line of the project is the same error too. */
export function isSameError(a: TestError | undefined, b: TestError | undefined): boolean {
  if (a?.type !== b?.type) return false;
  if (a?.type === 'hang' || a?.type === 'crash') return true;
  return signatureOf(a) === signatureOf(b) || (a?.location !== undefined && a.location === b?.location);
}
