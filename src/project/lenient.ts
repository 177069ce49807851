// Other tools' files are read leniently: a value of the wrong shape counts as absent.
import { isTable, type Table } from '../base/collections.js';

export function at(value: unknown, ...path: readonly string[]): unknown {
  let current = value;
  for (const key of path) current = isTable(current) && Object.hasOwn(current, key) ? current[key] : undefined;
  return current;
}

export function table(value: unknown): Table {
  return isTable(value) ? value : {};
}

export function entries(value: unknown): [string, unknown][] {
  return Object.entries(table(value));
}

export function text(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
}

export function items(value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : [];
}

export function texts(value: unknown): string[] {
  return items(value).filter((item) => typeof item === 'string');
}

export function tables(value: unknown): Table[] {
  return items(value).filter(isTable);
}
