// Changes a range as it is written, in PEP 440's syntax or in Poetry's, and leaves the rest of it alone.
import { fromPoetryRange, rangeAllows } from '../packaging/range.js';

/** The range starts at `floor`, or admits `newest`, or both. */
export interface RangeChange {
  readonly floor?: string;
  readonly newest?: string;
}

const CLAUSE = /^(\s*)(===?|~=|!=|<=?|>=?|[~^]|)(\s*)(v?\d[\w.!+*]*)(\s*)$/;

interface Clause {
  readonly operator: string;
  readonly version: string;
  /** Writes a clause with this one's spaces. */
  readonly write: (operator: string, version: string) => string;
}

function parseClause(text: string): Clause | undefined {
  const [, before = '', operator = '', between = '', version, after = ''] = CLAUSE.exec(text) ?? [];
  return version === undefined
    ? undefined
    : { operator, version, write: (sign, number) => before + sign + between + number + after };
}

const admits = ({ operator, version }: Clause, release: string): boolean =>
  rangeAllows({ specifier: fromPoetryRange(operator + version) }, release);

/** Undefined for a range with alternatives, or one that cannot be read. An empty text allows any version. */
export function editRange(written: string, { floor, newest }: RangeChange): string | undefined {
  const parts = written.split(',').filter((part) => part.trim());
  const clauses = parts.flatMap((part) => parseClause(part) ?? []);
  if (clauses.length < parts.length) return undefined;
  const separator = /,\s/.test(written) ? ', ' : ',';
  const edited = clauses.flatMap((clause): string[] => {
    const { operator, version, write } = clause;
    const isLifted = newest !== undefined && !admits(clause, newest);
    if (/^(?:<|!)/.test(operator)) return isLifted ? [] : [write(operator, version)];
    if (isLifted) return [write('>=', floor ?? version.replace(/\.\*$/, ''))];
    if (floor === undefined) return [write(operator, version)];
    if (operator.startsWith('>')) return [write('>=', floor)];
    // With more or fewer numbers, `~=` and `~` would move their upper end too.
    const keepsCap =
      operator === '^' || (operator.startsWith('~') && floor.split('.').length === version.split('.').length);
    return keepsCap ? [write(operator, floor)] : [write(operator, version), write('>=', floor)];
  });
  const [, start = '', end = ''] = /^(\s*)[^]*?(\s*)$/.exec(written) ?? [];
  return edited.length ? start + edited.map((text) => text.trim()).join(separator) + end : '';
}

/** Edits the range of one package in a line of a manifest. Undefined where the line does not have it. */
export function editLine(line: string, name: string, change: RangeChange): string | undefined {
  const spelled = String.raw`(?<![\w.-])${name.split('-').join('[-_.]+')}(?![\w.-])`;
  const clause = String.raw`(?:===?|~=|!=|<=?|>=?)\s*v?\d[\w.!+*]*`;
  const inTable = new RegExp(
    String.raw`^(\s*["']?${spelled}["']?\s*=\s*(?:\{.*?\bversion\s*=\s*)?["'])([^"']*)`,
    'i',
  ).exec(line);
  const inRequirement = new RegExp(
    String.raw`(${spelled}(?:\s*\[[^\]]*\])?)(\s*\(?\s*)(${clause}(?:\s*,\s*${clause})*)(\s*\))?`,
    'i',
  ).exec(line);
  if (inTable) {
    const [all, head = '', range = ''] = inTable;
    const edited = editRange(range, change);
    return edited === undefined ? undefined : `${head}${edited || '*'}${line.slice(all.length)}`;
  }
  if (!inRequirement) return undefined;
  const { 0: all, 1: head = '', 2: open = '', 3: range = '', 4: close = '', index } = inRequirement;
  const edited = editRange(range, change);
  if (edited === undefined) return undefined;
  const emptied = open.includes('(') ? '' : close;
  return line.slice(0, index) + head + (edited ? open + edited + close : emptied) + line.slice(index + all.length);
}
