// Finds the environment in which a watched job ran its tests or its checker, and a way to run them again.
import { basename, dirname, join } from 'node:path';
import type { Variables } from '../base/runtime.js';
import { programLimits } from '../config/context.js';
import { inspect, type Inspection, inspectProbed, inspectRunnerEnvironment } from '../environment/inspection.js';
import { startProbe, startProbeAt } from '../environment/start-probe.js';
import { toSnapshot } from '../environment/to-snapshot.js';
import { isFolder, listFolder, realPath, WINDOWS } from '../io/paths.js';
import { withScratchFolder } from '../io/scratch-folder.js';
import { isCulprit, type Skipped } from '../report/finding.js';
import type { Report } from '../report/report.js';
import { isInstallMissing } from '../sections/drift/failed-install.js';
import { movedTo } from '../testing/run-environments.js';
import { commandLine, type TestCommand } from '../testing/test-command.js';
import type { PythonProcess, TestRun, TestSession } from '../testing/test-run.js';
import { TestRunner } from '../testing/test-runner.js';
import { mergeBorrowedEnvironments } from '../trials/merged-environment.js';
import type { WatchedJob } from '../watch/watched-job.js';
import type { OtherFailure, WatchedTests } from '../watch/what-ran.js';
import {
  describeChangedLater,
  describeGoneEnvironment,
  describeProcessAlone,
  withSkipped,
} from '../wording/watch-wording.js';
import { blameTools, type ToolCase, UNSEEN_FAILURE } from './blame-tools.js';
import { type Session, withSettings, withTimeUntil, withVariables } from './session.js';
import { runInEnvironments } from './tested-environments.js';
import { withToolBlame } from './tool-report.js';
import { judgeWatched } from './watched-verdict.js';

export async function judgeWatchedTests(
  given: Session,
  job: WatchedJob,
  tests: WatchedTests,
): Promise<Report | Skipped> {
  const { process, launch, keptIn } = tests.session;
  const session = withVariables(given, launch?.variables ?? {});
  if (isFolder(process.prefix)) return judgeIn(session, job, tests, await inspectProcess(session, job, process));

  return withScratchFolder(async (scratch) => {
    const rebuilt = join(realPath(scratch), 'environment');
    const sites = process.sites.map((site) => (keptIn ? site.replace(process.prefix, () => keptIn) : site));
    if (!(await mergeBorrowedEnvironments({ ...process, sites }, rebuilt, programLimits(session)))) {
      return describeGoneEnvironment(process.prefix);
    }
    const moved = { ...tests, run: movedTo(tests.run, process.prefix, rebuilt) };
    return judgeIn(session, job, moved, await inspectProcess(session, job, { ...process, executable: rebuilt }));
  });
}

async function inspectProcess(session: Session, { project }: WatchedJob, process: PythonProcess): Promise<Inspection> {
  if (process.isUnderRunner) return inspectRunnerEnvironment(session, process.executable, project);
  const probe = await startProbeAt(session, { path: process.executable, reason: 'the job ran it' });
  return inspectProbed(session, probe, project);
}

async function judgeIn(
  session: Session,
  job: WatchedJob,
  tests: WatchedTests,
  live: Inspection,
): Promise<Report | Skipped> {
  const { launches, run, script } = tests;
  const inspection = asTested(session, job, live, tests.session);
  if (Array.isArray(inspection)) return describeChangedLater(inspection);
  // A step's time limit may have ended a test that hangs, and a trial must not wait for it much longer.
  const limit = run.isHandedOver && `${Math.ceil(Math.max(60, 2 * run.seconds))}s`;
  const limited = limit
    ? withSettings(session, { 'test-timeout': session.settings['test-timeout'] ?? limit })
    : session;
  const judge = (own: Session, command: TestCommand): Promise<Report> =>
    judgeWatched(
      {
        session: own,
        runner: runnerOf(own, job, command, tests.session.process.isUnderRunner && command.kind === 'shell'),
        inspection,
        run,
      },
      job,
    );

  const alone = await judge(limited, { kind: 'processes', launches, cwd: session.projectFolder });
  if (Date.now() > job.deadline) return alone;
  if (!script) {
    return withSkipped(alone, !isDecided(alone) && alone.test && alone.test.runs > 1 ? [describeProcessAlone()] : []);
  }
  const ofStep = withStepVariables(limited, script.variables);
  let report = alone;
  if (!isDecided(alone)) {
    session.log.note("The test process alone has not decided it, so trials now run the step's script up to its tests.");
    const withScript = await judge(ofStep, script.command);
    if (isDecided(withScript)) report = withScript;
  }
  return withToolBlame(report, toolCase(ofStep, job, script.command, run));
}

/** The tools of other steps have no part in this command's failure. */
function toolCase(session: Session, job: WatchedJob, command: TestCommand, run: TestRun, since = 0): ToolCase {
  const processes = job.activity.processes.filter(({ lifetime }) => (lifetime?.from ?? 0) >= since);
  return {
    session: withTimeUntil(session, job.deadline),
    runner: runnerOf(session, job, command),
    project: job.project,
    activity: { processes, script: commandLine(command) },
    run,
  };
}

function isDecided({ test, findings }: Report): boolean {
  const isCertain = !findings.some((item) => isCulprit(item) && item.untested);
  return test?.blame !== 'undecided' && isCertain;
}

/** What a later step has added is left out. Where one has replaced or removed a package, this gives its folder's name. */
function asTested(
  session: Session,
  { project }: WatchedJob,
  live: Inspection,
  { installed }: TestSession,
): Inspection | string[] {
  const { environment } = live;
  const folders = [...environment.distributions.values()].map(({ metadataPath }) => dirname(metadataPath));
  const present = new Set([...new Set([...environment.siteFolders, ...folders])].flatMap(listFolder));
  const changed = installed?.filter((name) => !present.has(name)) ?? [];
  if (changed.length) return changed;
  const wasThere = (path: string): boolean =>
    !path.endsWith('.dist-info') ||
    !environment.siteFolders.includes(dirname(path)) ||
    !installed ||
    installed.includes(basename(path));
  const distributions = new Map(
    [...environment.distributions].filter(([, { metadataPath }]) => wasThere(metadataPath)),
  );
  if (distributions.size === environment.distributions.size) return live;
  const tested = { ...environment, distributions };
  const { packages } = toSnapshot(tested, project, { ...session, prefix: environment.prefix, home: environment.home });
  return { ...live, environment: tested, snapshot: { ...live.snapshot, packages } };
}

function runnerOf(session: Session, { secrets }: WatchedJob, command: TestCommand, isMadeByRunner = false): TestRunner {
  const runner = new TestRunner(command, session);
  for (const variables of secrets) runner.learnSecrets(variables);
  return runner.forEnvironment({ isMadeByRunner });
}

/** On Windows, bash spells its paths in a way that no other program reads. */
function withStepVariables(session: Session, variables: Variables = {}): Session {
  return WINDOWS ? session : withVariables(session, variables);
}

/** Undefined where the trials decide nothing, or do not even confirm that the job has failed on this. */
export async function judgeOtherFailure(
  given: Session,
  job: WatchedJob,
  other: OtherFailure,
): Promise<Report | undefined> {
  const session = withStepVariables(given, other.kind === 'process' ? other.launch.variables : other.step?.variables);
  const command = commandOf(session, other);
  const since = (other.kind === 'process' ? other.process.lifetime?.from : other.step?.from) ?? Infinity;
  // A checker in a tool's environment would be compared with the packages of the tests, so the tools come first.
  const { report: ofTool, skipped } = await blameTools(toolCase(session, job, command, UNSEEN_FAILURE, since - 1));
  if (ofTool) return { ...ofTool, advance: job.isNewest ? 'failed' : undefined };
  const report = await judgePackages(session, job, other, runnerOf(session, job, command));
  return report && withSkipped(report, skipped);
}

function commandOf({ projectFolder, jobVariables = {} }: Session, other: OtherFailure): TestCommand {
  if (other.kind === 'process') {
    return { kind: 'processes', launches: [{ ...other.launch, variables: jobVariables }], cwd: projectFolder };
  }
  const cwd = other.step && !WINDOWS ? other.step.cwd : projectFolder;
  return { kind: 'shell', shell: other.step && 'bash', line: other.line || 'pip install', cwd };
}

async function judgePackages(
  session: Session,
  job: WatchedJob,
  other: OtherFailure,
  runner: TestRunner,
): Promise<Report | undefined> {
  const { project } = job;
  // The job's own install has run the build code already.
  const building = withSettings(session, { 'build-sdists': true });
  let report: Report;
  if (other.kind === 'install') {
    const inspection = await inspect(building, await startProbe(building), project);
    if (!isInstallMissing(project, inspection)) return undefined;
    return judgeWatched({ session: building, runner, inspection, run: UNSEEN_FAILURE }, job, 'install');
  }
  if (other.kind === 'process') {
    if (!isFolder(other.process.prefix)) return undefined;
    const inspection = await inspectProcess(session, job, other.process);
    report = await judgeWatched({ session, runner, inspection, run: UNSEEN_FAILURE }, job, 'checker');
  } else {
    const { judgeWith } = await runInEnvironments(
      withSettings(building, { 'test-result': 'failure' }),
      runner,
      project,
    );
    report = await judgeWith((tested) => judgeWatched(tested, job, 'checker'));
  }
  const failsWithBaseline = report.test?.blame === 'code' && !report.test.earlier;
  return report.findings.some(isCulprit) || failsWithBaseline ? report : undefined;
}
