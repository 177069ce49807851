import { type Answer, answer } from '../base/answer.js';
import { memoize } from '../base/memoize.js';
import { compareReleases, compareVersions, isPrerelease, parseVersion, type Version, withoutLocal } from './version.js';

type Operator = '~=' | '==' | '!=' | '<=' | '>=' | '<' | '>';

/** One comparison of a specifier, such as `>=1.2` or `==1.*`. */
export type Clause =
  | { readonly operator: Operator; readonly text: string; readonly version: Version; readonly wildcard: boolean }
  | { readonly operator: '==='; readonly text: string };

export const parseClause = memoize(readClause);

function readClause(source: string): Clause | undefined {
  const match = /^(===|~=|==|!=|<=|>=|<|>)\s*([^\s;)]*)$/.exec(source.trim());
  const operator = match?.[1];
  const text = match?.[2] ?? '';
  if (operator === undefined) return undefined;
  if (operator === '===') return { operator, text };
  const wildcard = text.endsWith('.*');
  const version = parseVersion(wildcard ? text.slice(0, -2) : text);
  if (!version) return undefined;
  if ((wildcard || version.local) && operator !== '==' && operator !== '!=') return undefined;
  if (wildcard && (isPrerelease(version) || version.post !== undefined || version.local)) return undefined;
  if (operator === '~=' && version.release.length < 2) return undefined;
  return { operator: operator as Operator, text, version, wildcard };
}

/** The clauses of a specifier, or undefined when one of them is outside PEP 440. */
export const parseSpecifier = memoize(readSpecifier);

function readSpecifier(text: string): readonly Clause[] | undefined {
  const clauses = text
    .split(',')
    .filter((part) => part.trim())
    .map(parseClause);
  return clauses.every((clause) => clause !== undefined) ? clauses : undefined;
}

/**
 * Whether a version is inside a specifier. Pre-releases count, as they do for anything already installed or pinned.
 * It is unknown when the specifier or the version is outside PEP 440: such a range is unchecked, not violated.
 */
export function matchSpecifier(version: string, specifier: string): Answer {
  const clauses = parseSpecifier(specifier);
  if (!clauses) return 'unknown';
  const parsed = parseVersion(version);
  if (!parsed && clauses.some(({ operator }) => operator !== '===')) return 'unknown';
  return answer(clauses.every((clause) => clauseContains(clause, version, parsed)));
}

/** Whether a version is known to be inside a specifier. */
export function satisfies(version: string, specifier: string): boolean {
  return matchSpecifier(version, specifier) === 'yes';
}

export function clauseContains(clause: Clause, text: string, candidate = parseVersion(text)): boolean {
  if (clause.operator === '===') return text.toLowerCase() === clause.text.toLowerCase();
  if (!candidate) return false;
  const { version, wildcard } = clause;
  const order = compareVersions(version.local ? candidate : withoutLocal(candidate), version);
  switch (clause.operator) {
    case '==':
      return wildcard ? hasPrefix(candidate, version.epoch, version.release) : order === 0;
    case '!=':
      return wildcard ? !hasPrefix(candidate, version.epoch, version.release) : order !== 0;
    case '~=':
      return order >= 0 && hasPrefix(candidate, version.epoch, version.release.slice(0, -1));
    case '<=':
      return order <= 0;
    case '>=':
      return order >= 0;
    case '<':
      // `<V` excludes the pre-releases of V, unless V is one itself.
      return compareVersions(candidate, isPrerelease(version) ? version : { ...version, dev: 0n }) < 0;
    case '>':
      return order > 0 && !isPostReleaseOf(candidate, version);
  }
}

function hasPrefix(candidate: Version, epoch: bigint, prefix: readonly bigint[]): boolean {
  return candidate.epoch === epoch && prefix.every((number, i) => (candidate.release[i] ?? 0n) === number);
}

function isPostReleaseOf(candidate: Version, version: Version): boolean {
  if (candidate.post === undefined || version.post !== undefined || version.dev !== undefined) return false;
  return compareReleases(candidate, version) === 0 && candidate.pre?.join() === version.pre?.join();
}
