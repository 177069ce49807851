import { UserError } from '../base/errors.js';
import { readBaseline } from '../baseline/baseline-file.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { inspect, type Inspection } from '../environment/inspection.js';
import { tryStartProbe } from '../environment/start-probe.js';
import { readProject } from '../project/read-project.js';
import type { Report } from '../report/report.js';
import { createReport } from '../report/verdict.js';
import { collapseFailedInstall } from '../sections/drift/failed-install.js';
import { needsInterpreter, runProjectSections, runSections } from '../sections/run-sections.js';
import { reportMissingBase, withEnvironmentDetails } from './check-details.js';
import type { Session } from './session.js';

const TEST_SETTINGS = ['test', 'test-result', 'test-log'] as const;

/** A check's report, and the environment that it inspected. */
export interface Checked {
  readonly report: Report;
  readonly inspection?: Inspection;
}

/** PyGuard's main job, from the settings to the verdict. */
export async function check(session: Session): Promise<Report> {
  if (!TEST_SETTINGS.some((name) => session.settings[name])) return checkWithoutTests(session);
  // The search for a culprit brings the installers and resolvers, which a check without tests does not need.
  const { checkWithTests } = await import('./check-with-tests.js');
  return checkWithTests(session);
}

/** It runs no test command, even where a variable names one. */
export async function checkWithoutTests(session: Session): Promise<Report> {
  return (await checkAndInspect(session)).report;
}

export async function checkAndInspect(session: Session): Promise<Checked> {
  // Python reads the environment while Node parses the project.
  const start = needsInterpreter(session.settings) ? await tryStartProbe(session) : undefined;
  const project = readProject(session.files, session.settings.locks);
  if (start?.kind !== 'started') {
    const outcome = await runProjectSections({ ...session, project, baseline: baselineIfReadable(session) });
    return { report: start ? reportMissingBase(session, outcome, start.error) : createReport(session, outcome) };
  }

  const baseline = readBaseline(session);
  const inspection = await inspect(session, start.probe, project);
  const outcome = await runSections({ ...session, project, inspection, baseline: baseline.snapshot });
  const findings = collapseFailedInstall(outcome.findings, project, inspection);
  const report = createReport(session, { ...outcome, findings });
  return { report: withEnvironmentDetails(session, report, { ...outcome, baseline, inspection }), inspection };
}

/** A check of the project's files alone does not depend on the baseline, but heeds what a readable one records. */
function baselineIfReadable(session: Session): Snapshot | undefined {
  try {
    return readBaseline(session).snapshot;
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}
