import type { TestCounts } from '../failures.js';
import type { TestResult } from '../test-run.js';

/** What PyGuard knows of a test framework outside the test process. Its adapter for the inside is in `python/`. */
export interface Framework {
  /** The failed test that a line of the framework's output names. */
  readonly failureIn: (line: string) => Pick<TestResult, 'id' | 'kind'> | undefined;
  /** The command that runs one test. Undefined where the `words` of the process that ran it have an option that may matter. */
  readonly commandFor: (id: string, words: readonly string[]) => string[] | undefined;
  /** The counts in the closing lines of its output. */
  readonly countsIn: (output: readonly string[]) => TestCounts | undefined;
}
