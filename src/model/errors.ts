import { redactUrls } from './text.js';
/** Something the user can mend. Front ends print its message without a stack trace and exit with code 2. */
export class UserError extends Error {}

/** A file that cannot be understood. */
export class InputError extends UserError {
  constructor(
    readonly file: string,
    readonly line: number | undefined,
    readonly problem: string,
    advice = '',
  ) {
    super(`${file}${line ? `:${line}` : ''}: ${problem}. ${advice}`.trim());
  }
}

export function messageOf(error: unknown): string {
  return isObject(error) && typeof error.message === 'string' ? error.message : String(error);
}

/** The one line that a front end prints before it exits with code 2. */
export function describeError(error: unknown): string {
  const message = redactUrls(messageOf(error));
  return error instanceof UserError
    ? message
    : `an unexpected error: ${message}. Please report it, with the output of --verbose.`;
}

/** The system's code for a failed call, such as `ENOENT`. */
export function codeOf(error: unknown): unknown {
  return isObject(error) ? error.code : undefined;
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}
