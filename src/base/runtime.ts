/** Environment variables, by name. */
export type Variables = Readonly<Record<string, string | undefined>>;

/** What a front end hands to the engine in place of its own process. */
export interface Runtime {
  readonly cwd: string;
  readonly variables: Variables;
  readonly now: Date;
  readonly log: Log;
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
  /** A line that only a terminal shows, in place of the last such line. An empty one clears it. */
  readonly progress: (message: string) => void;
  /** A line that only shows with `--verbose`. */
  readonly debug: (message: string) => void;
}
