import { readBaseline } from '../baseline/baseline-file.js';
import { inspect, type Inspection } from '../environment/inspection.js';
import { tryStartProbe } from '../environment/start-probe.js';
import { readProject } from '../project/read-project.js';
import type { Report } from '../report/report.js';
import { createReport } from '../report/verdict.js';
import { needsInterpreter, runProjectSections, runSections } from '../sections/run-sections.js';
import { reportMissingBase, withEnvironmentDetails } from './check-details.js';
import type { Session } from './session.js';

/** A check's report, and the environment that it inspected. */
export interface Checked {
  readonly report: Report;
  readonly inspection?: Inspection;
}

/** PyGuard's main job, from the settings to the verdict. */
export async function checkAndInspect(session: Session): Promise<Checked> {
  // Python reads the environment while Node parses the project.
  const start = needsInterpreter(session.settings) ? await tryStartProbe(session) : undefined;
  const project = readProject(session.files, session.settings.locks);
  if (start?.kind !== 'started') {
    const outcome = await runProjectSections({ ...session, project });
    return { report: start ? reportMissingBase(session, outcome, start.error) : createReport(session, outcome) };
  }

  const baseline = readBaseline(session);
  const inspection = await inspect(session, start.probe, project);
  const outcome = await runSections({ ...session, project, inspection, baseline: baseline.snapshot });
  const report = createReport(session, outcome);
  return { report: withEnvironmentDetails(session, report, { ...outcome, baseline, inspection }), inspection };
}

export async function check(session: Session): Promise<Report> {
  return (await checkAndInspect(session)).report;
}
