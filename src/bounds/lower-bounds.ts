// Tests the lowest releases that the project promises to work with, and raises each bound that is too low.
import { Dependencies, type Edge } from '../baseline/dependency-graph.js';
import type { Goal } from '../diagnosis/problem.js';
import type { Culprit } from '../diagnosis/verdict.js';
import { rangeAllows } from '../packaging/range.js';
import { compareVersionTexts, isFinalRelease } from '../packaging/version.js';
import { releasesBetween } from '../trials/release-list.js';
import type { Releases } from '../trials/releases.js';
import { isUnresolved } from '../trials/unresolved.js';
import { type BoundsContext, type BoundsRun, runAtBounds } from './bounds-run.js';
import { allows, type DeclaredRange, hasLowerBound } from './declared-ranges.js';
import { type Floor, resolveLowest } from './lowest-packages.js';
import type { DeclarationChange } from './manifest-patch.js';
import { olderDependencies } from './older-dependencies.js';

/** What has become of one lower bound. */
export interface LowerBound {
  readonly floor: Floor;
  /** The release with which the whole command has passed. */
  readonly tested?: string;
  /** Where the release `lowest` fails, the search's account of it. Its `good` release is the new bound. */
  readonly broken?: { readonly lowest: string; readonly culprit: Culprit };
  /** Its dependencies that it needs at older versions than the newest. */
  readonly olderDependencies: readonly Culprit[];
  /** The requirements of other packages that keep it above its lowest candidate. */
  readonly keptUpBy: readonly Edge[];
}

export interface LowerBounds extends BoundsRun {
  readonly bounds: readonly LowerBound[];
  /** The ranges that have no lower bound, and those whose releases no index lists. */
  readonly unbounded: readonly DeclaredRange[];
  readonly unlisted: readonly DeclaredRange[];
  /** The whole command has passed with all of these together. */
  readonly changes: readonly DeclarationChange[];
}

export async function checkLowerBounds(context: BoundsContext, ranges: readonly DeclaredRange[]): Promise<LowerBounds> {
  const promised = ranges.filter((range) => range.promised.length);
  const bounded = promised.filter((range) => range.promised.some(hasLowerBound));
  const floors = (await Promise.all(bounded.map((range) => floorOf(context.releases, range)))).flatMap(
    (floor) => floor ?? [],
  );
  const lowest = await resolveLowest(context, floors, []);
  const neededBy = new Map<string, string>();
  const run = await runAtBounds(context, lowest, lowerGoal(context, { ranges, floors, neededBy }));

  const isRaised = ({ good = '', bad = '' }: Culprit): boolean => compareVersionTexts(good, bad) > 0;
  const beyond = run.culprits.filter((culprit) =>
    isRaised(culprit) ? floors.every(({ range }) => range.name !== culprit.name) : !neededBy.has(culprit.name),
  );
  const passed = beyond.length ? undefined : run.passed;
  const bounds = floors.map((floor): LowerBound => {
    const { name } = floor.range;
    const culprit = run.culprits.find((item) => item.name === name && isRaised(item));
    const edges = new Dependencies(passed ?? {}).edgesTo(name);
    return {
      floor,
      tested: passed?.[name]?.version,
      broken: culprit && !isUnresolved(lowest) ? { culprit, lowest: lowest[name]?.version ?? '' } : undefined,
      olderDependencies: run.culprits.filter((item) => !isRaised(item) && neededBy.get(item.name) === name),
      keptUpBy: edges.filter((edge) => !passed?.[edge.from]?.own && !rangeAllows(edge, floor.candidates[0]?.version)),
    };
  });
  return {
    ...run,
    passed,
    bounds,
    untestable: run.untestable ?? (beyond.length ? { kind: 'beyond-ranges', culprits: beyond } : undefined),
    unbounded: promised.filter((range) => !bounded.includes(range)),
    unlisted: bounded.filter((range) => floors.every((floor) => floor.range !== range)),
    changes: bounds.flatMap(changesOf),
  };
}

interface Ranges {
  readonly ranges: readonly DeclaredRange[];
  readonly floors: readonly Floor[];
  /** It is filled in with the requirement for which each older dependency was tried. */
  readonly neededBy: Map<string, string>;
}

function lowerGoal(
  context: BoundsContext,
  { ranges, floors, neededBy }: Ranges,
): Goal & Required<Pick<Goal, 'install'>> {
  const { releases } = context;
  const floorNamed = (name: string): Floor | undefined => floors.find(({ range }) => range.name === name);
  const mayTake = (name: string, version: string): boolean =>
    ranges.every((range) => range.name !== name || allows(range, version)) &&
    compareVersionTexts(version, floorNamed(name)?.candidates[0]?.version ?? '') >= 0;
  return {
    install(pins) {
      const goodOf = (name: string): string => pins.find((pin) => pin.name === name)?.good?.version ?? '0';
      const raised = floors.map((floor) => ({
        ...floor,
        candidates: floor.candidates.filter(
          ({ version }) => compareVersionTexts(version, goodOf(floor.range.name)) >= 0,
        ),
      }));
      const others = pins.filter(({ name, good }) => good && !floorNamed(name));
      return resolveLowest(
        context,
        raised,
        others.map(({ name }) => `${name}==${goodOf(name)}`),
      );
    },
    async releasesToward(name, good, bad) {
      const listed = floorNamed(name)?.candidates ?? (await releases.list(name, good));
      return listed && releasesBetween(listed, bad, good).toReversed();
    },
    async secondChances(packages, name) {
      const release = floorNamed(name)?.candidates.find(({ version }) => version === packages[name]?.version);
      const sets = release
        ? await olderDependencies(releases, packages, { name, uploaded: release.uploaded }, mayTake)
        : [];
      for (const older of sets.flatMap((versions) => [...versions.keys()])) neededBy.set(older, name);
      return sets;
    },
  };
}

/**
 * A release with wheels for other Pythons only takes a compiler and its own day's tools, so it is not tried. One that
 * has never had a wheel is, where the lowest of those builds.
 */
async function floorOf(releases: Releases, range: DeclaredRange): Promise<Floor | undefined> {
  const { name, installed } = range;
  const all = installed.includes('+') ? undefined : await releases.list(name, installed);
  if (!all) return undefined;
  const isNamed = (version: string): boolean =>
    range.promised.some(({ specifier }) => specifier.includes(`=${version}`));
  const lower = all.filter(
    ({ version, yanked }) =>
      !yanked &&
      (isFinalRelease(version) || isNamed(version)) &&
      allows(range, version) &&
      compareVersionTexts(version, installed) < 0,
  );
  const present = all.find(({ version }) => version === installed) ?? { version: installed };
  const sdists = lower.filter(({ hasWheel, needsCompiling }) => !hasWheel && !needsCompiling);
  const builds = sdists[0] !== undefined && (await releases.newest(name, `==${sdists[0].version}`)) !== undefined;
  const candidates = lower.filter((release) => release.hasWheel === true || (builds && sdists.includes(release)));
  const [first] = lower;
  return {
    range,
    candidates: [...candidates, present],
    withoutWheel:
      first && first !== candidates[0] ? { version: first.version, wasBuilt: first === sdists[0] } : undefined,
  };
}

function changesOf({ floor, broken, tested }: LowerBound): DeclarationChange[] {
  if (!broken || tested === undefined || tested !== broken.culprit.good) return [];
  const tooLow = floor.range.promised.filter((item) => hasLowerBound(item) && rangeAllows(item, broken.lowest));
  return tooLow.map((declaration) => ({ declaration, floor: tested }));
}
