import { matchCondaRange } from './conda.js';
import { matchSpecifier } from './specifier.js';

/** Whether a version is inside a declared range, which may have alternatives. A range that cannot be read allows all. */
export function rangeAllows(
  { specifier, conda }: { specifier: string; conda?: true },
  version: string | undefined,
): boolean {
  if (!specifier || version === undefined) return true;
  if (conda) return matchCondaRange(version, specifier) !== 'no';
  return specifier.split('||').some((alternative) => matchSpecifier(version, alternative) !== 'no');
}

/** Poetry's `^1.2`, `~1.2`, `1.2.*` and `a || b` as PEP 440 specifiers separated by `||`. */
export function fromPoetryRange(range: string): string {
  const alternatives = range.split(/\|\|?/).map((alternative) => {
    const clauses = alternative
      .split(/\s+/)
      .join(' ')
      .replace(/([<>=!~^]) /g, '$1')
      .split(/[ ,]/);
    return clauses
      .filter((clause) => clause && clause !== '*')
      .map(fromPoetryClause)
      .join(',');
  });
  return alternatives.includes('') ? '' : alternatives.join('||');
}

function fromPoetryClause(clause: string): string {
  const [, sign, release] = /^([~^])v?(\d+(?:\.\d+)*)/.exec(clause) ?? [];
  if (!release) return clause.replace(/^=?(?=[\dv])/, '==').replace(/\.x$/i, '.*');
  const numbers = release.split('.').map(Number);
  const firstNonZero = numbers.findIndex(Boolean);
  // A tilde lets the patch number move. A caret lets all move that follow the first number other than zero.
  const caretPosition = firstNonZero < 0 ? 2 : firstNonZero;
  const bumped = Math.min(sign === '~' ? 1 : caretPosition, numbers.length - 1);
  return `>=${clause.slice(1)},<${[...numbers.slice(0, bumped), (numbers[bumped] ?? 0) + 1].join('.')}`;
}
