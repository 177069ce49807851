import type * as v from 'valibot';
import { isTable } from '../base/collections.js';
import { InputError, UserError } from '../base/errors.js';
import { lineOfKey } from './syntax.js';
import { validate } from './validate.js';

/** Validates one of PyGuard's own JSON files, which all have a `schemaVersion`. */
export function readVersioned<S extends v.GenericSchema>(
  { schema, version, advice }: { schema: S; version: number; advice: string },
  document: unknown,
  text: string,
  file: string,
): v.InferOutput<S> {
  const found = isTable(document) ? document.schemaVersion : undefined;
  if (typeof found === 'number' && found > version) {
    // Not an InputError: the file is not damaged, so nothing may replace it.
    throw new UserError(
      `${file} has schemaVersion ${found}, and this release reads up to ${version}. Upgrade PyGuard.`,
    );
  }
  return validate(
    schema,
    document,
    ({ path, problem }) => new InputError(file, lineOfKey(text, path) ?? 1, problem, advice),
  );
}
