// Puts what the trials of the job's tools have shown into the report of a failed command.
import { type Finding, isCulprit, isPackageChange, isTestResult, isVerifiable } from '../report/finding.js';
import type { Report } from '../report/report.js';
import { withSuspectTools } from '../wording/surroundings.js';
import { withSkipped } from '../wording/watch-wording.js';
import { blameTools, type ToolCase } from './blame-tools.js';

/** The report, with a tool's culprit in place of what it says about a failure for which it has none. */
export async function withToolBlame(report: Report, toolCase: ToolCase): Promise<Report> {
  const { test, findings, parts } = report;
  const isOpen = test?.outcome === 'failed' && test.blame !== 'flaky' && !findings.some(isCulprit);
  // Only a whole run would show which tests fail in a run that was handed over.
  if (!isOpen || toolCase.run.passed || (toolCase.run.isHandedOver && test.failures)) return report;
  const { report: found, skipped, suspects = [] } = await blameTools(toolCase);
  if (!found?.test) return withSkipped(withSuspectTools(report, toolCase.runner.display, suspects), skipped);
  const failed = parts?.filter((part) => part.test?.outcome === 'failed');
  // A tool that is installed beside the project has a finding of its change too.
  const named = found.findings.flatMap(({ subject, tool }) => (subject === tool ? subject : []));
  const others = findings
    .filter((item) => !isTestResult(item) && !(isPackageChange(item) && named.includes(item.subject)))
    .map((item) =>
      besideToolCulprit(item, found.test?.blame === 'dependencies' && toolCase.session.settings['allow-verified']),
    );
  return {
    ...report,
    findings: [
      ...found.findings.map((item) => ({ ...item, environments: failed?.map(({ name }) => name) })),
      ...others,
    ],
    skipped: [...report.skipped, ...found.skipped],
    test: { ...found.test, runs: found.test.runs + test.runs },
    parts: parts?.map((part) => (failed?.includes(part) ? { ...part, test: found.test } : part)),
  };
}

/** Where the command passes under the tool's pins, the other changes have broken nothing. */
function besideToolCulprit(item: Finding, hasPassed: boolean): Finding {
  if (item.rule === 'install-failed') return { ...item, fix: undefined };
  return hasPassed && isVerifiable(item) ? { ...item, excused: true, harmless: true } : item;
}
