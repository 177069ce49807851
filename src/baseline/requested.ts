import type { Package } from './snapshot-schema.js';

/** What the project asks of a package: the part of its entry in a snapshot that comes from manifests and locks. */
export type Requested = Pick<Package, 'declared' | 'constrained' | 'locked'>;

/** Stands for a declaration that allows any version. */
export const ANY_VERSION = '*';

/** The range of one entry of `declared`, without its extras. A URL has none. */
export function rangeOf(entry: string): string {
  return entry.replace(/^\[.*?\]/, '').replace(/^(?:\*$|@ .*)/, '');
}
