import { memoize } from '../base/memoize.js';
import { normalizeName } from './name.js';
import { clauseContains, parseClause } from './specifier.js';

/** An environment marker (PEP 508, with the set variables of PEP 751). */
export type Marker = Comparison | { readonly join: 'and' | 'or'; readonly parts: readonly Marker[] };

export interface Comparison {
  readonly variable: string;
  readonly operator: string;
  readonly value: string;
  /** The value is on the left, as in `"arm" in platform_machine`. */
  readonly reversed: boolean;
}

/** The values of the marker variables. `extra`, `extras` and `dependency_groups` are lists of normalised names. */
export type MarkerEnvironment = Readonly<Record<string, string | readonly string[] | undefined>>;

const TOKEN = /'[^']*'|"[^"]*"|===|[=~!<>]=|[\w.]+|[^ \t]/g;
const OPERATORS = ['===', '==', '~=', '!=', '<=', '>=', '<', '>', 'in', 'not in'];
const VERSION_VARIABLES = ['python_version', 'python_full_version', 'implementation_version', 'platform_release'];
const SET_VARIABLES = ['extra', 'extras', 'dependency_groups'];
/** Each variable under every spelling. The dotted ones are those of PEP 345. */
const VARIABLES = new Map([
  ...[...VERSION_VARIABLES, ...SET_VARIABLES, 'implementation_name', 'platform_system'].map(
    (name) => [name, name] as const,
  ),
  ...['os_name', 'sys_platform', 'platform_version', 'platform_machine', 'platform_python_implementation'].flatMap(
    (name) => [[name, name] as const, [name.replace('_', '.'), name] as const],
  ),
  ['python_implementation', 'platform_python_implementation'],
]);
const MAX_DEPTH = 100;

/** The marker, or undefined when the text is not one. */
export const parseMarker = memoize(readMarker);

function readMarker(text: string): Marker | undefined {
  const tokens = text.match(TOKEN) ?? [];
  let position = 0;
  const take = (token: string): boolean => tokens[position] === token && ++position > 0;

  function joined(join: 'and' | 'or', depth: number): Marker | undefined {
    const parts: Marker[] = [];
    do {
      const part = join === 'or' ? joined('and', depth) : atom(depth);
      if (!part) return undefined;
      parts.push(part);
    } while (take(join));
    return parts.length === 1 ? parts[0] : { join, parts };
  }

  function atom(depth: number): Marker | undefined {
    if (take('(')) {
      const inner = depth < MAX_DEPTH ? joined('or', depth + 1) : undefined;
      return take(')') ? inner : undefined;
    }
    const left = tokens[position++];
    const operator = (take('not') ? 'not ' : '') + (tokens[position++] ?? '');
    return comparison(left ?? '', operator, tokens[position++] ?? '');
  }

  const marker = joined('or', 0);
  return position === tokens.length ? marker : undefined;
}

function comparison(left: string, operator: string, right: string): Comparison | undefined {
  const reversed = !VARIABLES.has(left);
  const variable = VARIABLES.get(reversed ? right : left);
  const quoted = reversed ? left : right;
  if (!variable || !OPERATORS.includes(operator) || quoted.length < 2 || !`'"`.includes(quoted.charAt(0))) {
    return undefined;
  }
  const value = quoted.slice(1, -1);
  return { variable, operator, value: SET_VARIABLES.includes(variable) ? normalizeName(value) : value, reversed };
}

/** Never throws: a comparison that has no meaning is false. */
export function evaluateMarker(marker: Marker, environment: MarkerEnvironment): boolean {
  if ('join' in marker) {
    return marker.parts[marker.join === 'and' ? 'every' : 'some']((part) => evaluateMarker(part, environment));
  }
  const { variable, operator, value, reversed } = marker;
  const actual = environment[variable] ?? (SET_VARIABLES.includes(variable) ? [] : '');
  if (typeof actual !== 'string') return actual.includes(value) === (operator === '==' || operator === 'in');
  const [left, right] = reversed ? [value, actual] : [actual, value];
  const clause = VERSION_VARIABLES.includes(variable) ? parseClause(operator + right) : undefined;
  if (clause) return clauseContains(clause, left);
  if (operator.endsWith('in')) return right.includes(left) === (operator === 'in');
  // Text has no order, so `<=` and `>=` mean equal, and `<` and `>` are never true.
  return operator === '!=' ? left !== right : ['==', '<=', '>='].includes(operator) && left === right;
}

/** Judges marker texts for one interpreter. An absent marker holds; one that cannot be read does not. */
export type MarkerJudge = (marker: string | undefined, sets?: MarkerEnvironment) => boolean;

export function markerJudge(environment: MarkerEnvironment): MarkerJudge {
  const judge = (text: string, values: MarkerEnvironment): boolean => {
    const marker = parseMarker(text);
    return marker !== undefined && evaluateMarker(marker, values);
  };
  const judgeOnce = memoize((text) => judge(text, environment));
  return (text, sets) => {
    if (!text) return true;
    const usesSets = sets && (text.includes('extra') || text.includes('dependency_groups'));
    return usesSets ? judge(text, { ...environment, ...sets }) : judgeOnce(text);
  };
}
