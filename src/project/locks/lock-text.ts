import type { Table } from '../../base/collections.js';
import { InputError } from '../../base/errors.js';
import { displayPath } from '../../io/paths.js';
import { lineAt } from '../../io/syntax.js';
import { parseToml } from '../../io/toml.js';

const PLAIN_FIELD = String.raw`(?:url|file|hash|size|upload[-_]time) = (?:"[ !#-[\]-~]*"|[1-9]\d*)`;
/** One entry in a list of archives, as uv, Poetry and PDM write it. A line with anything else in it does not match. */
const ARCHIVE_LINE = new RegExp(String.raw`^ {4}\{ ?${PLAIN_FIELD}(?:, ${PLAIN_FIELD})* ?\},$`, 'gm');

/**
 * A lock's TOML without the entries of its archive lists, which are nine tenths of it and say nothing that a check
 * needs. Their lines are left empty, so an error keeps its line number.
 */
export function parseTomlLock(text: string, path: string): Table {
  return parseToml(text.replace(ARCHIVE_LINE, ''), displayPath(path));
}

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
