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
  /** A command can run one test id in several sessions. This counts the earlier ones. */
  readonly occurrence?: number;
}

export interface TestCounts {
  readonly passed: number;
  readonly failed: number;
  readonly skipped: number;
}

/** Equal for the same failure in two runs. */
export function failureKey({ id, occurrence = 0 }: Failure): string {
  return `${occurrence} ${id}`;
}

/** The tests of a run that have this outcome. */
export function testsWith(outcome: TestResult['outcome'], { sessions }: Pick<TestRun, 'sessions'>): Failure[] {
  const found = sessions.flatMap((session, index) =>
    [...session.results.values()].flatMap((result) => {
      if (result.outcome !== outcome) return [];
      const earlier = result.kind === 'test' ? sessions.slice(0, index) : [];
      return { ...result, session, occurrence: earlier.filter(({ results }) => results.has(result.id)).length };
    }),
  );
  return uniqueBy(found, failureKey);
}

export function failuresOf(run: TestRun): Failure[] {
  if (run.passed) return [];
  const ofTests = testsWith('failed', run);
  if (ofTests.length) return ofTests;
  if (run.loggedFailures?.length) return run.loggedFailures.map((item) => ({ ...item, seconds: 0 }));
  const { error, seconds } = run;
  const session = run.sessions.at(-1);
  if (session && !session.isCollected) {
    return [{ id: `the start of ${session.framework}`, kind: 'start', error, seconds: 0, session }];
  }
  return [commandFailure(error, seconds)];
}

function commandFailure(error: TestError | undefined, seconds: number): Failure {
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

/** Messages can hold random data, so the same exception from the same places is the same error too. */
export function isSameError(a: TestError | undefined, b: TestError | undefined): boolean {
  if (a?.type !== b?.type) return false;
  if (a?.type === 'hang' || a?.type === 'crash') return true;
  if (signatureOf(a) === signatureOf(b)) return true;
  return a?.location !== undefined && a.location === b?.location && a.origin === b.origin;
}

/** Whether all that is wrong with a test is that it was skipped. */
export function isSkip({ error }: { readonly error?: TestError }): boolean {
  return error?.type === 'skip';
}
