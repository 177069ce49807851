// Runs the test command once, and finds the environments in which its tests really ran.
import { basename, join } from 'node:path';
import { UserError } from '../base/errors.js';
import { readBaseline } from '../baseline/baseline-file.js';
import { programLimits } from '../config/context.js';
import { countsInLog } from '../testing/frameworks/framework-table.js';
import { movedTo, runIn, runnerPrefixes, runnerSeenIn } from '../testing/run-environments.js';
import { commandLine, type TestEnvironment } from '../testing/test-command.js';
import type { TestRun } from '../testing/test-run.js';
import type { TestRunner } from '../testing/test-runner.js';
import { mergeBorrowedEnvironments } from '../trials/merged-environment.js';
import { inspect, type Inspection, inspectRunnerEnvironment } from '../environment/inspection.js';
import { runnerEnvironments, UnknownRunnerEnvironment, withProject } from '../environment/runner-environments.js';
import { startProbe } from '../environment/start-probe.js';
import { isFolder, listFolder, realPath } from '../io/paths.js';
import { withScratchFolder } from '../io/scratch-folder.js';
import type { Project } from '../project/project.js';
import { mergeReports } from '../report/merge-reports.js';
import type { Report } from '../report/report.js';
import { baselineName, runnerStartedBy } from '../runners/runner-table.js';
import { isInstallMissing } from '../sections/drift/failed-install.js';
import { brokenRunnerReport } from './broken-runner.js';
import type { JobActivity } from './look-around.js';
import { handedOverRun, isHandedOver, trialLimits } from './run-tests.js';
import { type Session, withSettings } from './session.js';
import { withToolBlame } from './tool-report.js';

/** One environment of the test command, with its share of the first run. */
export interface TestedEnvironment {
  /** Its setting `environment` names this environment's baseline. */
  readonly session: Session;
  readonly runner: TestRunner;
  readonly inspection: Inspection;
  readonly run: TestRun;
  /** The whole of that run, or of the job. */
  readonly activity?: JobActivity;
}

type Judge = (tested: TestedEnvironment) => Promise<Report>;

/** One run of the test command, and what is needed to judge it. */
interface FirstRun {
  readonly session: Session;
  readonly runner: TestRunner;
  readonly project: Project;
  readonly run: TestRun;
}

/** Judges each environment, and gives one report for all. Where none has a culprit, the command's tools are tried. */
export async function judgeTestedEnvironments(
  session: Session,
  runner: TestRunner,
  project: Project,
  judge: Judge,
): Promise<Report> {
  const { run, judgeWith } = await runInEnvironments(session, runner, project);
  const activity = { processes: run.processes, script: commandLine(runner.command) };
  const report = await judgeWith((tested) => judge({ ...tested, activity }));
  return withToolBlame(report, { session, runner, project, run, activity });
}

export async function runInEnvironments(
  session: Session,
  runner: TestRunner,
  project: Project,
): Promise<{ run: TestRun; judgeWith: (judge: Judge) => Promise<Report> }> {
  const namedRunner = runnerStartedBy(commandLine(runner.command));
  const jobRun = handedOverRun(session, runner);
  // A runner makes its environment itself, so it may not be there yet.
  const before = namedRunner && !jobRun ? undefined : await inspectIfKnown(session, project);
  const inspected = before instanceof UnknownRunnerEnvironment ? undefined : before;
  if (jobRun && inspected) {
    const isMadeByRunner = namedRunner && inspected.target.isMadeByRunner;
    const tested = {
      session: withBaselineOf(session, inspected.environment.prefix, false),
      runner: isMadeByRunner ? runner.forEnvironment({ isMadeByRunner }) : runner,
      inspection: inspected,
      run: jobRun,
    };
    return { run: jobRun, judgeWith: (judge) => judge(tested) };
  }

  const listingBefore = inspected && siteListing(inspected);
  // A failure that the job hands over does not say in which of several environments it happened, so it is run again.
  const run = jobRun?.passed
    ? jobRun
    : await runOnce(session, runner, inspected && activation(session, inspected, project));
  return {
    run,
    judgeWith: (judge) => judgeFirstRun({ session, runner, project, run }, { before, listingBefore }, judge),
  };
}

/** The environment as it was before the run, where that could be told. */
interface BeforeRun {
  readonly before?: Inspection | UnknownRunnerEnvironment;
  readonly listingBefore?: string;
}

async function judgeFirstRun(first: FirstRun, { before, listingBefore }: BeforeRun, judge: Judge): Promise<Report> {
  const { session, runner, project, run } = first;
  const usedRunner = runnerStartedBy(commandLine(runner.command)) ?? runnerSeenIn(run);
  const onDisk = runnerEnvironments(session).map(realPath);
  const observed = withProject(runnerPrefixes(run, onDisk), project);
  if (usedRunner && !run.passed && !observed.length && !hasRunTests(run)) {
    const failedInstall = await inspectFailedInstall(session, project, withProject(onDisk, project));
    if (failedInstall) return judge({ session, runner, inspection: failedInstall, run });
    return brokenRunnerReport(session, { name: usedRunner.name, command: runner.display }, run);
  }

  const isUnobserved = !observed.length && (usedRunner !== undefined || isHandedOver(session));
  const prefixes = isUnobserved ? withProject(onDisk, project) : observed;
  const isPythonNamed = session.settings.python !== undefined;
  if (prefixes.length && !isPythonNamed) return judgeEach(first, prefixes, judge);
  if (before instanceof UnknownRunnerEnvironment) throw before;
  const ofDeleted = isPythonNamed ? undefined : await judgeDeletedEnvironment(first, judge);
  if (ofDeleted) return ofDeleted;

  // The command may have made the environment, or installed into it.
  const isUnchanged = before && listingBefore === siteListing(before) && ranOnlyIn(run, before);
  const inspection = isUnchanged ? before : await inspect(session, await startProbe(session), project);
  const prefix = realPath(inspection.environment.prefix);
  const isOneOfSeveral = prefixes.length > 1 && prefixes.includes(prefix);
  const share = isOneOfSeveral ? runIn(run, prefix, prefixes) : run;
  const entry = { isMadeByRunner: true, launch: isOneOfSeveral ? launchOf(share) : undefined };
  return judge({ session, runner: usedRunner ? runner.forEnvironment(entry) : runner, inspection, run: share });
}

function runOnce(session: Session, runner: TestRunner, environment: TestEnvironment | undefined): Promise<TestRun> {
  session.log.note(`Running \`${runner.display}\`.`);
  return runner.run(environment, { seconds: trialLimits(session).runSeconds });
}

/** A command that sets `PYTHONPATH` itself hides its tests from the observer, but not from the log. */
function hasRunTests({ sessions, output }: TestRun): boolean {
  return sessions.length > 0 || countsInLog(output) !== undefined;
}

function ranOnlyIn({ sessions }: TestRun, { environment }: Inspection): boolean {
  return sessions.every(({ process }) => process.prefix === realPath(environment.prefix));
}

/** `uv run --with` deletes its environment afterwards. Undefined where the tests ran in none that can be rebuilt. */
async function judgeDeletedEnvironment(
  { session, runner, project, run }: FirstRun,
  judge: Judge,
): Promise<Report | undefined> {
  const deleted = run.sessions.find(({ process }) => !isFolder(process.prefix))?.process;
  if (!deleted) return undefined;
  return withScratchFolder(async (scratch) => {
    const rebuilt = join(realPath(scratch), 'environment');
    if (!(await mergeBorrowedEnvironments(deleted, rebuilt, programLimits(session)))) return undefined;
    const { target, ...rest } = await inspectRunnerEnvironment(session, rebuilt, project);
    const inspection = {
      ...rest,
      target: { ...target, name: 'uv run --with', reason: 'the environment of the tests' },
    };
    return judge({ session, runner, inspection, run: movedTo(run, deleted.prefix, rebuilt) });
  });
}

/** An environment in which the tests need not have run yet. */
export type TrialSubject = Omit<TestedEnvironment, 'run'> & Partial<TestedEnvironment>;

/** For the commands that run the tests in trial environments only, unless a runner has to make its own first. */
export async function judgeInTrials(
  session: Session,
  runner: TestRunner,
  project: Project,
  judge: (subject: TrialSubject) => Promise<Report>,
): Promise<Report> {
  const inspection = runnerStartedBy(commandLine(runner.command)) ? undefined : await inspectIfKnown(session, project);
  if (inspection && !(inspection instanceof UserError)) return judge({ session, runner, inspection });
  return judgeTestedEnvironments(session, runner, project, judge);
}

/** The environment to inspect, or why only a run of the tests can tell it. */
async function inspectIfKnown(session: Session, project: Project): Promise<Inspection | UnknownRunnerEnvironment> {
  try {
    return await inspect(session, await startProbe(session), project);
  } catch (error) {
    if (error instanceof UnknownRunnerEnvironment) return error;
    throw error;
  }
}

/** The runner's one environment, where the runner stopped because the project's requirements did not install. */
async function inspectFailedInstall(
  session: Session,
  project: Project,
  [only, ...others]: readonly string[],
): Promise<Inspection | undefined> {
  if (!only || others.length) return undefined;
  try {
    const inspection = await inspectRunnerEnvironment(session, only, project);
    return isInstallMissing(project, inspection) ? inspection : undefined;
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

function activation({ settings }: Session, inspection: Inspection, project: Project): TestEnvironment {
  const { executable, venv, distributions } = inspection.environment;
  // Only a user who names the environment has `uv run` kept to it, and even then uv may fill an empty one.
  const isEmpty = !distributions.size || isInstallMissing(project, inspection);
  return {
    python: executable,
    isVirtual: venv !== undefined,
    leavesToolsAlone: settings.python === undefined || isEmpty,
  };
}

function siteListing({ environment }: Inspection): string {
  return environment.siteFolders
    .flatMap(listFolder)
    .filter((entry) => entry.endsWith('-info'))
    .join();
}

/** Where other environments have failures of their own, the whole command cannot show that a pin works for this one. */
function launchOf({ sessions }: TestRun): TestRun['sessions'][number]['launch'] {
  return sessions.length === 1 ? sessions[0]?.launch : undefined;
}

async function judgeEach(
  { session, runner, project, run }: FirstRun,
  prefixes: readonly string[],
  judge: Judge,
): Promise<Report> {
  const areSeveral = prefixes.length > 1;
  const reports: Report[] = [];
  for (const prefix of prefixes) {
    const share = areSeveral ? runIn(run, prefix, prefixes) : run;
    const own = withBaselineOf(session, prefix, areSeveral);
    const forked = runner.forEnvironment({ isMadeByRunner: true, launch: areSeveral ? launchOf(share) : undefined });
    reports.push(
      await judge({
        session: own,
        runner: forked,
        inspection: await inspectRunnerEnvironment(own, prefix, project),
        run: share,
      }),
    );
  }
  return mergeEnvironments(session, reports);
}

/** One report for all environments of a command. */
export function mergeEnvironments(session: Session, reports: readonly Report[]): Report {
  const [first] = reports;
  if (first && reports.length === 1) return first;
  const { environment, only, ignore, 'fail-on': failOn } = session.settings;
  return mergeReports(
    reports.map((report) => ({ report, file: report.environment })),
    { environment, failOn, only, ignore },
  );
}

/** Each of several environments has a baseline under its own name. One that runs alone has that, or else the job's. */
export function withBaselineOf(session: Session, prefix: string, isOneOfSeveral: boolean): Session {
  const { environment, baseline } = session.settings;
  if (baseline !== undefined && isOneOfSeveral) {
    throw new UserError(
      'The test command runs several environments, and `baseline` can name the baseline of only one. Unset it, or name that one with `python`.',
    );
  }
  const name = basename(prefix).replace(/[^\w.+ -]/g, '-');
  const own = withSettings(session, { environment: baselineName(environment, name) });
  return isOneOfSeveral || (baseline === undefined && readBaseline(own).text !== undefined) ? own : session;
}
