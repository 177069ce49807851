import { readBaseline } from '../baseline/baseline-file.js';
import { inspect, type Inspection } from '../environment/inspection.js';
import { tryStartProbe } from '../environment/start-probe.js';
import { readProject } from '../project/read-project.js';
import type { Report } from '../report/report.js';
import { createReport } from '../report/verdict.js';
import { collapseFailedInstall } from '../sections/drift/failed-install.js';
import { needsInterpreter, runProjectSections, runSections } from '../sections/run-sections.js';
import { reportMissingBase, withEnvironmentDetails } from './check-details.js';

import { type Session, withSettings } from './session.js';

const TEST_SETTINGS = ['test', 'test-result', 'test-log'] as const;

/** A check's report, and the environment that it inspected. */
export interface Checked {
  readonly report: Report;
  readonly inspection?: Inspection;
}

/** PyGuard's main job, from the settings to the verdict. */
export async function checkAndInspect(session: Session): Promise<Checked> {
  // The search for a culprit brings the installers and resolvers, which a check without tests does not need.
  const tests = TEST_SETTINGS.some((name) => session.settings[name]) ? await import('./run-tests.js') : undefined;
  const runner = tests?.openTestRunner(session);
  // Python reads the environment while Node parses the project.
  const start = runner || needsInterpreter(session.settings) ? await tryStartProbe(session) : undefined;
  const project = readProject(session.files, session.settings.locks);
  if (start?.kind === 'base-missing' && runner) throw start.error;
  if (start?.kind !== 'started') {
    const outcome = await runProjectSections({ ...session, project });
    return { report: start ? reportMissingBase(session, outcome, start.error) : createReport(session, outcome) };
  }

  const baseline = readBaseline(session);
  const inspection = await inspect(session, start.probe, project);
  const subject = { project, inspection, baseline: baseline.snapshot };
  const outcome = await runSections({ ...session, ...subject });
  const found = collapseFailedInstall(outcome.findings, project, inspection);
  const tested = runner && (await tests?.runTests(session, runner, subject, found));
  const report = createReport(session, {
    findings: tested?.findings ?? found,
    skipped: [...outcome.skipped, ...(tested?.skipped ?? [])],
  });
  return { report: withEnvironmentDetails(session, report, { ...outcome, baseline, inspection, tested }), inspection };
}

/** For the commands that use a check but have no place for a test command, which a variable may still name. */
export function withoutTests(session: Session): Session {
  return withSettings(session, { test: undefined, 'test-result': undefined, 'test-log': undefined });
}

export async function check(session: Session): Promise<Report> {
  return (await checkAndInspect(session)).report;
}
