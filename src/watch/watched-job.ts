import type { Dictionary } from '../base/collections.js';
import type { Variables } from '../base/runtime.js';
import type { Project } from '../project/project.js';
import type { ToolUse } from '../surroundings/tool-places.js';
import type { Leg } from './leg.js';

/** What the job's end needs to know of its start. It is plain data, which the CI system keeps in between. */
export interface WatchState {
  readonly folder: string;
  readonly leg: Leg;
  readonly environment: string;
  /** The daily run has started this job, to try the newest releases. */
  readonly isNewest: boolean;
  readonly startedAt: number;
  /** In a job without a checkout, the baselines that the code host gave, by their paths. */
  readonly fetched?: Dictionary<string>;
}

/** The same, with what the job's end adds. */
export interface WatchedJob extends WatchState {
  readonly project: Project;
  readonly hasFailed: boolean;
  /** When all searches must have ended, in milliseconds since the epoch. */
  readonly deadline: number;
  /** The variables of the job's steps, for the secrets in them. */
  readonly secrets: readonly Variables[];
  /** All that its steps have run. */
  readonly activity: Pick<ToolUse, 'processes' | 'script'>;
}
