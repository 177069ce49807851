import type { Dictionary } from '../base/collections.js';

/** What an index says about one release. */
export interface Release {
  readonly uploaded?: string;
  /** The reason, which may be empty. Absent when the release is not yanked. */
  readonly yanked?: string;
  /** It has no wheel. */
  readonly isSourceOnly?: true;
}

export interface Advisory {
  readonly ids: readonly string[];
  readonly fixedIn: readonly string[];
}

/** What the index knows about a package in use. */
export interface PackageInfo {
  readonly name: string;
  readonly version: string;
  /** PEP 792: `archived`, `deprecated` or `quarantined`. */
  readonly status?: string;
  readonly inUse?: Release;
  /** The release that a fresh resolution picks. */
  readonly next?: Release;
  /** The later releases that have no wheel, which a resolver that may not build passes over. */
  readonly laterSourceOnly?: readonly string[];
  /** Absent when the index has no advisories to offer. */
  readonly advisories?: readonly Advisory[];
}

/** Versions by name, or the resolver's explanation of why there are none. */
export type Resolution =
  | { readonly kind: 'resolved'; readonly versions: Dictionary<string> }
  | { readonly kind: 'impossible'; readonly explanation: string };

/** Why a release does not run on another Python, and the lowest later one that does. */
export interface Blocker {
  readonly name: string;
  readonly version: string;
  /** Absent when the lack of a wheel is what blocks. */
  readonly requiresPython?: string;
  readonly clearedBy?: string;
  /** The Pythons that this release supports. */
  readonly clearedOn?: string;
}
