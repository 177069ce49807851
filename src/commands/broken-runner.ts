import type { TestRun } from '../testing/test-run.js';
import { finding } from '../report/finding.js';
import type { Report } from '../report/report.js';
import { createReport } from '../report/verdict.js';
import type { Session } from './session.js';

/** The report of a command whose runner failed before it started anything in an environment. */
export function brokenRunnerReport(
  session: Session,
  { name, command }: { name: string; command: string },
  run: TestRun,
): Report {
  const failed = finding(
    'test-failed',
    'test',
    `${name} itself failed before it ran a test, so \`${command}\` says nothing about the project's packages.`,
    {
      error: run.error?.text,
      fix: `Read the output of ${name} above, and check its configuration.`,
    },
  );
  const skipped = [{ section: 'packages', reason: `${name} left no environment to compare with a baseline.` }] as const;
  return {
    ...createReport(session, { findings: [failed], skipped }),
    test: { command, outcome: 'failed', blame: 'undecided', runs: 1, wholeRuns: 1 },
  };
}
