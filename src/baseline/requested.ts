import { redactUrls } from '../base/urls.js';
import type { Requirement } from '../packaging/requirement.js';
import { sourceOfUrl } from './package-source.js';
import type { Package } from './snapshot-schema.js';

/** What the project asks of a package: the part of its entry in a snapshot that comes from manifests and locks. */
export type Requested = Pick<Package, 'declared' | 'constrained' | 'locked'>;

/** Stands for a declaration that allows any version. */
export const ANY_VERSION = '*';

/** The range of one entry of `declared`, without its extras. A URL has none. */
export function rangeOf(entry: string): string {
  return entry.replace(/^\[.*?\]/, '').replace(/^(?:\*$|@ .*)/, '');
}

/** A declaration as an entry of `declared`. */
export function formatRequest({ extras, specifier, url }: Omit<Requirement, 'name'>): string {
  const source = url && `@ ${sourceOfUrl(url).type === 'path' ? 'path' : redactUrls(url)}`;
  return (extras.length ? `[${extras.toSorted().join(',')}]` : '') + (source ?? (specifier || ANY_VERSION));
}
