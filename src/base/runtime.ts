/** Environment variables, by name. */
export type Variables = Readonly<Record<string, string | undefined>>;

/** What a front end hands to the engine in place of its own process. */
export interface Runtime {
  readonly cwd: string;
  readonly variables: Variables;
  /** The variables for the project's own commands. Unlike `variables`, they include those that `hold` has set. */
  readonly jobVariables?: Variables;
  /** Texts that stand in for baseline files, by their paths, as in a job without a checkout. Undefined hides a file. */
  readonly baselineTexts?: ReadonlyMap<string, string | undefined>;
  readonly now: Date;
  readonly log: Log;
}

/** A program whose output is handed on while it runs. */
export interface StreamedProgram {
  readonly command: readonly string[];
  readonly cwd: string;
  readonly variables: Variables;
  /** On Windows, the arguments are passed as they are, since cmd.exe has its own rules for quotes. */
  readonly verbatim?: boolean;
  /** While a promise that it returns is pending, nothing more is read, and the program waits. */
  readonly onOutput: (stream: 'stdout' | 'stderr', chunk: Buffer) => Promise<void> | undefined;
}

/** Where the project is. Both paths are absolute, with links resolved. */
export interface Folders {
  readonly projectFolder: string;
  readonly repositoryFolder: string;
}

export interface Log {
  readonly warn: (message: string) => void;
  /** A line that is always printed, such as a step of a long job. */
  readonly note: (message: string) => void;
  /** Lines that the project's test command printed. A promise means that the log's reader is behind. */
  readonly output: (lines: readonly string[]) => Promise<void> | undefined;
  /** Asks the CI system to mask a value in the rest of the job. */
  readonly mask?: (secret: string) => void;
  /** A line that only a terminal shows, in place of the last such line. An empty one clears it. */
  readonly progress: (message: string) => void;
  /** A line that only shows with `--verbose`. */
  readonly debug: (message: string) => void;
  readonly isVerbose?: boolean;
}

/** A job's machine is thrown away afterwards, and a person's is not. */
export function isCi({ CI, GITHUB_ACTIONS }: Variables): boolean {
  return [CI, GITHUB_ACTIONS].some((value) => value && !/^(?:0|false)$/i.test(value));
}
