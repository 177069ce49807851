// The project's own CI, as the daily run drives it.
import { setTimeout } from 'node:timers/promises';
import { unique } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { withRetries } from '../io/http.js';
import type { Report } from '../report/report.js';
import { parseSaved } from '../report/saved-reports.js';
import type { FileToCommit } from './hosts/host.js';

export interface FinishedRun {
  readonly url: string;
  readonly passed: boolean;
  readonly reports: readonly Report[];
}

/** With `tests`, the project's own jobs run. With `lock`, only PyGuard's job that refreshes the lock does. */
export type RunKind = 'tests' | 'lock';

export interface Pipelines {
  /** Starts the runs for the branch's newest commit, and waits for their end. */
  readonly run: (kind: RunKind, branch: string, commit: string) => Promise<FinishedRun[]>;
  /** What that commit must change, where only its files can choose the jobs. */
  readonly filesFor?: (kind: RunKind) => FileToCommit[];
  /** The push itself starts the run, so the commit must not ask CI to skip it. */
  readonly isStartedByPush?: boolean;
}

/** A hosted job ends after six hours, and the result must still be told. */
const LONGEST_WAIT_HOURS = 5;
const LONGEST_PAUSE_MILLISECONDS = 30_000;

/** Asks ever less often until there is an answer. */
export async function waitFor<T>(what: string, ask: () => Promise<T | undefined>): Promise<T> {
  const end = Date.now() + LONGEST_WAIT_HOURS * 3_600_000;
  for (let pause = 500; Date.now() < end; pause = Math.min(pause * 1.3, LONGEST_PAUSE_MILLISECONDS)) {
    const answer = await withRetries(ask);
    if (answer !== undefined) return answer;
    await setTimeout(pause);
  }
  throw new UserError(
    `${what} has not ended within ${LONGEST_WAIT_HOURS} hours. If it has not even started, it may need the one runner on which this job waits.`,
  );
}

/** Undefined where nothing has appeared within a minute. */
export async function waitForStart<T>(find: () => Promise<T | undefined>): Promise<T | undefined> {
  const end = Date.now() + 60_000;
  const [found] = await waitFor('The start', async () => {
    const answer = await find();
    return answer !== undefined || Date.now() > end ? [answer] : undefined;
  });
  return found;
}

/** A later job can hand on the file of an earlier one, so equal ones count once. Throws where one is no report. */
export function reportsIn(files: readonly (Buffer | undefined)[]): Report[] {
  const texts = unique(files.flatMap((file) => file?.toString() ?? []));
  return texts.flatMap((text) => parseSaved(text, "A job's report").report ?? []);
}
