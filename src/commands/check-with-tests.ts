import { readBaseline } from '../baseline/baseline-file.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import type { Goal } from '../diagnosis/problem.js';
import type { Verdict } from '../diagnosis/verdict.js';
import type { Project } from '../project/project.js';
import { readProject } from '../project/read-project.js';
import { type Finding, isRecordable } from '../report/finding.js';
import type { Report } from '../report/report.js';
import { createReport } from '../report/verdict.js';
import { collapseFailedInstall } from '../sections/drift/failed-install.js';
import { runSections } from '../sections/run-sections.js';
import type { TestRun } from '../testing/test-run.js';
import type { Releases } from '../trials/releases.js';
import { withTrialTools } from '../trials/trial-tools.js';
import { isUnresolved } from '../trials/unresolved.js';
import { withEnvironmentDetails } from './check-details.js';
import { judgeRun, requireTestRunner, type RunDetails, trialLimits } from './run-tests.js';
import type { Session } from './session.js';
import { judgeTestedEnvironments, type TestedEnvironment } from './tested-environments.js';

/** A check in which the project's tests give the verdict on each environment that they run in. */
export async function checkWithTests(job: Session): Promise<Report> {
  const testRunner = requireTestRunner(job, 'check');
  const project = readProject(job.files, job.settings.locks);
  // A baseline that cannot be read is reported before the tests take their time.
  readBaseline(job);
  return judgeTestedEnvironments(job, testRunner, project, (tested) => checkEnvironment(tested, project));
}

export async function checkEnvironment(
  { session, runner, inspection, run }: TestedEnvironment,
  project: Project,
  details: Pick<RunDetails, 'isInstall'> = {},
): Promise<Report> {
  const baseline = readBaseline(session);
  const subject = { project, inspection, baseline: baseline.snapshot };
  const outcome = await runSections({ ...session, ...subject });
  const found = collapseFailedInstall(outcome.findings, project, inspection);
  const tested = await withTrialTools({ ...session, ...subject }, runner, trialLimits(session), async (tools) => {
    const judged = await judgeRun(session, tools, { ...subject, ...details, run }, found, checkGoal(run));
    return { ...judged, underPins: await snapshotUnderPins(tools.releases, judged.verdict) };
  });
  // The first baseline is going to record these as known, and a job whose tests pass stays green until then.
  const awaitsBaseline = !baseline.snapshot && run.passed && !tested.noEvidence;
  const willBeKnown = (item: Finding): boolean =>
    isRecordable(item) ||
    outcome.snapshot.problems.some(({ rule, subject }) => rule === item.rule && subject === item.subject);
  // Tests that have passed in another environment had their requirements there.
  const isUntrue = ({ rule }: Finding): boolean => rule === 'install-failed' && tested.noEvidence?.kind === 'elsewhere';
  const findings = tested.findings
    .filter((item) => !isUntrue(item))
    .map((item): Finding => (awaitsBaseline && willBeKnown(item) ? { ...item, excused: true } : item));
  const report = createReport(session, { findings, skipped: [...outcome.skipped, ...tested.skipped] });
  return withEnvironmentDetails(session, report, { ...outcome, baseline, inspection, tested });
}

/** A job that has passed is not held up by a second run. One that fails gets only the pins that it needs to pass. */
export function checkGoal(run: TestRun): Goal {
  return { pinsLostTests: run.passed, sparesPassedRun: run.isHandedOver };
}

/** A baseline has the interpreter and the variables that are in use, so none can be offered while one of those is at fault. */
async function snapshotUnderPins(releases: Releases, verdict: Verdict | undefined): Promise<Snapshot | undefined> {
  if (
    !verdict?.culprits.length ||
    verdict.fix.state !== 'tested' ||
    verdict.verification.state !== 'verified' ||
    verdict.pinned.takenBack.length
  ) {
    return undefined;
  }
  const described = await releases.describe(verdict.pinned.packages);
  return isUnresolved(described) ? undefined : described;
}
