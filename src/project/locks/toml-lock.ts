import { shown } from '../../io/paths.js';
import { lineAt } from '../../io/syntax.js';
import { parseToml } from '../../io/toml.js';
import type { Table } from '../../model/collections.js';
import { InputError } from '../../model/errors.js';

/** Lists of archives and their hashes, as the tools write them. They are nine tenths of a lock, and say nothing here. */
const ARCHIVES = /^(?:wheels|files) = \[\n(?: {4}\{.*\},\n)*\]\n|^sdist = \{.*\}\n|^wheels = \[\{.*\}\]\n/gm;

export function parseTomlLock(text: string, path: string): Table {
  try {
    return parseToml(text.replace(ARCHIVES, ''), shown(path));
  } catch {
    // Again in full, so that the error has its true line.
    return parseToml(text, shown(path));
  }
}

/** A lock that ends early can still be valid in its syntax. */
export function cutOff(text: string, path: string, missing: string): InputError {
  return new InputError(
    shown(path),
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
