import { InputError, messageOf } from '../base/errors.js';
import { hasTooManyValues, lineAt, refuseConflictMarkers, refuseDeepNesting, refuseTooManyValues } from './syntax.js';

export function parseJson(text: string, file: string, advice?: string): unknown {
  refuseConflictMarkers(text, file, advice);
  refuseTooManyValues(text, 'JSON', file);
  let document: unknown;
  try {
    document = JSON.parse(text);
  } catch {
    if (!text.trim()) throw new InputError(file, 1, 'the file is empty', advice);
    const content = text.trimEnd();
    const problem = couldContinue(content) ? 'the file is cut off' : 'this is not valid JSON';
    throw new InputError(file, lineAt(text, faultOffset(content)), problem, advice);
  }
  refuseDeepNesting(document, file);
  return document;
}

/** The value, or undefined for text that is not JSON or is too large to parse. */
export function tryJson(text: string): unknown {
  try {
    return hasTooManyValues(text, 'JSON') ? undefined : JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** V8 names a position for only some faults, so this finds the longest start of the text that has none. */
function faultOffset(text: string): number {
  let low = 0;
  let high = text.length;
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (couldContinue(text.slice(0, middle))) low = middle;
    else high = middle - 1;
  }
  return low;
}

function couldContinue(start: string): boolean {
  try {
    JSON.parse(start);
    return true;
  } catch (error) {
    const message = messageOf(error);
    return message.startsWith('Unexpected end') || Number(/ at position (\d+)/.exec(message)?.[1]) >= start.length;
  }
}
