// The blame, the counts and the list of failures in a report's `test`.
import { compareText } from '../base/collections.js';
import { LIMITS } from '../base/limits.js';
import { truncate } from '../base/text.js';
import { isWhole } from '../diagnosis/checker/claims.js';
import { type JudgedFailure, overallBlame, type Verdict } from '../diagnosis/verdict.js';
import type { TestSummary } from '../report/report.js';
import { failureKey, isSkip, isTest, type TestCounts, testsWith } from '../testing/failures.js';
import { countsOf } from '../testing/frameworks/framework-table.js';
import type { TestRun } from '../testing/test-run.js';
import { contains } from '../trials/test-outcome.js';

export function summarizeFailures(
  verdict: Verdict,
  run: TestRun | undefined,
  quoteId: (id: string) => string,
): Omit<TestSummary, 'runs'> {
  const judged = verdict.failures.filter(({ failure }) => !isSkip(failure));
  const tests = judged.filter(({ failure }) => isTest(failure));
  const observed = verdict.trials.find(
    (trial) => isWhole(trial) && !trial.run.isHandedOver && trial.setup.packages === verdict.trials[0]?.setup.packages,
  )?.run;
  const first = run?.isHandedOver || !run ? (observed ?? run) : run;
  const summary = {
    outcome: 'failed',
    blame: overallBlame({ ...verdict, failures: judged }),
    runsToCulprit: verdict.culprits.length ? verdict.runsToCulprit : undefined,
    unchanged: judged.some((item) => item.blame === 'code' && !item.hasChanges) || undefined,
  } as const;
  if (!tests.length) {
    return { ...summary, counts: first && judged[0]?.failure.kind === 'command' ? countsOf(first) : undefined };
  }
  return {
    ...summary,
    counts: { ...otherCounts(verdict, tests, first), failed: tests.length },
    failures: tests
      .map((item) => ({
        id: truncate(quoteId(item.failure.id), 500),
        file: item.failure.kind === 'file' || undefined,
        blame: item.blame,
        culprits: item.blame === 'dependencies' ? [...item.culprits] : undefined,
        unconfirmed: (item.blame === 'dependencies' && !item.isConfirmed) || undefined,
      }))
      .sort((a, b) => compareText(a.id, b.id))
      .slice(0, LIMITS.listedFailures),
  };
}

/** The first run may have stopped early. The closing one has all tests, of which those that had failed are left out. */
function otherCounts(
  { closing, fix }: Verdict,
  failures: readonly JudgedFailure[],
  first: TestRun | undefined,
): Omit<TestCounts, 'failed'> {
  if (!closing?.run.sessions.length || fix.state === 'breaks' || fix.state === 'skips') {
    return { passed: 0, skipped: 0, ...(first && countsOf(first)) };
  }
  const failed = new Set(failures.map(({ failure }) => failureKey(failure)));
  const outer = failures.flatMap(({ failure }) => (failure.kind === 'test' ? [] : failure));
  const count = (outcome: 'passed' | 'skipped'): number =>
    testsWith(outcome, closing.run).filter(
      (test) => !failed.has(failureKey(test)) && !outer.some((failure) => contains(failure, test)),
    ).length;
  return { passed: count('passed'), skipped: count('skipped') };
}
