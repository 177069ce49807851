import type { ListedRelease } from '../trials/release-list.js';

/** Where between two versions a package began to break the project. */
export interface Boundary {
  readonly firstBad: string;
  /** The newest release before it that a resolver would choose. */
  readonly lastGood: string;
}

/** `passes` is undefined for a release that cannot be tried. Such a release is passed over. */
export async function findBoundary(
  good: string,
  between: readonly ListedRelease[],
  bad: string,
  passes: (version: string) => Promise<boolean | undefined>,
): Promise<Boundary> {
  const releases = [...between];
  let [low, high] = [0, releases.length];
  while (low < high) {
    const middle = (low + high - 1) >> 1;
    const result = await passes(releases[middle]?.version ?? bad);
    if (result === undefined) releases.splice(middle, 1);
    if (result) low = middle + 1;
    else high = result === undefined ? high - 1 : middle;
  }
  return {
    firstBad: releases[low]?.version ?? bad,
    lastGood: releases.slice(0, low).findLast(({ yanked }) => !yanked)?.version ?? good,
  };
}
