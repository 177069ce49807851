import { join } from 'node:path';
import { withCleanUp } from '../io/interrupts.js';
import { realPath } from '../io/paths.js';
import { withScratchFolder } from '../io/scratch-folder.js';
import type { TestRunner } from '../testing/test-runner.js';
import { Budget } from './budget.js';
import { withCondaReleases } from './conda/conda-releases.js';
import { KeptReports } from './project-folder.js';
import { openReleases, type ReleaseFiles } from './releases.js';
import type { TrialContext } from './trial-context.js';
import type { TrialOptions } from './trial-series.js';
import type { SearchTools, Trials } from './trial.js';
import { RealTrials } from './trials.js';

/** All that it takes to try other packages. A function that needs less names the parts that it uses. */
export interface TrialTools extends SearchTools {
  readonly releases: ReleaseFiles;
  readonly context: TrialContext;
  readonly runner: TestRunner;
  readonly budget: Budget;
  /** A scratch folder that lasts as long as the tools do. */
  readonly folder: string;
}

export interface TrialLimits {
  /** How long the whole search may take, such as `20m`. */
  readonly budget: string | undefined;
  /** A run that takes longer than this counts as a hang. */
  readonly runSeconds: number;
  /** For trials of something other than the environment of the tests. */
  readonly openTrials?: (options: TrialOptions) => Trials;
}

/** Runs an action with the tools, and leaves no process, download or folder behind. */
export function withTrialTools<T>(
  context: TrialContext,
  runner: TestRunner,
  limits: TrialLimits,
  action: (tools: TrialTools) => Promise<T>,
): Promise<T> {
  return withScratchFolder(async (scratch) => {
    const folder = realPath(scratch);
    const budget = new Budget(limits.budget);
    const releases = withCondaReleases(openReleases(context, budget, folder), context, budget, folder);
    let reports: KeptReports | undefined;
    const keepReports = (): KeptReports =>
      (reports ??= new KeptReports(context.projectFolder, join(folder, 'reports')));
    const options = { runner, releases, budget, folder, keepReports, runSeconds: limits.runSeconds };
    const trials = limits.openTrials?.(options) ?? new RealTrials(context, options);
    return withCleanUp(
      () => reports?.restore(),
      () => action({ context, runner, trials, releases, budget, folder }).finally(releases.close),
    );
  });
}
