/** The texts of a system's files, by their paths from the root of the repository. */
export type CiFiles = ReadonlyMap<string, string>;

/** A job of the project's own CI. */
export interface ExistingJob {
  /** From the root of the repository. */
  readonly file: string;
  readonly name: string;
  /** The folder in which its commands run, from the root of the repository. */
  readonly folder: string;
  /** Its commands, as one text. */
  readonly script: string;
  /** The higher, the likelier it is the project's main test job. Absent where it does not look like tests. */
  readonly score?: number;
  readonly isWatched: boolean;
  /** It has steps of PyGuard's that a person has written. */
  readonly usesPyGuard: boolean;
}

export interface SetupOptions {
  readonly project: string;
  /** The repository's default branch, and that of the daily run. */
  readonly branch: string;
  readonly newestBranch: string;
  readonly isWeekly: boolean;
  /** The user has chosen the jobs. */
  readonly isJobNamed?: boolean;
  /** Where the daily run refreshes the lock: the program that writes it, and the Python to run that with. */
  readonly lock?: { readonly tool: string; readonly python: string };
}

export interface Setup {
  /** The new text of each file that changes. */
  readonly files: CiFiles;
  /** What the user should know, and what must be set up by hand, as whole sentences. */
  readonly notes: readonly string[];
  readonly nextSteps: readonly string[];
}

/** With `copies`, only what release 1.1 has added goes. */
export type Removal = 'copies' | 'all';

/** How to find and edit the jobs of one CI system. An edit throws NotUnderstood where it cannot be made safely. */
export interface CiEditor {
  /** A glob from the root of the repository. It includes PyGuard's own files. */
  readonly files: string;
  /** Whether `init` has written this whole file, so that this removal deletes it. */
  readonly owns: (file: string, text: string, removal: Removal) => boolean;
  readonly jobsIn: (file: string, text: string) => ExistingJob[];
  /** Watches these jobs, where they are not watched yet, and writes PyGuard's own file. */
  readonly add: (files: CiFiles, jobs: readonly ExistingJob[], options: SetupOptions) => Setup;
  /** The text without PyGuard, and the jobs that had it. */
  readonly remove: (file: string, text: string, removal: Removal) => { text: string; jobs: string[] };
  /** The lines to add where no job could be edited. */
  readonly byHand: readonly string[];
}

export const cronFor = ({ isWeekly }: { readonly isWeekly?: boolean }): string => `17 5 * * ${isWeekly ? '1' : '*'}`;

/** Its message completes "PyGuard cannot edit this job, since …". */
export class NotUnderstood extends Error {
  constructor(
    message: string,
    readonly advice = 'Add these lines by hand, and run `pyguard init` again for the daily run.',
  ) {
    super(message);
  }
}

const OTHER_PURPOSE =
  /lint|docs?\b|pre-?commit|typ(?:e|ing)|mypy|release|publish|deploy|downstream|minimum|lowest|pre-?release|nightly|bench|fuzz|warn|coverage|format|windows|macos/i;

/** What a job's name, or its file's, says about whether it is the main test job. */
export function scoreName(name: string): number {
  if (OTHER_PURPOSE.test(name)) return -4;
  return /^(?:unit-?)?tests?(?:\.ya?ml)?$/i.test(name) ? 2 : Number(/test|tox|nox/i.test(name));
}
