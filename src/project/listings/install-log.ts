import { formatList, truncate, withoutTerminalCodes } from '../../base/text.js';
import { normalizeName } from '../../packaging/name.js';
import { MANAGERS } from '../manager-table.js';
import type { Listed, ListingReader } from './listing.js';
import { type LogEvent, NAME, VERSION } from './log-format.js';

/** What CI systems put before a line ends in a time. */
const PREFIX = /^.{0,200}?\d\d:\d\d:\d\d[\d.]{0,10}Z?\]? (?:\d\d[OE][ +])?/;
const TABLE_HEAD = /^(?:Package +Version\b|[# ]*Name +Version +Build\b)/;
const FORMATS = MANAGERS.flatMap(({ installLog }) => installLog ?? []);
const LINES = FORMATS.flatMap(({ lines = [] }) => lines).map(([kind, pattern]) => ({
  kind,
  pattern: new RegExp(pattern),
}));
const TABLE_ROW = new RegExp(String.raw`^${NAME} +${VERSION}(?:$| {2}| (?![a-z]+(?: |$)))`);

/** What installers say that they installed, and the lists of pip and conda, in a CI log with any prefix on its lines. */
export const readInstallLog: ListingReader = (raw, file) => {
  const text = withoutTerminalCodes(raw);
  if (!FORMATS.some(({ sign }) => sign?.test(text))) return undefined;
  // A log can cover several jobs or environments, so a version counts until it is said to be removed.
  const versions = new Map<string, Set<string>>();
  const skipped = FORMATS.flatMap(({ unreadable }) =>
    unreadable?.pattern.test(text) ? `${file} ${unreadable.reason}.` : [],
  );
  function record(kind: LogEvent, { name = '', version = '' }: Partial<Listed> = {}): void {
    const known = (kind === 'replaced' ? undefined : versions.get(normalizeName(name))) ?? new Set();
    known.delete(version);
    versions.set(normalizeName(name), kind === 'removed' ? known : known.add(version));
  }

  let isInTable = false;
  for (const [index, whole] of text.split(/[\n\r]/).entries()) {
    const line = whole.replace(PREFIX, '').trim();
    const row: RegExpExecArray | null = isInTable ? TABLE_ROW.exec(line) : null;
    if (row) record('present', row.groups);
    isInTable = row !== null || TABLE_HEAD.test(line) || (isInTable && /^[-─ ]*$/.test(line));
    if (!isInTable && /\bPackage {1,200}Version\b/.test(line)) {
      skipped.push(`The table at line ${index + 1} of ${file} was not read.`);
    }
    const listed = FORMATS.flatMap(({ listLine }) => listLine?.exec(line)?.[1]?.trim().split(/\s+/) ?? []);
    for (const word of listed) {
      const dash = word.lastIndexOf('-');
      const name = word.slice(0, dash);
      const version = word.slice(dash + 1);
      if (dash > 0 && /^[\w.-]+$/.test(name) && /^\d[\w.!+]*$/.test(version)) record('present', { name, version });
      else skipped.push(`Line ${index + 1} of ${file} has \`${truncate(word, 60)}\`, which is no name with a version.`);
    }
    for (const { kind, pattern } of LINES) {
      const groups = pattern.exec(line)?.groups;
      if (groups) record(kind, groups);
    }
  }
  const several = [...versions].flatMap(([name, { size }]) => (size > 1 ? name : []));
  if (several.length) {
    skipped.unshift(
      `${file} has several versions of ${formatList(several)}, so it may cover several environments. Compare the log of one.`,
    );
  }
  const packages = [...versions].flatMap(([name, own]) => [...own].map((version) => ({ name, version })));
  return { packages, skipped: skipped.slice(0, 20), sourcesUnknown: true, omitsInstallers: true };
};
