import type { TestCounts } from '../failures.js';
import type { TestResult } from '../test-run.js';

/** What PyGuard knows of a test framework outside the test process. Its adapter for the inside is in `python/`. */
export interface Framework {
  /** The failed test that a line of the framework's output names. */
  readonly failureIn: (line: string) => Pick<TestResult, 'id' | 'kind'> | undefined;
  /** The command that runs one test. `words` are those of the process that ran it. */
  readonly commandFor: (id: string, words: readonly string[]) => string[];
  /** The counts in the closing lines of its output. */
  readonly countsIn: (output: readonly string[]) => TestCounts | undefined;
}
