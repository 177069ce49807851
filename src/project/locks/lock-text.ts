import { InputError } from '../../base/errors.js';
import { displayPath } from '../../io/paths.js';
import { lineAt } from '../../io/syntax.js';

/** A lock that ends early can still be valid in its syntax. */
export function truncatedLockError(text: string, path: string, missing: string): InputError {
  return new InputError(
    displayPath(path),
    lineAt(text, text.trimEnd().length),
    `the file is cut off or incomplete: ${missing}`,
  );
}

export function newestUpload(text: string): number | undefined {
  const newest = (text.match(/(?<=upload[-_]time = "?)\d{4}-[\d-]+T[\d:]+/g) ?? []).reduce(
    (a, b) => (a > b ? a : b),
    '',
  );
  return newest ? Date.parse(`${newest}Z`) : undefined;
}
