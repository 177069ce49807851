import type { Session } from '../commands/session.js';
import type { CommandFlags } from './flags.js';

/** What the user typed after a command's name, apart from the flags that are settings. */
export interface Arguments {
  readonly flags: CommandFlags;
  readonly operands: readonly string[];
}

/** Runs a command and returns its exit code. */
export type Handler = (session: Session, args: Arguments) => number | Promise<number>;
