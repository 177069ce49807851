// How a package manager describes what it prints during an install. `install-log.ts` reads a CI log with these.

/** The parts of a pattern that capture a package's name and its version. */
export const NAME = String.raw`(?<name>[\w.-]{1,200})`;
export const VERSION = String.raw`(?<version>\d[\w.!+]{0,100})`;

/** With `replaced`, this version takes the place of all earlier ones. */
export type LogEvent = 'present' | 'replaced' | 'removed';

export interface LogFormat {
  /** Matches a log in which the tool has installed something. */
  readonly sign?: RegExp;
  /** The patterns of the lines that name one package, each with what it says of that package. */
  readonly lines?: readonly (readonly [LogEvent, string])[];
  /** Matches a line that lists several packages as `name-version`, and captures that list. */
  readonly listLine?: RegExp;
  /** Output from which the packages cannot be told. `reason` completes a sentence that starts with the log's name. */
  readonly unreadable?: { readonly pattern: RegExp; readonly reason: string };
}
