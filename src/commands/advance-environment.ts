// What `advance` makes of the test run in one environment. Nothing is written here.
import { ReleaseVetting } from '../advance/release-vetting.js';
import { formatList } from '../base/text.js';
import { readBaseline } from '../baseline/baseline-file.js';
import { describeFormatChange, formatBaseline } from '../baseline/baseline-format.js';
import { unrequestedPreReleases } from '../baseline/pre-releases.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { relativePath } from '../io/paths.js';
import type { Project } from '../project/project.js';
import type { Report } from '../report/report.js';
import { createReport } from '../report/verdict.js';
import { collapseFailedInstall } from '../sections/drift/failed-install.js';
import { runSections } from '../sections/run-sections.js';
import { type TrialTools, withTrialTools } from '../trials/trial-tools.js';
import { type AdvanceCase, type AdvanceStep, advanceStep } from './advance-step.js';
import { checkEnvironment } from './check-with-tests.js';
import { judgeRun, trialLimits } from './run-tests.js';
import { withSettings } from './session.js';
import type { TestedEnvironment } from './tested-environments.js';

export interface AdvanceOptions extends Pick<AdvanceCase, 'isRefresh'> {
  /** Packages that passed more recently than the baseline's. The search goes back to those first. */
  readonly lastGood?: (tools: TrialTools) => Promise<Snapshot | undefined>;
}

export async function advanceEnvironment(
  { session, runner, inspection, run }: TestedEnvironment,
  project: Project,
  { lastGood, isRefresh }: AdvanceOptions = {},
): Promise<Report> {
  const { file, text, snapshot: committed } = readBaseline(session);
  const early = unrequestedPreReleases(committed, inspection.snapshot);
  if (early.length) {
    const report = await checkEnvironment({ session, runner, inspection, run }, project);
    const warning = `The baseline stays as it is, since this job has installed pre-releases of ${formatList(early)}.`;
    return { ...report, purpose: 'pre-releases', warnings: [warning, ...report.warnings] };
  }
  // The install has run the build code of source distributions already, so the resolver may too.
  const context = { ...withSettings(session, { 'build-sdists': true }), project, inspection, baseline: committed };

  const step = await withTrialTools(context, runner, trialLimits(session), async (tools) => {
    async function judgeAgainst(baseline: Snapshot | undefined): Promise<AdvanceStep> {
      const subject = { project, inspection, baseline };
      const { findings, snapshot, skipped } = await runSections({ ...session, ...subject });
      const found = collapseFailedInstall(findings, project, inspection);
      const next = await advanceStep(tools.releases, {
        ...{ project, baseline, snapshot, isRefresh },
        vetting: new ReleaseVetting(context, baseline),
        naming: { command: runner.display, quoteId: runner.quoteId },
        judge: (goal) => judgeRun(session, tools, { ...subject, run, isRefresh }, found, goal),
      });
      return { ...next, skipped: [...(baseline ? skipped : []), ...next.skipped] };
    }
    const recent = await lastGood?.(tools);
    const result = await judgeAgainst(recent ?? committed);
    // Only the baseline is known to have passed, so it is tried where these packages fail too.
    return recent && committed && result.summary.blame === 'code' ? judgeAgainst(committed) : result;
  });

  const { snapshot, findings, skipped, summary } = step;
  const test = { command: runner.display, ...summary, runs: runner.runs, wholeRuns: runner.wholeRuns };
  const report = createReport(session, {
    findings: snapshot ? findings.map((item) => ({ ...item, excused: true })) : findings,
    skipped,
  });
  const name = relativePath(session.projectFolder, file);
  const state = snapshot && formatBaseline(snapshot) === text ? 'unchanged' : 'moved';
  return {
    ...report,
    test,
    warnings: snapshot ? describeFormatChange(name, committed, snapshot) : [],
    advance: snapshot ? state : 'failed',
    baseline: { file: name },
    snapshot,
  };
}
