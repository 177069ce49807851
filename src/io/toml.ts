import { parse, TomlError } from 'smol-toml';
import type { Table } from '../base/collections.js';
import { InputError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { refuseConflictMarkers, refuseDeepNesting, refuseTooManyValues, tooDeep } from './syntax.js';

const MANY_DOTS = /^(?:[^.\n]*\.){30}/m;

/** Integers come as bigints, which keeps `3` apart from `3.0` for the hashes of locks. */
export function parseToml(text: string, file: string, advice?: string): Table {
  refuseConflictMarkers(text, file, advice);
  refuseTooManyValues(text, 'TOML', file);
  try {
    const document = parse(text, { maxDepth: LIMITS.nesting, integersAsBigInt: true });
    // The library's limit does not count the parts of a dotted key.
    if (MANY_DOTS.test(text)) refuseDeepNesting(document, file);
    return document;
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    if (error.message.includes('excessively nested')) throw tooDeep(file);
    // The rest of the message quotes the file, which may hold a credential.
    const problem = error.message.replace(/^Invalid TOML document: /, '').replace(/\n[^]*/, '');
    throw new InputError(file, error.line, `this is not valid TOML (${problem})`, advice);
  }
}
