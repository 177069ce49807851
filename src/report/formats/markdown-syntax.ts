import { oneLine, truncate } from '../../base/text.js';

const WORD_JOINER = '&#8288;';
const LONGEST_PROSE = 2000;

/** A code span, which no host reads as a mention, a link or markup. */
export function codeSpan(source: string, length = 200): string {
  const text = truncate(oneLine(source), length).trim();
  if (!text) return '';
  const fence = '`'.repeat(longestRun(text) + 1);
  return fence.length > 1 ? `${fence} ${text} ${fence}` : fence + text + fence;
}

/** Text in which backticks mark code and nothing else has any effect. */
export function escapeProse(source: string): string {
  const parts = truncate(oneLine(source), LONGEST_PROSE).replace(/`+/g, '`').split('`');
  return parts.map((part, i) => (i % 2 && part.trim() ? codeSpan(part, LONGEST_PROSE) : escape(part))).join('');
}

/** Hosts find mentions, references and URLs after unescaping, so those are broken by an invisible character. */
function escape(text: string): string {
  return text.replace(
    /[\\*_[\]<>&~$|{}]|[@#!%^:](?=\S)|(?<=www)\.|(?<=GH)-|^\s*[-+=/#]|(?<=^\s*\d{1,9})[.)](?=\s)/gi,
    (found) => {
      const character = found.trim();
      if ('<>&'.includes(character)) return `&#${character.charCodeAt(0)};`;
      const escaped = character === '@' || character === ':' || character === '%' ? character : `\\${character}`;
      return found.slice(0, -1) + escaped + (/[@#!%^:.~$-]/.test(character) ? WORD_JOINER : '');
    },
  );
}

/** Cells come from `codeSpan` and `escapeProse`. A bar ends a cell even inside a code span, unless it is escaped. */
export function tableRow(cells: readonly string[]): string {
  const escapeBars = (cell: string): string =>
    cell.replace(/(\\*)\|/g, (_, slashes: string) => (slashes.length % 2 ? `${slashes}|` : `${slashes}\\|`));
  return `| ${cells.map(escapeBars).join(' | ')} |`;
}

export function codeBlock(language: string, text: string): string {
  const fence = '`'.repeat(Math.max(3, longestRun(text) + 1));
  return `${fence}${language}\n${text.replace(/\n$/, '')}\n${fence}`;
}

/** `summary` is HTML, so it never holds text from outside. */
export function collapsible(summary: string, blocks: readonly string[]): string {
  return `<details><summary>${summary}</summary>\n\n${blocks.join('\n\n')}\n\n</details>`;
}

function longestRun(text: string): number {
  return (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 0);
}
