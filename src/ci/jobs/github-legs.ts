// Names the legs of a GitHub matrix, so that each has a baseline of its own.
import { isTable, type Table, unique } from '../../base/collections.js';
import { tables } from '../../project/lenient.js';

const MAX_LEGS = 256;
const FIT_FOR_A_NAME = /^[\w.+ -]{0,40}$/;

export interface LegNames {
  /** An expression for the input `environment`. */
  readonly environment: string;
  /** Absent where the matrix is computed by another job. */
  readonly count?: number;
  /** The values do not tell the legs apart, so their position does. */
  readonly isByPosition: boolean;
}

const same = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

/** GitHub's rules: the product of the lists, without what `exclude` matches, and then each entry of `include`. */
function expand({ include, exclude, ...lists }: Table): Table[] {
  let legs: Table[] = Object.keys(lists).length ? [{}] : [];
  for (const [key, values] of Object.entries(lists)) {
    legs = legs
      .flatMap((leg) => [values].flat().map((value: unknown) => ({ ...leg, [key]: value })))
      .slice(0, MAX_LEGS);
  }
  legs = legs.filter(
    (leg) => !tables(exclude).some((entry) => Object.keys(entry).every((key) => same(leg[key], entry[key]))),
  );
  const added: Table[] = [];
  for (const entry of tables(include)) {
    const fits = (leg: Table): boolean =>
      Object.keys(lists).every((key) => !(key in entry) || same(leg[key], entry[key]));
    if (legs.some(fits)) legs = legs.map((leg) => (fits(leg) ? { ...leg, ...entry } : leg));
    else added.push(entry);
  }
  return [...legs, ...added];
}

export function nameLegs(job: string, matrix: unknown): LegNames {
  const byPosition = '${{ strategy.job-index }}';
  if (!isTable(matrix)) return { environment: `${job}-${byPosition}`, isByPosition: true };
  const legs = expand(matrix);
  const isComputed = (value: unknown): boolean => typeof value === 'string' && value.includes('${{');
  const isFit = (value: unknown = ''): boolean =>
    ['string', 'number', 'boolean'].includes(typeof value) && (FIT_FOR_A_NAME.test(String(value)) || isComputed(value));
  const usable = unique(legs.flatMap(Object.keys)).filter((key) => legs.every((leg) => isFit(leg[key])));
  const countBy = (keys: readonly string[]): number =>
    unique(legs.map((leg) => JSON.stringify(keys.map((key) => leg[key] ?? '')))).length;

  // Every list takes part, so that the names stay when it grows. A key of `include` does only where it must.
  const keys = usable.filter((key) => key in matrix);
  for (const key of usable) if (!keys.length || countBy([...keys, key]) > countBy(keys)) keys.push(key);
  const isByPosition = isComputed(matrix.include) || countBy(keys) < legs.length;
  const [first = ''] = keys;
  const startsWell =
    legs.length > 0 && legs.every((leg) => /^[\w$]/.test(JSON.stringify(leg[first] ?? '').replaceAll('"', '')));
  const parts = [
    ...(startsWell ? [] : [job]),
    ...keys.map((key) => `\${{ matrix.${key} }}`),
    ...(isByPosition ? [byPosition] : []),
  ];
  return {
    environment: parts.join('-'),
    count: Object.values(matrix).some(isComputed) ? undefined : legs.length,
    isByPosition,
  };
}
