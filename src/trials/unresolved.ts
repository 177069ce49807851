/** Why a trial could not be made, or is no evidence. Each `detail` is the text of an installer or an index. */
export type Obstacle =
  /** This concerns one release alone. Any other cause stops all trials of its kind. */
  | {
      readonly cause: 'unavailable';
      readonly name: string;
      readonly version?: string;
      readonly why: 'deleted' | 'nightly' | 'local-version' | 'no-source' | 'does-not-install';
      readonly detail?: string;
    }
  | { readonly cause: 'conflict' | 'outage' | 'set-up'; readonly detail: string }
  | { readonly cause: 'out-of-time'; readonly limit: string; readonly when: 'spent' | 'too-little' | 'fetching' }
  /** The tests ran in this `python`, or in one that could not be followed. */
  | { readonly cause: 'escaped'; readonly python?: string }
  | { readonly cause: 'reinstalls' };

export type Unresolved = Obstacle & { readonly kind: 'unresolved' };

export function unresolved(obstacle: Obstacle): Unresolved {
  return { kind: 'unresolved', ...obstacle };
}

export function isUnresolved(value: object | undefined): value is Unresolved {
  // A set of packages can have one that is named `kind`, but its value is no text.
  return value !== undefined && 'kind' in value && value.kind === 'unresolved';
}
