import { readBaseline } from '../baseline/baseline-file.js';
import { formatBaseline } from '../baseline/baseline-format.js';
import { nextBaseline } from '../advance/next-baseline.js';
import { ReleaseVetting } from '../advance/release-vetting.js';
import { withTrialTools } from '../diagnosis/trials/trial-tools.js';
import { writeAtomically } from '../io/files.js';
import { relativePath } from '../io/paths.js';
import type { Project } from '../project/project.js';
import { readProject } from '../project/read-project.js';
import type { Report } from '../report/report.js';
import { createReport } from '../report/verdict.js';
import { collapseFailedInstall } from '../sections/drift/failed-install.js';
import { runSections } from '../sections/run-sections.js';
import { judgeRun, requireTestRunner, trialLimits } from './run-tests.js';
import { type Session, withSettings } from './session.js';
import { judgeTestedEnvironments, type TestedEnvironment } from './tested-environments.js';

/** Writes the newest baseline under which the test command passes. It runs after an install of the newest versions. */
export async function advance(given: Session): Promise<Report> {
  const session = withSettings(given, { only: [], upstream: false, 'allow-verified': true });
  const runner = requireTestRunner(session, 'advance');
  const project = readProject(session.files, session.settings.locks);
  readBaseline(session);
  const report = await judgeTestedEnvironments(
    withSettings(session, { 'fail-on': 'never' }),
    runner,
    project,
    (tested) => advanceEnvironment(tested, project),
  );
  // Where the runner broke, no environment has a result.
  return { ...report, advance: report.advance ?? 'failed' };
}

async function advanceEnvironment(
  { session, runner, inspection, run }: TestedEnvironment,
  project: Project,
): Promise<Report> {
  const { file, text, snapshot: baseline } = readBaseline(session);
  const subject = { project, inspection, baseline };
  const outcome = await runSections({ ...session, ...subject });
  const found = collapseFailedInstall(outcome.findings, subject.project, subject.inspection);

  // The install has run the build code of source distributions already, so the resolver may too.
  const context = { ...withSettings(session, { 'build-sdists': true }), ...subject };
  const step = await withTrialTools(context, runner, trialLimits(session), async (tools) => {
    const tested = await judgeRun(session, tools, { ...subject, run }, found);
    return nextBaseline(tools, new ReleaseVetting(context, baseline), {
      ...tested,
      baseline,
      snapshot: outcome.snapshot,
    });
  });

  const { snapshot, findings, test } = step;
  const next = snapshot && formatBaseline(snapshot);
  if (next !== undefined && next !== text) writeAtomically(file, next);
  const report = createReport(session, {
    findings: snapshot ? findings.map((item) => ({ ...item, excused: true })) : findings,
    skipped: [...(baseline ? outcome.skipped : []), ...step.skipped],
  });
  const moved = next === text ? 'unchanged' : 'moved';
  return {
    ...report,
    test,
    advance: snapshot ? moved : 'failed',
    baseline: { file: relativePath(session.projectFolder, file) },
    snapshot,
  };
}
