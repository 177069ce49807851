// The search among the releases of one package. Like the search for the package, it only decides.
import { satisfies } from '../../packaging/specifier.js';
import { formatVersion, isPrerelease, parseVersion } from '../../packaging/version.js';
import type { ListedRelease } from '../../trials/release-list.js';
import type { TrialOutcome } from '../../trials/trial-outcome.js';

/** Where between two versions a package began to break the project. */
export interface Boundary {
  /** The last release that passed and that a resolver would choose. */
  readonly lastGood: string;
  /** The release after it, which a pin must keep out whether it failed or could not be tried. */
  readonly limit: string;
  /** Known only where no release before it is untried. */
  readonly firstBad?: string;
  readonly untried: readonly string[];
}

export interface NextRelease {
  readonly version: string;
  /** One of these is likely to be asked for next, so they can be fetched meanwhile. */
  readonly upcoming: readonly string[];
}

/** `between` is ordered from `good` to `bad`, without either. */
export function* findBoundary(
  good: string,
  between: readonly ListedRelease[],
  bad: string,
): Generator<NextRelease, Boundary, TrialOutcome> {
  const outcomes = new Map<string, TrialOutcome>();
  let lastGood = good;
  let failing = bad;
  // A yanked release often has a fault of its own, which would lead the halving astray.
  let open = between.filter(({ yanked, needsCompiling }) => !yanked && !needsCompiling).map(({ version }) => version);
  while (open.length) {
    const middle = bestSplit(lastGood, open, failing);
    const before = open.slice(0, middle);
    const version = open[middle] ?? bad;
    const after = open.slice(middle + 1);
    const upcoming = [before[bestSplit(lastGood, before, version)], after[bestSplit(version, after, failing)]];
    const outcome = yield { version, upcoming: upcoming.flatMap((next) => next ?? []) };
    outcomes.set(version, outcome);
    if (outcome === 'pass') [lastGood, open] = [version, after];
    else if (outcome === 'same-failure') [failing, open] = [version, before];
    else open = [...before, ...after];
  }

  const position = (version: string): number => between.findIndex((release) => release.version === version);
  const untried: string[] = [];
  for (const { version, yanked } of between.slice(
    position(lastGood) + 1,
    failing === bad ? undefined : position(failing),
  )) {
    const outcome = yanked ? yield { version, upcoming: [] } : outcomes.get(version);
    if (outcome === 'same-failure' || (outcome === 'other-failure' && !yanked)) {
      failing = version;
      break;
    }
    if (!yanked) untried.push(version);
  }
  return { lastGood, limit: untried[0] ?? failing, firstBad: untried.length ? undefined : failing, untried };
}

/** Where to split the releases between two versions. Breaks mostly come with a new first number, so those steps go first. */
function bestSplit(good: string, between: readonly string[], bad: string): number {
  const majors = [good, ...between, bad].map((version) => parseInt(version, 10));
  const steps = majors.flatMap((major, index) => (index && major !== majors[index - 1] ? index - 1 : []));
  const step = steps[(steps.length - 1) >> 1];
  // The release before the step is tried, or the one after it where that is known to pass.
  return step === undefined ? (between.length - 1) >> 1 : Math.max(0, step - 1);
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
