import { basename } from 'node:path';
import type { StreamedProgram, Variables } from '../base/runtime.js';
import { oneLine, shellQuote, truncate } from '../base/text.js';
import type { Uses } from '../config/context.js';
import { realPath } from '../io/paths.js';
import { type ProcessEnd, runProcessTree } from '../io/process-tree.js';
import { withScratchFolder } from '../io/scratch-folder.js';
import { jobSecrets, secretsIn, withoutOwnVariables } from './secrets/job-secrets.js';
import { Masker } from './secrets/masker.js';
import { errorInOutput } from './error-line.js';
import { failuresInLog } from './frameworks/framework-table.js';
import { readObservations } from './observed-run.js';
import { chooseEntry, mentionsPythonPath, type ObserverEntry } from './observer-entry.js';
import {
  exitingProcesses,
  followVariables,
  observedVariables,
  readEventFiles,
  type TrialRequest,
  withObserver,
} from './observer.js';
import { OutputCollector } from './output-collector.js';
import {
  commandLine,
  type Program,
  programIn,
  relaunchIn,
  type TestCommand,
  type TestEnvironment,
  withoutJobFiles,
} from './test-command.js';
import type { Launch, TestError, TestRun } from './test-run.js';

export type RunnerContext = Uses<'variables' | 'jobVariables' | 'repositoryFolder' | 'log', 'token'>;

export interface RunOptions {
  /** After this long, the run is ended and counts as a hang. */
  readonly seconds: number;
  /** Without it, this is the job's own test run, and its output goes to the log. */
  readonly trial?: TrialRequest;
  /** Sets `PYTHONPATH` even where the project reads it, for a trial that has not got into the command otherwise. */
  readonly insistsOnPythonPath?: boolean;
  /** The trial stands for the job's own run. */
  readonly isFirstRun?: boolean;
  /** Starts this test process in place of the command. */
  readonly launch?: Launch;
  /** How long a process may take to exit once its work is done. */
  readonly exitSeconds?: number;
  /** For the trial of a tool, whose environment is not activated: the variables that lead the command there. */
  readonly toolVariables?: (ofJob: Variables) => Variables;
}

/** How the command gets into the environment whose packages the trials vary. */
export interface EnvironmentEntry {
  /** Through tox or its like. */
  readonly isMadeByRunner?: boolean;
  /** The test process that stands for the whole command in that environment. */
  readonly launch?: Launch;
}

/** A test process that takes longer than this to exit after its last test counts as a hang. */
const EXIT_SECONDS = 30;

/** The signals of a fatal fault. A shell reports each as the exit code 128 plus its number, and Windows has its own. */
const CRASH_STATUSES = new Map([
  [132, 'an illegal instruction'],
  [134, 'an abort'],
  [135, 'a bus error'],
  [136, 'an arithmetic fault'],
  [139, 'a segmentation fault'],
  [0xc0000005, 'an access violation'],
]);

/** Runs the test command under the observer, counts the runs, and keeps secrets out of all that it shows. */
export class TestRunner {
  runs = 0;
  /** The runs in which no test was left out. */
  wholeRuns = 0;
  /** The command as reports quote it. */
  readonly display: string;
  readonly mask: (text: string) => string;
  private readonly masker: Masker;
  /** The ids that only the job's own log has. That step may have had secrets which PyGuard does not know. */
  private readonly idsOfLog: Set<string>;
  /** The job's variables, without PyGuard's token. */
  readonly variables: Variables;
  private isMentionedInProject?: boolean;
  /** The last run has kept `PYTHONPATH` from the command. */
  hasWithheldPythonPath = false;
  /** Its runs are to tell which of the machine's libraries and programs they use. */
  notesMachine = false;

  constructor(
    readonly command: TestCommand,
    private readonly context: RunnerContext,
    private readonly entry: EnvironmentEntry = {},
    parent?: TestRunner,
  ) {
    const { variables, settings, log } = context;
    this.variables = withoutOwnVariables(context.jobVariables ?? variables);
    const secrets = [...jobSecrets(variables, settings.token), ...secretsIn(commandLine(command))];
    this.masker = parent?.masker ?? new Masker(secrets, log.mask);
    this.isMentionedInProject = parent?.isMentionedInProject;
    this.idsOfLog = parent?.idsOfLog ?? new Set();
    this.mask = this.masker.mask;
    const lines = commandLine(command).split('\n').map(this.mask);
    this.display = truncate(oneLine(lines.join('; ')).replaceAll('`', "'"), 200);
  }

  /** A test's id as reports may quote it. */
  readonly quoteId = (id: string): string => (this.idsOfLog.has(id) ? "a test in the job's log" : this.mask(id));

  /** The runner for one environment of a command that has run once. It counts its own runs. */
  forEnvironment(entry: EnvironmentEntry): TestRunner {
    const runner = new TestRunner(this.command, this.context, entry, this);
    runner.runs = runner.wholeRuns = 1;
    return runner;
  }

  /** The runner of a command that stands for this one in trials. It counts its own runs. */
  withCommand(command: TestCommand): TestRunner {
    return new TestRunner(command, this.context, {}, this);
  }

  /** The runner of the same command in another folder. */
  inFolder(cwd: string): TestRunner {
    return new TestRunner({ ...this.command, cwd }, this.context, {}, this);
  }

  /** Without an environment, the command runs as the job would run it. */
  run(environment: TestEnvironment | undefined, options: RunOptions): Promise<TestRun> {
    const { seconds, exitSeconds = EXIT_SECONDS, trial, toolVariables, launch = trial && this.entry.launch } = options;
    const { log } = this.context;
    const isTrial = environment?.replaces !== undefined && !options.isFirstRun;
    // A trial's output is shown only with `--verbose`, since it would bury that of the run that matters.
    const collector = new OutputCollector(this.masker, isTrial && !log.isVerbose ? () => undefined : log.output);
    // A runner starts its own environment's Python, which the observer then moves into the trial.
    const activated = toolVariables || (trial && this.entry.isMadeByRunner) ? undefined : environment;
    const programs = this.programsFor(toolVariables ? undefined : environment, activated, launch).map((started) => {
      const variables = { ...started.variables, ...toolVariables?.(started.variables) };
      return { ...started, variables: isTrial ? withoutJobFiles(variables) : variables };
    });
    this.runs++;
    if (!trial?.selection) this.wholeRuns++;
    const entry = this.entryFor(programs, environment, { ...options, launch });
    this.hasWithheldPythonPath = !entry.setsPythonPath;
    return withScratchFolder(async (scratch) => {
      const folder = realPath(scratch);
      const newVariables = followVariables(folder);
      const learnSecrets = (): void => this.masker.add(newVariables().flatMap((variables) => jobSecrets(variables)));
      const observed = programs.map((program): StreamedProgram => ({
        ...program,
        variables: observedVariables(program, entry, folder),
        onOutput(stream, chunk) {
          learnSecrets();
          return collector.write(stream, chunk);
        },
      }));
      const start = performance.now();
      const end = await withObserver(folder, { entry, trial, notesMachine: this.notesMachine }, () =>
        runInTurn(observed, { seconds, exitSeconds }, folder),
      );
      learnSecrets();
      const output = collector.finish();
      const abnormal = abnormalEndError(end, seconds);
      const cutShort = abnormal ?? plainError('crash', 'The test process crashes.');
      const { uncaught, ...seen } = readObservations(readEventFiles(folder), this.mask, cutShort);
      if (seen.gap) log.debug(`The observer stopped after an error of its own: ${seen.gap}`);
      for (const { results } of seen.sessions) for (const id of results.keys()) this.idsOfLog.delete(id);
      return {
        passed: end.kind === 'exited' && end.status === 0,
        abnormalEnd: (['crash', 'hang'] as const).find((type) => type === abnormal?.type),
        seconds: (performance.now() - start) / 1000,
        output,
        error: abnormal ?? withObservedFrames(errorInOutput(output), uncaught),
        ...seen,
        loggedFailures: seen.sessions.length ? undefined : failuresInLog(output),
      };
    });
  }

  /** Masks the secrets of a step that PyGuard has only watched. */
  learnSecrets(variables: Variables): void {
    this.masker.add(jobSecrets(variables));
  }

  private programsFor(
    environment: TestEnvironment | undefined,
    activated: TestEnvironment | undefined,
    launch: Launch | undefined,
  ): Program[] {
    const { command } = this;
    if (launch && environment) return [relaunchIn(environment, launch)];
    if (command.kind === 'processes') return command.launches.map((item) => relaunchIn(environment, item));
    return [programIn(activated, command, this.variables)];
  }

  private entryFor(
    programs: readonly Program[],
    environment: TestEnvironment | undefined,
    { launch, insistsOnPythonPath }: RunOptions,
  ): ObserverEntry {
    this.isMentionedInProject ??= mentionsPythonPath(this.context.repositoryFolder);
    const lines = programs.map(({ command }) => command.map(shellQuote).join(' '));
    const entry = chooseEntry({
      program: programs[0] ?? { cwd: this.command.cwd, variables: this.variables },
      line: launch || this.command.kind === 'processes' ? lines.join('\n') : commandLine(this.command),
      isMentionedInProject: this.isMentionedInProject,
      python: environment?.replaces?.executable ?? environment?.python,
    });
    return insistsOnPythonPath ? { ...entry, setsPythonPath: true } : entry;
  }

  /** Counts a run that the job has made itself. Its log guides the search, and is never quoted. */
  adopt(passed: boolean, log: Buffer | undefined): TestRun {
    const collector = new OutputCollector(this.masker, () => undefined);
    if (log) void collector.write('stdout', log);
    const output = collector.finish();
    const loggedFailures = failuresInLog(output);
    for (const { id } of loggedFailures) this.idsOfLog.add(id);
    this.runs++;
    this.wholeRuns++;
    return {
      passed,
      isHandedOver: true,
      seconds: 0,
      output,
      processes: [],
      sessions: [],
      loggedFailures,
    };
  }
}

interface RunLimits {
  readonly seconds: number;
  readonly exitSeconds: number;
}

/** The job may have gone on after a failure, so each program runs. The first failure is the result. */
async function runInTurn(
  programs: readonly StreamedProgram[],
  limits: RunLimits,
  observerFolder: string,
): Promise<ProcessEnd> {
  const start = performance.now();
  let status = 0;
  for (const program of programs) {
    const seconds = limits.seconds - Math.floor((performance.now() - start) / 1000);
    const end = await runUntilHang(program, { ...limits, seconds }, observerFolder);
    if (end.kind !== 'exited') return end;
    status ||= end.status;
  }
  return { kind: 'exited', status };
}

async function runUntilHang(
  program: StreamedProgram,
  { seconds, exitSeconds }: RunLimits,
  observerFolder: string,
): Promise<ProcessEnd> {
  const stop = new AbortController();
  let secondsExiting = new Map<number, number>();
  const watch = setInterval(() => {
    secondsExiting = new Map(exitingProcesses(observerFolder).map((pid) => [pid, (secondsExiting.get(pid) ?? 0) + 1]));
    if ([...secondsExiting.values()].some((waited) => waited > exitSeconds)) stop.abort();
  }, 1000);
  try {
    return await runProcessTree(program, { seconds, stop: stop.signal, mark: basename(observerFolder) });
  } finally {
    clearInterval(watch);
  }
}

/** A program can print its traceback in a style of its own, so the frames that the observer has seen are surer. */
function withObservedFrames(printed: TestError | undefined, uncaught: readonly TestError[]): TestError | undefined {
  const seen = printed && uncaught.findLast(({ type }) => type === printed.type);
  return seen ? { ...printed, frames: seen.frames, cause: seen.cause } : printed;
}

function plainError(type: string | undefined, text: string): TestError {
  return { type, text, details: [], context: [] };
}

function abnormalEndError(end: ProcessEnd, seconds: number): TestError | undefined {
  switch (end.kind) {
    case 'not-started':
      return plainError(undefined, `The command could not start: ${end.reason}`);
    case 'timed-out':
      return { ...plainError('hang', `It hangs: it did not end within ${Math.round(seconds)} s.`), isTimeout: true };
    case 'stopped':
      return plainError('hang', 'It hangs: its work ends, but its process does not exit.');
    case 'exited': {
      const fault = CRASH_STATUSES.get(end.status);
      return fault ? plainError('crash', `The test process crashes with ${fault}.`) : undefined;
    }
  }
}
