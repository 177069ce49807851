// The part of a check that runs while Python reads the environment, and after that.
import { UserError } from '../base/errors.js';
import { readBaseline } from '../baseline/baseline-file.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { inspect, type Inspection } from '../environment/inspection.js';
import type { ProbeStart } from '../environment/start-probe.js';
import { readProject } from '../project/read-project.js';
import type { Report } from '../report/report.js';
import { createReport } from '../report/verdict.js';
import { collapseFailedInstall } from '../sections/drift/failed-install.js';
import { runProjectSections, runSections } from '../sections/run-sections.js';
import { reportMissingBase, withEnvironmentDetails } from './check-details.js';
import type { Session } from './session.js';

/** A check's report, and the environment that it inspected. */
export interface Checked {
  readonly report: Report;
  readonly inspection?: Inspection;
}

/** Without `start`, no interpreter was needed. */
export async function checkSections(session: Session, start?: ProbeStart): Promise<Checked> {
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
