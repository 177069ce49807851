import { codeOf, reasonOf, UserError } from '../base/errors.js';

/**
 * Decides what a failed write means. Without a listener, Node would end with a stack trace and exit code 1, which
 * PyGuard uses for a failed check.
 */
export function handleWriteErrors(fail: (error: UserError) => void): void {
  process.stdout.on('error', (error) => {
    // A reader that stops early, such as head, changes nothing about the verdict.
    if (codeOf(error) === 'EPIPE' || codeOf(error) === 'EOF') return;
    fail(new UserError(`Could not write to standard output: ${reasonOf(error)}.`));
  });
  // A lost progress note changes nothing either, and there is nowhere left to report it.
  process.stderr.on('error', () => undefined);
}
