import type { StreamedProgram, Variables } from '../../base/runtime.js';
import { oneLine, truncate } from '../../base/text.js';
import type { Uses } from '../../config/context.js';
import type { Environment } from '../../environment/environment.js';
import { type Ending, runProcessTree } from '../../io/process-tree.js';
import { OutputCollector } from './output-collector.js';
import {
  commandLine,
  programIn,
  refuseOwnEnvironment,
  type TestCommand,
  type TestEnvironment,
} from './test-command.js';
import type { TestRun } from './test-output.js';
import { secretMasker, withoutToken } from './test-secrets.js';

/** The diagnosis cannot go on. The message is a whole sentence that says why. */
export class Undecided extends Error {}

export type RunnerContext = Uses<'variables' | 'log' | 'runToEnd', 'token' | 'comment'>;

/** Runs the test command, counts the runs, and keeps secrets out of all that it shows. */
export class TestRunner {
  runs = 0;
  /** The command as reports quote it. */
  readonly display: string;
  readonly mask: (line: string) => string;
  private readonly variables: Variables;

  constructor(
    readonly command: TestCommand,
    private readonly context: RunnerContext,
  ) {
    refuseOwnEnvironment(command);
    const { variables, settings } = context;
    const writesComments = settings.comment !== undefined && settings.comment !== 'never';
    const token = settings.token ?? (writesComments ? variables.GITHUB_TOKEN : undefined);
    this.variables = withoutToken(variables, token);
    this.mask = secretMasker(variables, token);
    const lines = commandLine(command).split('\n').map(this.mask);
    this.display = truncate(oneLine(lines.join('; ')).replaceAll('`', "'"), 200);
  }

  /** The job's own test run, in the inspected environment. It has no time limit but the job's. */
  async runInspected({ executable, venv }: Environment): Promise<TestRun> {
    const { log, runToEnd } = this.context;
    const collector = new OutputCollector(this.mask, log.output);
    const program = this.program({ python: executable, isVirtual: venv !== undefined }, collector);
    log.note(`Running \`${this.display}\`.`);
    const ending: Ending = runToEnd
      ? { kind: 'exited', status: await runToEnd(program) }
      : await runProcessTree(program, Infinity);
    return this.count(ending, collector);
  }

  /** One trial. Its output is shown only with `--verbose`, since it would bury that of the run that matters. */
  async runTrial(environment: TestEnvironment, seconds: number): Promise<TestRun> {
    const collector = new OutputCollector(this.mask, this.context.log.debug);
    return this.count(await runProcessTree(this.program(environment, collector), seconds), collector);
  }

  /** Counts a run that the job has made itself. */
  adopt(passed: boolean, log: Buffer | undefined): TestRun {
    const collector = new OutputCollector(this.mask, () => undefined);
    if (log) collector.write('stdout', log);
    return this.count({ kind: 'exited', status: passed ? 0 : 1 }, collector);
  }

  private program(environment: TestEnvironment, { write }: OutputCollector): StreamedProgram {
    return { ...programIn(environment, this.command, this.variables), onOutput: write };
  }

  private count(ending: Ending, collector: OutputCollector): TestRun {
    this.runs++;
    const output = collector.finish();
    if (ending.kind === 'not-started') output.push(`The command could not start: ${ending.reason}`);
    const timedOut = ending.kind === 'timed-out';
    if (timedOut) output.push('TimeoutError: the command did not finish in time');
    return { passed: ending.kind === 'exited' && ending.status === 0, timedOut, output };
  }
}
