import { parse, TomlError } from 'smol-toml';
import type { Table } from '../base/collections.js';
import { InputError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { refuseConflictMarkers, tooDeep } from './syntax.js';

/** Integers come as bigints, which keeps `3` apart from `3.0` for the hashes of locks. */
export function parseToml(text: string, file: string, advice?: string): Table {
  refuseConflictMarkers(text, file, advice);
  try {
    return parse(text, { maxDepth: LIMITS.nesting, integersAsBigInt: true });
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    if (error.message.includes('excessively nested')) throw tooDeep(file);
    // The rest of the message quotes the file, which may hold a credential.
    const problem = error.message.replace(/^Invalid TOML document: /, '').replace(/\n[^]*/, '');
    throw new InputError(file, error.line, `this is not valid TOML (${problem})`, advice);
  }
}
