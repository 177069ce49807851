// Where no package of the project explains a failure, the same search goes through the environments of the job's tools.
import { basename } from 'node:path';
import type { Dictionary } from '../base/collections.js';
import { unmetRequirements } from '../baseline/package-set.js';
import { versionChanges } from '../baseline/surroundings.js';
import { startedWorkflow } from '../ci/github-workflows.js';
import { problemOf } from '../diagnosis/diagnose.js';
import type { Problem } from '../diagnosis/problem.js';
import { trialOnce } from '../diagnosis/search/experiment.js';
import { search } from '../diagnosis/search/search.js';
import type { Verdict } from '../diagnosis/verdict.js';
import { ciFiles, jobScripts } from '../environment/job-files.js';
import type { Project } from '../project/project.js';
import type { Finding, Skipped } from '../report/finding.js';
import type { Report } from '../report/report.js';
import { createReport } from '../report/verdict.js';
import { comparePackages } from '../sections/drift/package-changes.js';
import { type JobTool, NO_PROJECT } from '../surroundings/job-tools.js';
import { toolAdvice } from '../surroundings/tool-advice.js';
import { startedPrograms } from '../surroundings/tool-launches.js';
import { ToolTrials, withoutLauncher, withoutLaunches } from '../surroundings/tool-trials.js';
import { type Failure, failuresOf, isSameError, isTest } from '../testing/failures.js';
import { commandLine } from '../testing/test-command.js';
import type { TestRun } from '../testing/test-run.js';
import type { TestRunner } from '../testing/test-runner.js';
import { outcomeOf } from '../trials/test-outcome.js';
import type { TrialOptions } from '../trials/trial-series.js';
import { type TrialTools, withTrialTools } from '../trials/trial-tools.js';
import { scopeOf, WHOLE_COMMAND } from '../trials/trial.js';
import { isUnresolved } from '../trials/unresolved.js';
import type { WordingFacts } from '../wording/facts.js';
import { describeToolGuess, describeUnprovenTool, type Unproven } from '../wording/surroundings.js';
import { masked, reportVerdict } from '../wording/test-report.js';
import { withSkipped } from '../wording/watch-wording.js';
import { recordedTools } from './baselines-of-job.js';
import { earlierTime, packagesWith, versionsAt } from './earlier-tools.js';
import { type JobActivity, toolsOf } from './look-around.js';
import { searchSettings, trialLimits, wordingFacts } from './run-tests.js';
import type { Session } from './session.js';

/** A command that has failed. */
export interface ToolCase {
  readonly session: Session;
  readonly runner: TestRunner;
  readonly project: Project;
  readonly run: TestRun;
  readonly activity: JobActivity;
}

export interface ToolBlame {
  /** Set where a tool has a culprit. */
  readonly report?: Report;
  readonly skipped: readonly Skipped[];
  /** The tools that have changed, and that no trial has cleared. */
  readonly suspects?: readonly string[];
}

/** A failure of which nothing was observed. */
export const UNSEEN_FAILURE: TestRun = {
  passed: false,
  isHandedOver: true,
  seconds: 0,
  output: [],
  processes: [],
  sessions: [],
};

/** The innermost come first: a hook is run by pre-commit, which may be run by tox, which uv may have installed. */
const ORDER: readonly JobTool['kind'][] = ['hook', 'program', 'runner', 'installer'];

/** Only a run shows where pre-commit has its hooks. */
async function withHooksSeen(given: ToolCase): Promise<ToolCase> {
  const { session, runner, run, activity } = given;
  if (!run.isHandedOver || activity.processes.length || !startedPrograms(activity.script).includes('pre-commit')) {
    return given;
  }
  const observed = await runner.run(undefined, { seconds: trialLimits(session).runSeconds });
  return { ...given, run: observed, activity: { ...activity, processes: observed.processes } };
}

export async function blameTools(given: ToolCase): Promise<ToolBlame> {
  const toolCase = await withHooksSeen(given);
  const { session, run, activity } = toolCase;
  const recorded = session.settings.since === undefined ? recordedTools(session) : {};
  // Once tests have failed, only their runner is a suspect, and only where it is known to have changed.
  const hasFailedTests = failuresOf(run).some(isTest);
  if (hasFailedTests && !Object.keys(recorded).length) return { skipped: [] };
  const tools = (await toolsOf(session, activity))
    .filter(({ kind, title }) => !hasFailedTests || (kind === 'runner' && title in recorded))
    .filter(({ kind }) => kind !== 'installer' || !run.sessions.length)
    .sort((a, b) => ORDER.indexOf(a.kind) - ORDER.indexOf(b.kind));
  const time = tools.some(({ title }) => !(title in recorded)) ? await earlierTime(session) : undefined;
  const unproven: ToolBlame[] = [];
  for (const tool of tools) {
    const earlier = recorded[tool.title]?.packages ?? time;
    const result = earlier && (await blameTool(toolCase, tool, earlier));
    if (result?.report) return result;
    if (result) unproven.push(result);
  }
  return {
    skipped: unproven.flatMap(({ skipped }) => skipped),
    suspects: unproven.flatMap(({ suspects = [] }) => suspects),
  };
}

function blameTool(toolCase: ToolCase, tool: JobTool, earlier: Dictionary<string> | Date): Promise<ToolBlame> {
  const { session, project } = toolCase;
  const context = { ...session, project: NO_PROJECT, inspection: tool.inspection };
  const runner = toolCase.runner.withCommand(withoutLauncher(toolCase.runner.command, tool));
  const locks = project.locks.map(({ file }) => file);
  const openTrials = (options: TrialOptions): ToolTrials => new ToolTrials(context, options, tool, locks);
  return withTrialTools(context, runner, { ...trialLimits(session), openTrials }, async (tools) => {
    const versions = earlier instanceof Date ? await versionsAt(tools.releases, tool, earlier) : earlier;
    const changes = versionChanges(versions ?? {}, tool.versions);
    if (!versions || !changes.length) return { skipped: [] };
    session.log.note(`The trials now vary the environment of ${tool.title}.`);
    const packages = await packagesWith(tools.releases, tool, versions);
    const report = isUnresolved(packages) ? packages : await searchTool(toolCase, tools, tool, packages);
    if (report && 'findings' in report) {
      return {
        report: withSkipped(report, earlier instanceof Date ? [describeToolGuess(tool.title, earlier)] : []),
        skipped: [],
      };
    }
    // A guess at the earlier releases does not show that the tool has changed.
    const isWorthTelling = !(earlier instanceof Date) || (report && 'otherError' in report);
    if (!isWorthTelling) return { skipped: [] };
    return { skipped: [describeUnprovenTool(tool.title, changes, report)], suspects: report && [tool.title] };
  });
}

async function searchTool(
  toolCase: ToolCase,
  tools: TrialTools,
  tool: JobTool,
  packages: Problem['baseline'],
): Promise<Report | Unproven> {
  const { session, runner, project } = toolCase;
  // The team has moved the hook to another revision, for which its earlier dependencies are too old.
  if (unmetRequirements(packages).length > unmetRequirements(tool.packages).length) return { untried: 'too-old' };
  const { snapshot } = tool.inspection;
  const [baseline, present] = [
    { ...snapshot, packages },
    { ...snapshot, packages: tool.packages },
  ];
  const changes = comparePackages(packages, tool.packages, { calendarVersions: [] });
  const problem = await problemOf(tools, { ...searchSettings(session, runner), baseline, present, changes }, false);
  const verdict = await searchIfCurable(tools, problem, tool, toolCase.run);
  if (!verdict || !('culprits' in verdict)) return verdict;
  if (!verdict.culprits.length) return undefined;

  const inspection = { ...tool.inspection, snapshot: present };
  const facts = await wordingFacts(session, runner, { project, inspection, baseline: undefined }, []);
  const own = { baseline, changes: changes.map(withoutAdvice), tool: adviceFor(toolCase, tool), allowsVerified: false };
  const { findings, skipped, summary } = masked(
    reportVerdict(verdict, verdict.trials[0]?.run, [], { ...facts, ...own }),
    runner.mask,
  );
  const { runs, wholeRuns } = tools.runner;
  return {
    ...createReport(session, { findings, skipped }),
    test: { command: runner.display, ...summary, runs, wholeRuns },
  };
}

const withoutAdvice = (change: Finding): Finding => ({ ...change, fix: undefined });

/** Most failures have nothing to do with a tool, and one trial with its earlier packages shows that. */
async function searchIfCurable(
  tools: TrialTools,
  problem: Problem,
  tool: JobTool,
  run: TestRun,
): Promise<Verdict | Unproven> {
  const { trials } = tools;
  const present = { packages: problem.present, takenBack: [] };
  if (!run.isHandedOver) trials.remember(withoutLaunches(run), problem.present);
  const first = await trialOnce(trials, { setup: present, scope: WHOLE_COMMAND });
  if (isUnresolved(first)) return first;
  // A runner that gets as far as the tests has got past its fault, so its trials need not run them.
  const stopsEarly = tool.kind === 'runner' && !first.run.sessions.length;
  const failures = failuresOf(first.run).map((item): Failure =>
    stopsEarly && !isTest(item) ? { ...item, kind: 'start' } : item,
  );
  const [failure] = failures;
  if (!failure) return { untried: 'passes-again' };
  const scope = failure.kind === 'command' ? WHOLE_COMMAND : scopeOf([failure]);
  const earlier = await trials.run({ setup: { packages: problem.baseline, takenBack: [] }, scope });
  if (isUnresolved(earlier)) return earlier;
  const before = outcomeOf(failure, earlier);
  if (before.status !== 'passed') {
    return before.error && !isSameError(before.error, failure.error) ? { otherError: before.error.text } : undefined;
  }
  // A second run can trip over what the first has left, and that is not the job's failure.
  const again = await trials.run({ setup: present, scope });
  if (isUnresolved(again)) return again;
  const { status, error } = outcomeOf(failure, again);
  return status === 'failed' && isSameError(error, failure.error) ? search(tools, problem, failures) : undefined;
}

function adviceFor({ session, runner, project }: ToolCase, tool: JobTool): WordingFacts['tool'] {
  const { files, variables } = session;
  const command = commandLine(runner.command);
  const ofCi = ciFiles(session);
  const isRun = (path: string): boolean =>
    ofCi.some((file) => file.path === path)
      ? ofCi.length === 1 || basename(path) === startedWorkflow(variables)
      : command.includes(basename(path));
  const jobFiles = [...ofCi, ...jobScripts(session)].map(({ path, text }) => ({
    file: files.name(path),
    text,
    isRun: isRun(path),
  }));
  return {
    title: tool.title,
    advise: (release) => toolAdvice({ tool, project, files, command: runner.mask(command), jobFiles }, release),
  };
}
