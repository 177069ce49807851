// Finds one release's part of a changelog, and in it the entry about a change. It is untrusted text, and is only quoted.
import { asQuotation, splitOnSpaces } from '../base/text.js';
import { compareVersionTexts, parseVersion } from '../packaging/version.js';
import type { InterfaceChange } from '../report/finding.js';
import type { ChangelogSection } from './repair-tools.js';

const CHANGELOG_NAME = /^(?:change(?:s|log)|history|news|release[-_]?(?:notes|s)|whats[-_]?new)\b/i;
const TEXT_FILE = /^[^.]+$|\.(?:md|rst|txt)$/i;
const NOT_OWN = /(?:^|\/)(?:_?vendor\w*|third[-_]?party|extern\w*|subprojects|node_modules|tests?|examples?)\//i;
const VERSION = /(?<![\w.])v?(\d{1,9}(?:\.\d{1,9}){1,3}(?:[-.]?(?:a|b|rc|dev|post)\d{0,9})?)(?!\.?\d)/i;
/** Some changelogs start a release with a plain line, such as `6.0 (2021-10-13)` or `:version: 2.0.0`. */
const PLAIN_HEADING = /^(?:\s{0,8}:version: |\*{0,2}\[?(?:version |release )?)v?\d{1,9}\.\d/i;
const UNDERLINE = /^([-=~^*+#"'`])\1{2,}\s*$/;
const TABLE_RULE = /^[-=+|: ]+$/;
const BULLET = /^(\s{0,40})[-*+] +(?=\S)/;
const TABLE_ROW = /^\s{0,40}\||\S {3}\s{0,200}\S/;
const TAKES_AWAY = /remov|drop|delet|no longer|requir|mandatory|renam|mov(?:e|ing)|replac|breaking|incompatib/i;
const LONGEST_LINE = 2000;

/** `path` is from the top folder of a source distribution. */
export function isChangelogFile(path: string, version: string): boolean {
  const parts = path.split('/');
  const name = parts.at(-1) ?? '';
  if (!TEXT_FILE.test(name) || NOT_OWN.test(path)) return false;
  const isInDocs = parts.length === 1 || /^docs?$/.test(parts[0] ?? '');
  const isInNotesFolder = /^(?:change|release|whats|news)/i.test(parts.at(-2) ?? '');
  return isInDocs && (CHANGELOG_NAME.test(name) || (isInNotesFolder && isNamedAfter(name, version)));
}

function isNamedAfter(fileName: string, version: string): boolean {
  return isSameVersion(VERSION.exec(fileName)?.[1], version);
}

function isSameVersion(found: string | undefined, version: string): boolean {
  return found !== undefined && parseVersion(found) !== undefined && compareVersionTexts(found, version) === 0;
}

/** A file that is named after the release is about it as a whole. */
export function sectionFor(version: string, file: string, text: string): ChangelogSection | undefined {
  if (isNamedAfter(file.replace(/.*\//, ''), version)) return { file, text };
  const lines = text.split(/\r?\n/);
  const versions = lines.map((line, index) => versionInHeading(line, lines[index + 1] ?? ''));
  const start = versions.findIndex((found) => isSameVersion(found, version));
  if (start < 0) return undefined;
  const end = versions.findIndex((found, index) => index > start && found && !isSameVersion(found, version));
  return { file, text: lines.slice(start + 1, end < 0 ? undefined : end).join('\n') };
}

function versionInHeading(line: string, next: string): string | undefined {
  const isHeading = line.length < 200 && (line.startsWith('#') || UNDERLINE.test(next) || PLAIN_HEADING.test(line));
  return isHeading ? VERSION.exec(line)?.[1] : undefined;
}

/** A bullet, a paragraph or a row of a table, and the heading and the bullets that it stands under. */
interface Entry {
  readonly text: string;
  readonly above: string;
}

function entriesIn(section: string): Entry[] {
  const lines = section.split(/\r?\n/).map((line) => line.slice(0, LONGEST_LINE));
  const entries: { lines: string[]; above: string; indent: number }[] = [];
  let heading = '';
  let parents: typeof entries = [];
  let tableHead: string | undefined;
  let isOpen = false;
  for (const [index, line] of lines.entries()) {
    const bullet = BULLET.exec(line);
    const isHeading = !bullet && /\w/.test(line) && (line.startsWith('#') || UNDERLINE.test(lines[index + 1] ?? ''));
    if (!line.trim()) tableHead = undefined;
    else if (!bullet && TABLE_ROW.test(line) && !TABLE_RULE.test(line)) tableHead ??= line;
    if (isHeading) [heading, parents] = [line, []];
    if (isHeading || !line.trim() || UNDERLINE.test(line) || TABLE_RULE.test(line)) isOpen = false;
    else if (isOpen && !bullet && !TABLE_ROW.test(line)) entries.at(-1)?.lines.push(line);
    else {
      // A paragraph such as "Removed:" stands above the bullets that have its own indentation.
      const indent = bullet ? (bullet[1]?.length ?? 0) + 1 : line.search(/\S/);
      parents = parents.filter((parent) => parent.indent < indent);
      const above = [heading, tableHead, ...parents.map((parent) => parent.lines[0])].join(' ').slice(0, LONGEST_LINE);
      entries.push({ lines: [line.slice(bullet?.[0].length)], above, indent });
      parents.push(...entries.slice(-1));
      isOpen = bullet !== null || !TABLE_ROW.test(line);
    }
  }
  return entries.map(({ lines: own, above }) => ({ text: splitOnSpaces(own.join(' ')).join(' '), above }));
}

/** The entry that names what has changed, and says that it is gone or different. */
export function entryAbout(
  change: InterfaceChange,
  sections: readonly ChangelogSection[],
): ChangelogSection | undefined {
  const [name = '', parent] = change.name.split('.').reverse();
  const mention = mentionOf(name, change.kind === 'requirement-dropped');
  const context = (change.of ?? parent)?.replace(/.*\./, '') ?? name;
  const found = sections.flatMap(({ file, text: section }) =>
    entriesIn(section).flatMap(({ text, above }) => {
      const position = text.search(mention);
      if (position < 0 || !text.includes(' ') || !TAKES_AWAY.test(text + above)) return [];
      // Many functions have a parameter of one name.
      if (
        change.of &&
        /^[a-z]+$/.test(name) &&
        !/argument|parameter|\barg\b|kwarg/i.test(text) &&
        !text.includes(context)
      ) {
        return [];
      }
      const score = Number(TAKES_AWAY.test(text)) * 2 + Number(text.includes(context));
      return { file, text: around(text, position), score };
    }),
  );
  const [best] = found.sort((a, b) => b.score - a.score);
  return best && { file: best.file, text: best.text };
}

/** An everyday word counts only where it is marked as code. */
function mentionOf(name: string, isPackage: boolean): RegExp {
  const word = name.replace(/\W/g, '[-_.]');
  if (isPackage && name.length > 3) return new RegExp(String.raw`(?<![\w-])${word}(?![\w-])`, 'i');
  const isPlainWord = /^[A-Z]?[a-z]+$/.test(name);
  return new RegExp(isPlainWord ? String.raw`[\x60.]${word}(?=[\x60(=])` : String.raw`(?<!\w)${word}(?!\w)`);
}

/** A long entry is quoted from the sentence that has the name. */
function around(text: string, position: number): string {
  if (asQuotation(text) === text || position < 150) return asQuotation(text);
  const sentence = text.lastIndexOf('. ', position) + 2;
  const start = sentence > 1 && position - sentence < 200 ? sentence : text.indexOf(' ', position - 100) + 1;
  return asQuotation(`… ${text.slice(Math.min(start, position))}`);
}
