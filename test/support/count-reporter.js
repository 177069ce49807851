import { writeFileSync } from 'node:fs';

/** Leaves the real counts where .ci/run prints them from. A suite that could not load counts as a failure. */
export default class CountReporter {
  onRunComplete(_, { numPassedTests, numFailedTests, numRuntimeErrorTestSuites, numPendingTests }) {
    const skipped = numPendingTests ? `, ${numPendingTests} skipped` : '';
    const line = `${numPassedTests} passed, ${numFailedTests + numRuntimeErrorTestSuites} failed${skipped}\n`;
    if (process.env.TEST_RESULTS) writeFileSync(process.env.TEST_RESULTS, line);
  }
}
