// The search among the releases of one package.
import { satisfies } from '../../packaging/specifier.js';
import { formatVersion, isPrerelease, parseVersion } from '../../packaging/version.js';
import type { ListedRelease } from '../../trials/release-list.js';

/** `same-failure` is the error that the bad release has. A release that cannot be tried is `unresolved`. */
export type ReleaseOutcome = 'pass' | 'same-failure' | 'other-failure' | 'unresolved';

/** Where between two versions a package began to break the project. */
export interface Boundary {
  /** The last release that passed and that a resolver would choose. */
  readonly lastGood: string;
  /** The release after it, which a pin must keep out whether it failed or could not be tried. */
  readonly limit: string;
}

/** One of the `upcoming` releases is likely to be asked for next, so they can be fetched meanwhile. */
type TryRelease = (version: string, upcoming: readonly string[]) => Promise<ReleaseOutcome>;

/**
 * `between` is ordered from `good` to `bad`, without either. The search first looks for where the bad release's own
 * error began, so that a fault which was mended long ago does not make the pin stricter than it must be.
 */
export async function findBoundary(
  [good, bad]: readonly [string, string],
  between: readonly ListedRelease[],
  tryRelease: TryRelease,
): Promise<Boundary> {
  const outcomes = new Map<string, ReleaseOutcome>([[good, 'pass']]);
  // A yanked release often has a fault of its own, which would lead the halving astray.
  const usable = between.filter(({ yanked, needsCompiling }) => !yanked && !needsCompiling);
  const versions = [good, ...usable.map(({ version }) => version), bad];

  /** Returns the last release before `high` that is not on the bad side. */
  async function halve(low: string, high: string, isBad: (outcome: ReleaseOutcome) => boolean): Promise<string> {
    let open = versions.slice(versions.indexOf(low) + 1, versions.indexOf(high));
    let [lower, upper] = [low, high];
    while (open.length) {
      const middle = bestSplit(lower, open, upper);
      const [before, version = upper, after] = [open.slice(0, middle), open[middle], open.slice(middle + 1)];
      const upcoming = [before[bestSplit(lower, before, version)], after[bestSplit(version, after, upper)]];
      const outcome =
        outcomes.get(version) ??
        (await tryRelease(
          version,
          upcoming.flatMap((next) => next ?? []),
        ));
      outcomes.set(version, outcome);
      if (outcome === 'unresolved') open = [...before, ...after];
      else if (isBad(outcome)) [upper, open] = [version, before];
      else [lower, open] = [version, after];
    }
    return lower;
  }

  const beforeError = await halve(good, bad, (outcome) => outcome === 'same-failure');
  const passed = versions.findLast((version) => outcomes.get(version) === 'pass') ?? good;
  const lastGood = passed === beforeError ? passed : await halve(passed, beforeError, (outcome) => outcome !== 'pass');
  for (const { version, yanked } of between.slice(between.findIndex((item) => item.version === lastGood) + 1)) {
    if (!yanked || (await tryRelease(version, [])) === 'same-failure') return { lastGood, limit: version };
  }
  return { lastGood, limit: bad };
}

/** Where to split the releases between two versions. Breaks mostly come with a new series, so those steps go first. */
function bestSplit(good: string, between: readonly string[], bad: string): number {
  for (const numbers of [1, 2]) {
    const series = [good, ...between, bad].map((version) => version.split('.', numbers).join('.'));
    const steps = series.flatMap((name, index) => (index && name !== series[index - 1] ? index - 1 : []));
    const step = steps[(steps.length - 1) >> 1];
    // The release before the step is tried, or the one after it where that is known to pass.
    if (step !== undefined) return Math.max(0, step - 1);
  }
  return (between.length - 1) >> 1;
}

/** The specifier that admits the last good release and none after it. */
export function specifierFor({ lastGood, limit }: Boundary): string {
  const parsed = parseVersion(limit);
  // `<2` keeps out every pre-release of 2.0, also those that are still to come.
  const series = parsed && isPrerelease(parsed) && { ...parsed, pre: undefined, post: undefined, dev: undefined };
  const bounds = [...(series ? [formatVersion(series).replace(/(?:\.0)+$/, '')] : []), limit];
  const bound = bounds.find((version) => satisfies(lastGood, `<${version}`));
  return bound ? `<${bound}` : `==${lastGood}`;
}
