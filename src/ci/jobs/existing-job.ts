import type { Starter } from '../starters/starter.js';

/** A job of the project's own CI that seems to run its tests. */
export interface ExistingJob {
  /** From the root of the repository. */
  readonly file: string;
  readonly name: string;
  /** The folder in which its tests run, from the root of the repository. */
  readonly folder: string;
  /** The higher, the likelier it is the project's main test job. */
  readonly score: number;
  readonly usesPyGuard: boolean;
  /** Throws NotUnderstood where the job cannot be edited safely. */
  readonly plan: (target: JobTarget) => JobPlan;
}

export interface JobTarget {
  readonly project: string;
  readonly branch: string;
  /** The scheduled run refreshes the project's lock. */
  readonly updatesLock?: true;
}

export interface JobPlan {
  /** The whole text of the job's file, with PyGuard's steps in it. */
  readonly edited: string;
  readonly schedule: Starter;
  /** The scheduled run that tests pre-releases, where PyGuard can write one for this system. */
  readonly preReleases?: Starter;
  /** What was read from the job, and what was guessed, as whole sentences. */
  readonly read: readonly string[];
  readonly guessed: readonly string[];
}

/** How to find the test jobs of one CI system. */
export interface JobReader {
  /** Globs from the root of the repository. */
  readonly files: string;
  readonly jobsIn: (file: string, text: string) => ExistingJob[];
  /** The steps to add where no job could be edited. */
  readonly byHand: readonly string[];
}

/** Its message completes "PyGuard cannot edit this job, since …". */
export class NotUnderstood extends Error {}

const OTHER_PURPOSE =
  /lint|docs?\b|typ(?:e|ing)|mypy|release|publish|deploy|downstream|minimum|lowest|pre-?release|nightly|bench|fuzz|warn|coverage|format|windows|macos/i;

/** What a job's name, or its file's, says about whether it is the main test job. */
export function scoreName(name: string): number {
  if (OTHER_PURPOSE.test(name)) return -4;
  return /^(?:unit-?)?tests?(?:\.ya?ml)?$/i.test(name) ? 2 : Number(/test|tox|nox/i.test(name));
}
