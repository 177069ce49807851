// Whether two specifiers or markers mean the same, however they are written.
import { type Answer, answer } from '../base/answer.js';
import { type Comparison, evaluateMarker, type Marker, type MarkerEnvironment, parseMarker } from './marker.js';
import { rangeAllows } from './range.js';
import { parseSpecifier } from './specifier.js';
import { formatVersion, minorSeries } from './version.js';

/** The same text for the same clauses in any order and spelling; undefined outside PEP 440. */
export function canonicalSpecifier(specifier: string): string | undefined {
  const clauses = parseSpecifier(specifier)?.map((clause) => {
    if (clause.operator === '===') return `===${clause.text}`;
    const release = [...clause.version.release];
    while (!clause.wildcard && clause.operator !== '~=' && release.length > 1 && release.at(-1) === 0n) release.pop();
    return clause.operator + formatVersion({ ...clause.version, release }) + (clause.wildcard ? '.*' : '');
  });
  return clauses && [...new Set(clauses)].sort().join(',');
}

/** Python versions on both sides of every bound in the texts. Whatever the texts tell apart, two of these differ in. */
function pythonsAround(texts: readonly string[]): string[] {
  const near = [...texts.join(' ').matchAll(/(\d+)(?:\.(\d+))?(?:\.(\d+))?/g)].flatMap(
    ([, major, minor = 0, micro = 0]) =>
      [-1, 0, 1].flatMap((step) => [
        [major, Number(minor) + step, 0],
        [major, Number(minor) + step, 99],
        [major, minor, Number(micro) + step],
      ]),
  );
  return [
    ...new Set([
      ...near.map((parts) => parts.join('.')).filter((text) => !text.includes('-')),
      '2.0.0',
      '3.99.0',
      '9.0.0',
    ]),
  ];
}

/** Whether two `requires-python` lists have the same lower and upper bound. Each list is an intersection. */
export function samePythonBounds(a: readonly string[], b: readonly string[]): boolean {
  const bounds = (specifiers: readonly string[]): string => specifiers.join(',').replace(/!=[^,]*|\s/g, '');
  const left = { specifier: bounds(a) };
  const right = { specifier: bounds(b) };
  return (
    left.specifier === right.specifier ||
    pythonsAround([...a, ...b]).every((python) => rangeAllows(left, python) === rangeAllows(right, python))
  );
}

/** All of `all` hold, and none of `none`. */
export interface Condition {
  readonly all: readonly (string | undefined)[];
  readonly none?: readonly string[];
}

const MAX_CASES = 50_000;
const PLATFORMS: Readonly<Record<string, string>> = {
  Windows: 'win32',
  Darwin: 'darwin',
  Linux: 'linux',
  AIX: 'aix',
  Emscripten: 'emscripten',
  Android: 'android',
};

/** Tries every combination of the values that the markers name. It is unknown when one is unreadable or they are too many. */
export function sameCondition(a: Condition, b: Condition, requiresPython: string): Answer {
  const textsOf = ({ all, none = [] }: Condition): string[] => [...all.filter((text) => text !== undefined), ...none];
  if (!a.none?.length && !b.none?.length && textsOf(a).join() === textsOf(b).join()) return 'yes';
  const markers = new Map<string, Marker>();
  for (const text of [a, b].flatMap(textsOf)) {
    const marker = parseMarker(text);
    if (!marker) return 'unknown';
    markers.set(text, withSysPlatform(marker));
  }
  const axes = axesOf([...markers.values()].flatMap(comparisonsIn), requiresPython);
  if (axes.reduce((count, axis) => count * axis.length, 1) > MAX_CASES) return 'unknown';
  const cases = axes.reduce<MarkerEnvironment[]>(
    (all, axis) => all.flatMap((base) => axis.map((values) => ({ ...base, ...values }))),
    [{}],
  );
  const isSame = cases.every((environment) => {
    const isTrue = (text: string | undefined): boolean =>
      evaluateMarker(markers.get(text ?? '') ?? { join: 'and', parts: [] }, environment);
    const isMet = ({ all, none = [] }: Condition): boolean => all.every(isTrue) && !none.some(isTrue);
    return isMet(a) === isMet(b);
  });
  return answer(isSame);
}

/** uv stores `platform_system == "Windows"` as `sys_platform == "win32"`. */
function withSysPlatform(marker: Marker): Marker {
  if ('join' in marker) return { ...marker, parts: marker.parts.map(withSysPlatform) };
  const value =
    marker.variable === 'platform_system' && /^[=!]=$/.test(marker.operator) ? PLATFORMS[marker.value] : undefined;
  return value ? { ...marker, variable: 'sys_platform', value } : marker;
}

export function comparisonsIn(marker: Marker): Comparison[] {
  return 'join' in marker ? marker.parts.flatMap(comparisonsIn) : [marker];
}

function axesOf(comparisons: readonly Comparison[], requiresPython: string): MarkerEnvironment[][] {
  const axisName = ({ variable }: Comparison): string => (variable.startsWith('python_') ? 'python' : variable);
  return [...new Set(comparisons.map(axisName))].map((name) => {
    const values = [...new Set(comparisons.filter((item) => axisName(item) === name).map(({ value }) => value))];
    if (name === 'extra') return [{ extra: [] }, ...values.map((value) => ({ extra: [value] }))];
    if (name !== 'python') return [...values, '?'].map((value) => ({ [name]: value }));
    return pythonsAround([...values, requiresPython])
      .filter((python) => rangeAllows({ specifier: requiresPython }, python))
      .map((python) => ({ python_full_version: python, python_version: minorSeries(python) }));
  });
}
