// What `advance` makes of the test run in one environment. Nothing is written here.
import type { Installs } from '../advance/installs.js';
import { ReleaseVetting } from '../advance/release-vetting.js';
import { VettedInstalls } from '../advance/vetted-installs.js';
import { formatList } from '../base/text.js';
import { readBaseline } from '../baseline/baseline-file.js';
import { describeFormatChange, formatBaseline } from '../baseline/baseline-format.js';
import { unrequestedPreReleases } from '../baseline/pre-releases.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { withSurroundings } from '../baseline/surroundings.js';
import { inspectProbed } from '../environment/inspection.js';
import { withLocksOfJobs } from '../environment/job-files.js';
import { startProbeAt } from '../environment/start-probe.js';
import { relativePath } from '../io/paths.js';
import type { Project } from '../project/project.js';
import type { Report } from '../report/report.js';
import { createReport } from '../report/verdict.js';
import { collapseFailedInstall } from '../sections/drift/failed-install.js';
import { runSections } from '../sections/run-sections.js';
import type { TestRun } from '../testing/test-run.js';
import { type TrialTools, withTrialTools } from '../trials/trial-tools.js';
import { type AdvanceStep, advanceStep } from './advance-step.js';
import { checkEnvironment } from './check-with-tests.js';
import type { InspectedProject } from './comparison.js';
import { recordSurroundings } from './look-around.js';
import { judgeRun, trialLimits } from './run-tests.js';
import { type Session, withSettings } from './session.js';
import type { TestedEnvironment, TrialSubject } from './tested-environments.js';

/** The newest packages, and the first run of the tests with them. */
export interface Candidate extends InspectedProject {
  readonly session: Session;
  readonly run: TestRun;
  /** Set where the packages are those of a refreshed lock. */
  readonly installs?: Installs;
}

/** For an environment in which the job has installed the newest packages itself. */
export async function advanceEnvironment(tested: TestedEnvironment, project: Project): Promise<Report> {
  const committed = readBaseline(tested.session).snapshot;
  const early = unrequestedPreReleases(committed, tested.inspection.snapshot);
  if (!early.length) {
    return advanceWith(tested, project, (tools) => judgeCandidate(tools, { ...tested, project }, committed));
  }
  const report = await checkEnvironment(tested, project);
  const warning = `The baseline stays as it is, since this job has installed pre-releases of ${formatList(early)}.`;
  return { ...report, purpose: 'pre-releases', warnings: [warning, ...report.warnings] };
}

/** `baseline` has the packages that the search goes back to. */
export async function judgeCandidate(
  tools: TrialTools,
  { session, project, inspection, run, installs: ofLocks }: Candidate,
  baseline: Snapshot | undefined,
): Promise<AdvanceStep> {
  const { context, runner, releases } = tools;
  const subject = { project, inspection, baseline };
  const { findings, snapshot, skipped } = await runSections({ ...session, ...subject });
  const found = collapseFailedInstall(findings, project, inspection);
  const vetting = new ReleaseVetting({ ...context, settings: { ...session.settings, ...context.settings } }, baseline);
  const next = await advanceStep({
    baseline,
    vetting,
    installs:
      ofLocks ??
      new VettedInstalls(releases, vetting, baseline?.packages ?? {}, snapshot, withLocksOfJobs(project, session)),
    naming: { command: runner.display, quoteId: runner.quoteId },
    judge: (goal) => judgeRun(session, tools, { ...subject, run, isRefresh: ofLocks !== undefined }, found, goal),
    async stepFrom({ python, run: underPin }) {
      const probe = await startProbeAt(session, { path: python, reason: 'the install under the pin' });
      const installed = { project, inspection: await inspectProbed(session, probe, project) };
      const step = await withTrialTools({ ...context, ...installed }, runner, trialLimits(session), (own) =>
        judgeCandidate(own, { ...installed, session, run: underPin }, baseline),
      );
      // That environment is not the project's on purpose.
      return { ...step, findings: step.findings.filter(({ rule }) => rule !== 'environment-confused') };
    },
  });
  return { ...next, skipped: [...(baseline ? skipped : []), ...next.skipped] };
}

/** Opens the tools for trials, and makes a report of the step that `decide` comes to. */
export async function advanceWith(
  { session, runner, inspection, run, activity }: TrialSubject,
  project: Project,
  decide: (tools: TrialTools) => Promise<AdvanceStep>,
): Promise<Report> {
  const { file, text, snapshot: committed } = readBaseline(session);
  // The install has run the build code of source distributions already, so the resolver may too.
  const context = { ...withSettings(session, { 'build-sdists': true }), project, inspection, baseline: committed };
  const { snapshot, findings, skipped, summary } = await withTrialTools(
    context,
    runner,
    trialLimits(session),
    async (tools) => {
      const step = await decide(tools);
      if (!step.snapshot) return step;
      const runs = [...(run ? [run] : []), ...tools.trials.history.map((trial) => trial.run)];
      const seen = await recordSurroundings(session, { inspection, activity, runs }, committed);
      return { ...step, snapshot: withSurroundings(step.snapshot, seen, committed) };
    },
  );

  const test = { command: runner.display, ...summary, runs: runner.runs, wholeRuns: runner.wholeRuns };
  const report = createReport(session, {
    findings: snapshot ? findings.map((item) => ({ ...item, excused: true })) : findings,
    skipped,
  });
  const name = relativePath(session.projectFolder, file);
  const state = snapshot && formatBaseline(snapshot) === text?.replaceAll('\r\n', '\n') ? 'unchanged' : 'moved';
  return {
    ...report,
    test,
    warnings: snapshot ? describeFormatChange(name, committed, snapshot) : [],
    advance: snapshot ? state : 'failed',
    baseline: { file: name },
    snapshot,
  };
}
