import { uniqueBy } from '../../base/collections.js';
import { countTests, type TestCounts } from '../failures.js';
import type { FrameworkName, TestResult, TestRun } from '../test-run.js';
import type { Framework } from './framework.js';
import { pytest } from './pytest.js';
import { unittest } from './unittest.js';

export const FRAMEWORKS: Readonly<Record<FrameworkName, Framework>> = { pytest, unittest };

/** The failed tests that the log of an unobserved run names. */
export function failuresInLog(output: readonly string[]): Pick<TestResult, 'id' | 'kind'>[] {
  const found = Object.values(FRAMEWORKS).flatMap(({ failureIn }) => output.flatMap((line) => failureIn(line) ?? []));
  return uniqueBy(found, ({ id }) => id);
}

/** The tests of a run, as the observer counted them or else as its log does. */
export function countsOf(run: TestRun): TestCounts | undefined {
  return countTests(run) ?? countsInLog(run.output);
}

export function countsInLog(output: readonly string[]): TestCounts | undefined {
  return Object.values(FRAMEWORKS)
    .map(({ countsIn }) => countsIn(output))
    .find(Boolean);
}
