import { type Document, isScalar, parseDocument, visit } from 'yaml';
import { InputError, messageOf } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { lineAt, refuseConflictMarkers, refuseDeepNesting, refuseTooManyValues, tooDeep } from './syntax.js';

/** The library's own form of a file, with its errors in it. Nesting that is too deep for the library is refused. */
export function parseYamlDocument(text: string, file: string, options: Parameters<typeof parseDocument>[1]): Document {
  if (text.length > LIMITS.yamlBytes) {
    throw new InputError(file, undefined, `the file is larger than ${LIMITS.yamlBytes >> 20} MB, the limit for YAML`);
  }
  refuseTooManyValues(text, 'YAML', file);
  try {
    const document = parseDocument(text, { prettyErrors: false, merge: true, logLevel: 'error', ...options });
    if (!document.errors.some(({ code }) => code === 'RESOURCE_EXHAUSTION')) return document;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  throw tooDeep(file);
}

/** With `scalarsAsText`, `3.10` stays `'3.10'`. */
export function parseYaml(text: string, file: string, { scalarsAsText = false } = {}): unknown {
  refuseConflictMarkers(text, file);

  const schema = scalarsAsText ? 'failsafe' : 'core';
  const document = parseYamlDocument(text, file, { schema, uniqueKeys: false });
  const [fault] = document.errors;
  if (fault) throw new InputError(file, lineAt(text, fault.pos[0]), `this is not valid YAML (${summary(fault)})`);
  refuseRepeatedKeys(document, text, file);
  let value: unknown;
  try {
    value = document.toJS({ maxAliasCount: LIMITS.yamlAliases });
  } catch (error) {
    if (error instanceof RangeError) throw tooDeep(file);
    // The library gives this limit no error code of its own.
    if (messageOf(error).includes('Excessive alias')) {
      throw new InputError(file, undefined, `its aliases expand more than ${LIMITS.yamlAliases} times, the limit`);
    }
    throw new InputError(
      file,
      undefined,
      `this is not valid YAML (${summary(error)})`,
      'Quote values that start with *.',
    );
  }
  refuseDeepNesting(value, file);
  return value;
}

/** The library compares each key with all before it, which takes minutes in a large map. */
function refuseRepeatedKeys(document: Document, text: string, file: string): void {
  visit(document, {
    Map(_, { items }) {
      const seen = new Set<unknown>();
      for (const { key } of items) {
        if (!isScalar(key)) continue;
        if (seen.has(key.value)) {
          throw new InputError(
            file,
            lineAt(text, key.range?.[0] ?? 0),
            'this is not valid YAML (Map keys must be unique)',
          );
        }
        seen.add(key.value);
      }
    },
  });
}

/** Some messages end in a quotation from the file, which may hold a credential. */
function summary(error: unknown): string {
  return messageOf(error).replace(/: [^]*/, '');
}
