import * as v from 'valibot';

export type Dictionary<T> = Readonly<Record<string, T>>;

/** A record with sorted keys and no prototype: `constructor` is a real package's name. */
export function dictionary<T>(entries: Iterable<readonly [string, T]>): Dictionary<T> {
  const result = Object.create(null) as Record<string, T>;
  const unsorted = new Map(entries);
  for (const key of [...unsorted.keys()].sort()) result[key] = unsorted.get(key) as T;
  return result;
}

/** Unlike valibot's `record`, this keeps keys such as `constructor`. */
export function dictionarySchema<S extends v.GenericSchema>(
  value: S,
): v.GenericSchema<unknown, Dictionary<v.InferOutput<S>>> {
  return v.pipe(
    v.custom<Table>(isTable, 'expected a table'),
    v.transform((table) => new Map(Object.entries(table))),
    v.map(v.string(), value),
    v.transform((map) => dictionary(map)),
  );
}

/** A table from a file whose content is not yet known to be well-formed. */
export type Table = Dictionary<unknown>;

export function isTable(value: unknown): value is Table {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Date);
}

/** Orders by code unit, so that the result is the same under every locale. */
export function compareText(a: string, b: string): number {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}

export function unique<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}

/** The first item of each key. */
export function uniqueBy<T>(items: Iterable<T>, keyOf: (item: T) => unknown): T[] {
  return [...groupBy(items, keyOf).values()].map(([first]) => first);
}

export function keysOfBoth(a: Table, b: Table): string[] {
  return unique([...Object.keys(a), ...Object.keys(b)]).sort();
}

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, [T, ...T[]]> {
  const groups = new Map<K, [T, ...T[]]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}
