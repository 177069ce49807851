import { compareText, isTable } from '../base/collections.js';
import { safeJson } from '../base/text.js';
import { parseJson } from '../io/json.js';
import { readVersioned } from '../io/versioned-json.js';
import { formatOf, type Snapshot, SNAPSHOT_VERSION, snapshotSchema } from './snapshot-schema.js';

const ADVICE = 'Restore it from git, or run `pyguard accept` to write it again.';

export function parseBaseline(text: string, file: string): Snapshot {
  const document = parseJson(text, file, ADVICE);
  return readVersioned({ schema: snapshotSchema, version: SNAPSHOT_VERSION, advice: ADVICE }, document, text, file);
}

/** The first version that is sure to read each format. Of the releases that print 1.0.0, only the later reads format 2. */
const READABLE_FROM = { 1: '1.0.0', 2: '1.1.0', 3: '1.2.0' } as const;

const ONE_LINE_SECTIONS = ['schemaVersion', 'job', 'python', 'platform'];

/** JSON with one line per package, so that git's diffs and merges read well. */
export function formatBaseline(snapshot: Snapshot): string {
  const sections = Object.keys(snapshotSchema.entries).flatMap((key) => {
    const value: unknown = key === 'schemaVersion' ? formatOf(snapshot) : snapshot[key as keyof Snapshot];
    if (ONE_LINE_SECTIONS.includes(key)) return value === undefined ? [] : [`  "${key}": ${inline(value)}`];
    const [open, items, close] = Array.isArray(value) ? ['[', value.map(inline), ']'] : ['{', members(value), '}'];
    if (!items.length) return key === 'packages' ? ['  "packages": {}'] : [];
    return [`  "${key}": ${open}\n    ${items.join(',\n    ')}\n  ${close}`];
  });
  return `{\n${sections.join(',\n')}\n}\n`;
}

function inline(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(inline).join(', ')}]`;
  return isTable(value) ? `{ ${members(value, LEADING_KEYS).join(', ')} }`.replace('{  }', '{}') : safeJson(value);
}

/** Keys are sorted, except that within a line the most informative come first. */
const LEADING_KEYS = ['workflow', 'name', 'implementation', 'os', 'type', 'file', 'rule', 'subject', 'version', 'own'];

function members(table: unknown, leading: readonly string[] = []): string[] {
  const place = (key: string): number => (leading.includes(key) ? leading.indexOf(key) : leading.length);
  return Object.entries(isTable(table) ? table : {})
    .filter(([, value]) => value !== undefined)
    .sort(([a], [b]) => place(a) - place(b) || compareText(a, b))
    .map(([key, value]) => `${safeJson(key)}: ${inline(value)}`);
}

/** What a team must know when a baseline moves to a newer format, since its CI may run an older release. */
export function describeFormatChange(file: string, old: Snapshot | undefined, next: Snapshot): string[] {
  const format = formatOf(next);
  if (!old || format <= old.schemaVersion) return [];
  return [
    `${file} moves from format ${old.schemaVersion} to format ${format}. Use PyGuard ${READABLE_FROM[format]} or later wherever it is read.`,
  ];
}
