import { InputError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';

export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < offset; at = text.indexOf('\n', at + 1)) line++;
  return line;
}

export function refuseConflictMarkers(text: string, file: string, advice?: string): void {
  const offset = text.includes('<<<<<<<') || text.includes('>>>>>>>') ? text.search(/^(?:<{7}|>{7})(?: |$)/m) : -1;
  if (offset >= 0) throw new InputError(file, lineAt(text, offset), 'the file has merge conflict markers', advice);
}

export function refuseLongLines(text: string, file: string): void {
  if (text.length <= LIMITS.lineLength) return;
  const line = text.split('\n').findIndex(({ length }) => length > LIMITS.lineLength) + 1;
  if (line) throw new InputError(file, line, `this line is longer than ${LIMITS.lineLength} characters, the limit`);
}

/** What can start a value, and so counts them without parsing. */
const SEPARATORS = { JSON: /[,[{]/g, TOML: /[,[{=.]/g, YAML: /[,[{\n]|[:-] /g };

export function hasTooManyValues(text: string, format: keyof typeof SEPARATORS): boolean {
  const most = LIMITS.values[format];
  if (text.length <= most) return false;
  const separator = new RegExp(SEPARATORS[format]);
  let count = 0;
  while (count <= most && separator.test(text)) count++;
  return count > most;
}

export function refuseTooManyValues(text: string, format: keyof typeof SEPARATORS, file: string): void {
  if (!hasTooManyValues(text, format)) return;
  throw new InputError(
    file,
    undefined,
    `the file has more than ${LIMITS.values[format]} values, the limit for ${format}`,
  );
}

export function refuseDeepNesting(document: unknown, file: string): void {
  // YAML's aliases put one value in many places, so each is looked at once per level.
  let level = new Set([document]);
  for (let depth = 0; level.size; depth++) {
    const next = new Set<unknown>();
    for (const value of level) {
      if (!isNested(value)) continue;
      if (depth > LIMITS.nesting) throw tooDeep(file);
      for (const item of Object.values(value)) if (isNested(item)) next.add(item);
    }
    level = next;
  }
}

const isNested = (value: unknown): value is object => typeof value === 'object' && value !== null;

export function tooDeep(file: string): InputError {
  return new InputError(file, undefined, `the file is nested deeper than ${LIMITS.nesting} levels, the limit`);
}

/**
 * The line of a key in JSON, TOML or YAML, found by looking for each key of its path in turn. Where a key repeats, as
 * in a list of tables, the line that also holds `value` wins.
 */
export function lineOfKey(text: string, path: readonly unknown[], value = ''): number | undefined {
  const lines = text.split('\n');
  const keys = path.filter((key) => typeof key === 'string');
  let found: number | undefined;
  for (const [step, key] of keys.entries()) {
    const pattern = new RegExp(String.raw`^[^#]*?(?<![\w-])${escapeRegExp(key)}["']?\s*[:=\].]`);
    const hasKeyWith = (wanted: string) => (line: string, i: number) =>
      i >= (found ?? 0) && line.includes(wanted) && pattern.test(line.slice(0, 2000));
    const exact = step === keys.length - 1 ? lines.findIndex(hasKeyWith(value)) : -1;
    const index = exact >= 0 ? exact : lines.findIndex(hasKeyWith(''));
    if (index >= 0) found = index;
  }
  return found === undefined ? undefined : found + 1;
}

export function escapeRegExp(text: string): string {
  return text.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');
}
