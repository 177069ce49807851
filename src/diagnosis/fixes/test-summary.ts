// The counts and the list of failures in a report's `test`.
import { compareText } from '../../base/collections.js';
import { LIMITS } from '../../base/limits.js';
import { truncate } from '../../base/text.js';
import type { TestSummary } from '../../report/report.js';
import type { Diagnosis } from '../diagnose.js';
import { countTests, isTest, type TestCounts } from '../../testing/failures.js';
import { countsInLog } from '../../testing/frameworks/framework-table.js';
import type { TestRun } from '../../testing/test-run.js';
import { contains } from '../../trials/trial-outcome.js';
import { isUnresolved } from '../../trials/unresolved.js';

export function countsOf(run: TestRun | undefined): TestCounts | undefined {
  return run && (countTests(run) ?? countsInLog(run.output));
}

export function summarizeFailures(
  diagnosis: Diagnosis,
  quoteId: (id: string) => string,
): Pick<TestSummary, 'counts' | 'failures'> {
  const failures = diagnosis.failures.filter(({ failure }) => isTest(failure));
  if (!failures.length) {
    return { counts: diagnosis.failures[0]?.failure.kind === 'command' ? countsOf(diagnosis.run) : undefined };
  }
  return {
    counts: { ...otherCounts(diagnosis), failed: failures.length },
    failures: failures
      .map(({ failure, blame, culprits }) => ({
        id: truncate(quoteId(failure.id), 500),
        blame,
        culprits: culprits.length ? [...culprits] : undefined,
      }))
      .sort((a, b) => compareText(a.id, b.id))
      .slice(0, LIMITS.listedFailures),
  };
}

/** The first run may have stopped early. The closing one has all tests, of which those that had failed are left out. */
function otherCounts({ run, closingRun, failures }: Diagnosis): Omit<TestCounts, 'failed'> {
  if (!closingRun || isUnresolved(closingRun) || !closingRun.sessions.length) {
    return { passed: 0, skipped: 0, ...countsOf(run) };
  }
  const failed = new Set(failures.map(({ failure }) => failure.id));
  const outer = failures.flatMap(({ failure }) => (failure.kind === 'file' || failure.kind === 'group' ? failure : []));
  const others = closingRun.sessions
    .flatMap(({ results }) => [...results.values()])
    .filter((result) => !failed.has(result.id) && !outer.some((failure) => contains(failure, result)));
  const passed = others.filter(({ outcome }) => outcome === 'passed').length;
  return { passed, skipped: others.length - passed };
}
