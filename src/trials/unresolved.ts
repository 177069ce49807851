/** Why a trial could not be made, or is no evidence. */
export interface Unresolved {
  readonly kind: 'unresolved';
  /** `unavailable` concerns the packages in `names` alone. Any other cause stops all trials of its kind. */
  readonly cause: 'unavailable' | 'outage' | 'out-of-time' | 'escaped' | 'set-up';
  readonly names?: readonly string[];
  /** Whole sentences. */
  readonly reason: string;
  /** The next step, where it is not to continue with the search. */
  readonly advice?: string;
}

export function unresolved(
  cause: Unresolved['cause'],
  reason: string,
  more: Pick<Unresolved, 'names' | 'advice'> = {},
): Unresolved {
  return { kind: 'unresolved', cause, reason, ...more };
}

export function isUnresolved(value: object | undefined): value is Unresolved {
  return value !== undefined && 'kind' in value && value.kind === 'unresolved';
}
