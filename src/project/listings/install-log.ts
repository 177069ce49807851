import { formatList, truncate, withoutTerminalCodes } from '../../base/text.js';
import { normalizeName } from '../../packaging/name.js';
import type { Listed, ListingReader } from './listing.js';

/** What CI systems put before a line ends in a time. */
const PREFIX = /^.{0,200}?\d\d:\d\d:\d\d[\d.]{0,10}Z?\]? (?:\d\d[OE][ +])?/;
const TABLE_HEAD = /^(?:Package +Version\b|[# ]*Name +Version +Build\b)/;
const SIGNS =
  /Successfully installed \S|Requirement already satisfied: |\bInstalled \d+ packages? in |[-•] Installing [\w.-]{1,200} \(|(?:^|\s)\+ [\w.-]{1,200}==\d|✔ Install |\dZ Package +Version\b/m;

const NAME = String.raw`(?<name>[\w.-]{1,200})`;
const VERSION = String.raw`(?<version>\d[\w.!+]{0,100})`;
/** The lines that name one package, and what each says of it. */
const EVENTS = [
  ['present', String.raw`^.{0,200}?Requirement already satisfied: ${NAME}.{0,5000} \(${VERSION}\)$`],
  ['present', String.raw`[-•] Installing ${NAME} \(${VERSION}`],
  ['replaced', String.raw`[-•] (?:Updating|Downgrading) ${NAME} \([^>]{1,200}> ${VERSION}`],
  ['present', String.raw`(?:^|\s)[+~] ${NAME}==${VERSION}(?: \(from |$)`],
  ['removed', String.raw`(?:^|\s)- ${NAME}==${VERSION}(?: \(from |$)`],
  ['removed', String.raw`Successfully uninstalled ${NAME}-${VERSION}$`],
  ['present', String.raw`✔ Install ${NAME} ${VERSION} successful`],
  ['replaced', String.raw`✔ Update ${NAME} \S{1,100} -> ${VERSION} successful`],
  ['present', String.raw`^${NAME}==${VERSION}$`],
].map(([kind, pattern = '']) => ({ kind, pattern: new RegExp(pattern) }));
const TABLE_ROW = new RegExp(String.raw`^${NAME} +${VERSION}(?:$| {2}| (?![a-z]+(?: |$)))`);

/** What installers print that this reader does not understand. */
const UNREAD = [
  [/\b(?:Audited|Checked) \d+ packages? in /, 'does not name the packages that uv found installed already'],
  [/The following (?:NEW )?packages will be|^Transaction finished/m, 'has an install by conda, which was not read'],
] as const;

/** What installers say that they installed, and the lists of pip and conda, in a CI log with any prefix on its lines. */
export const readInstallLog: ListingReader = (raw, file) => {
  const text = withoutTerminalCodes(raw);
  if (!SIGNS.test(text)) return undefined;
  // A log can cover several jobs or environments, so a version counts until it is said to be removed.
  const versions = new Map<string, Set<string>>();
  const skipped = UNREAD.flatMap(([pattern, reason]) => (pattern.test(text) ? `${file} ${reason}.` : []));
  function record(kind: string | undefined, { name = '', version = '' }: Partial<Listed> = {}): void {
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
    for (const word of /Successfully installed (.*)/.exec(line)?.[1]?.trim().split(/\s+/) ?? []) {
      const dash = word.lastIndexOf('-');
      const name = word.slice(0, dash);
      const version = word.slice(dash + 1);
      if (dash > 0 && /^[\w.-]+$/.test(name) && /^\d[\w.!+]*$/.test(version)) record('present', { name, version });
      else skipped.push(`Line ${index + 1} of ${file} has \`${truncate(word, 60)}\`, which is no name with a version.`);
    }
    for (const { kind, pattern } of EVENTS) {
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
