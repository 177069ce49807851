import { LIMITS } from './limits.js';
import { redactUrls } from './urls.js';

/** Something the user can fix. Front ends print its message without a stack trace and exit with code 2. */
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

export function tooManyPackages(file: string): InputError {
  return new InputError(file, undefined, `it lists more than ${LIMITS.listedPackages} packages, the limit`);
}

export function messageOf(error: unknown): string {
  return isObject(error) && typeof error.message === 'string' ? error.message : String(error);
}

/** System errors that any file access can meet. They are not bugs in PyGuard. */
const REASONS: Readonly<Record<string, string>> = {
  EACCES: 'permission is denied',
  EDQUOT: 'the disk quota is used up',
  EEXIST: 'a file stands where its folder should be',
  EFBIG: 'the limit on file size is reached',
  ENOSPC: 'the disk is full',
  EROFS: 'the file system is read-only',
};

/** Why a file could not be read or written. */
export function reasonOf(error: unknown): string {
  return REASONS[String(codeOf(error))] ?? messageOf(error);
}

/** The one line that a front end prints before it exits with code 2. */
export function describeError(error: unknown): string {
  const message = redactUrls(messageOf(error));
  if (error instanceof UserError) return message;
  return String(codeOf(error)) in REASONS
    ? `Could not continue: ${reasonOf(error)} (${message}).`
    : `an unexpected error: ${message}. Please report it, with the output of --verbose.`;
}

/** The system's code for a failed call, such as `ENOENT`. */
export function codeOf(error: unknown): unknown {
  return isObject(error) ? error.code : undefined;
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}
