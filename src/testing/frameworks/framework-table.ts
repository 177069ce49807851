import { uniqueBy } from '../../base/collections.js';
import type { Failure, TestCounts } from '../failures.js';
import type { FrameworkName } from '../test-run.js';
import type { Framework } from './framework.js';
import { pytest } from './pytest.js';
import { unittest } from './unittest.js';

export const FRAMEWORKS: Readonly<Record<FrameworkName, Framework>> = { pytest, unittest };

/** The failed tests that the log of an unobserved run names. */
export function failuresInLog(output: readonly string[]): Failure[] {
  const found = Object.values(FRAMEWORKS).flatMap(({ failureIn }) => output.flatMap((line) => failureIn(line) ?? []));
  return uniqueBy(found, ({ id }) => id).map((item) => ({ ...item, seconds: 0 }));
}

export function countsInLog(output: readonly string[]): TestCounts | undefined {
  return Object.values(FRAMEWORKS)
    .map(({ countsIn }) => countsIn(output))
    .find(Boolean);
}
