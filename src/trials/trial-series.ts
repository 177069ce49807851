// What all real trials have in common: their history, their share of the time, and their line in the log.
import type { TestRun } from '../testing/test-run.js';
import type { TestRunner } from '../testing/test-runner.js';
import type { Budget } from './budget.js';
import type { KeptReports } from './project-folder.js';
import type { ReleaseFiles } from './releases.js';
import { RunTimes } from './run-times.js';
import type { TrialContext } from './trial-context.js';
import { describeTrial } from './trial-log.js';
import { scopeKey, type Trial, type TrialOrder, type Trials, WHOLE_COMMAND } from './trial.js';
import { isUnresolved, type Unresolved } from './unresolved.js';

export interface TrialOptions {
  readonly runner: TestRunner;
  readonly releases: ReleaseFiles;
  readonly budget: Budget;
  readonly folder: string;
  /** A run that takes longer than this counts as a hang. */
  readonly runSeconds: number;
  /** The first call copies the reports of the job's own run. */
  readonly keepReports: () => KeptReports;
}

export abstract class TrialSeries implements Trials {
  readonly history: Trial[] = [];
  protected readonly times: RunTimes;
  /** Why no further trial can work. */
  protected blocked?: Unresolved;

  constructor(
    protected readonly context: TrialContext,
    protected readonly options: TrialOptions,
  ) {
    this.times = new RunTimes(options.runSeconds);
  }

  abstract readonly reversible: Trials['reversible'];
  protected abstract attempt(order: TrialOrder): Promise<Trial | Unresolved>;

  readonly remember: Trials['remember'] = (run, packages) => {
    this.add({ setup: { packages, takenBack: [] }, scope: WHOLE_COMMAND, run });
  };

  readonly run = async (order: TrialOrder): Promise<Trial | Unresolved> => {
    const { runner, budget } = this.options;
    budget.start();
    if (!order.isFirstRun && (!runner.runs || this.history.at(-1)?.run.isHandedOver)) {
      this.context.log.note('Running the tests in a trial.');
    }
    const trial = this.blocked ?? (await this.makeInTime(order));
    if (isUnresolved(trial)) return trial;
    if (!order.reportsFilteredWarnings) this.add(trial);
    this.context.log.note(`Run ${runner.runs}, ${describeTrial(trial, (this.history[0] ?? trial).setup.packages)}`);
    return trial;
  };

  protected secondsFor({ scope }: TrialOrder): number {
    return Math.min(this.options.budget.secondsLeft, this.times.limitFor(scopeKey(scope)));
  }

  /** Keeps the reports of the job's own run from what a trial writes. */
  protected async guarded({ isFirstRun }: TrialOrder, start: () => Promise<TestRun>): Promise<TestRun | Unresolved> {
    const { budget, keepReports } = this.options;
    const reports = isFirstRun ? undefined : keepReports();
    const run = await start();
    reports?.afterTrial(run.writtenFiles ?? []);
    return run.abnormalEnd === 'hang' && budget.isSpent ? budget.ranOut() : run;
  }

  private add(trial: Trial): void {
    this.history.push(trial);
    this.times.record(scopeKey(trial.scope), trial.run);
  }

  private async makeInTime(order: TrialOrder): Promise<Trial | Unresolved> {
    const { budget } = this.options;
    const needed = this.times.estimate(scopeKey(order.scope));
    const closing = this.times.estimate(scopeKey(WHOLE_COMMAND));
    const reserved = order.isOptional && closing < budget.secondsLeft ? closing : 0;
    if (budget.isSpent || needed + reserved > budget.secondsLeft) return budget.ranOut();
    return this.attempt(order);
  }
}
