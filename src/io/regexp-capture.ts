import { runInNewContext } from 'node:vm';
import { UserError } from '../base/errors.js';
import { toRegExp } from '../base/user-regexp.js';

/** What a pattern from the settings captures: its group `version`, or else its first. A pattern that backtracks for too long is stopped. */
export function captureVersion(pattern: string, text: string): { value: string; offset: number } | undefined {
  let match;
  try {
    match = runInNewContext(
      'pattern.exec(text)',
      { pattern: toRegExp(pattern), text },
      { timeout: 1000 },
    ) as RegExpExecArray | null;
  } catch {
    throw new UserError(`The pattern ${pattern} did not finish within a second. Take out repeats inside repeats.`);
  }
  return match ? { value: match.groups?.version ?? match[1] ?? match[0], offset: match.index } : undefined;
}
