// Tests the newest release of each package that a cap or an exclusion keeps out.
import { uniqueBy } from '../base/collections.js';
import { fewestNeeded } from '../base/halving.js';
import { Dependencies, reachable } from '../baseline/dependency-graph.js';
import { holdableVersions } from '../baseline/held-versions.js';
import type { PackageSet } from '../baseline/package-set.js';
import type { Pin } from '../diagnosis/problem.js';
import type { Culprit } from '../diagnosis/verdict.js';
import { rangeAllows } from '../packaging/range.js';
import { compareVersionTexts, isFinalRelease, publicVersion } from '../packaging/version.js';
import type { Declaration } from '../project/project.js';
import type { Releases } from '../trials/releases.js';
import { isUnresolved, type Obstacle, type Unresolved } from '../trials/unresolved.js';
import { type BoundsContext, type BoundsRun, resolveMost, runAtBounds } from './bounds-run.js';
import type { DeclaredRange } from './declared-ranges.js';
import type { DeclarationChange } from './manifest-patch.js';

export interface Cap {
  readonly name: string;
  readonly installed: string;
  readonly newest: string;
  /** The places that keep the newest release out. */
  readonly declarations: readonly [Declaration, ...Declaration[]];
}

export interface UpperBounds extends BoundsRun {
  /** The whole command has passed without these caps. */
  readonly unneeded: readonly Cap[];
  /** The culprit is the capped package itself, or one that its newest release brings. */
  readonly needed: readonly { readonly cap: Cap; readonly culprit: Culprit }[];
  readonly untested: readonly UntestedCap[];
  readonly changes: readonly DeclarationChange[];
}

export interface UntestedCap {
  readonly name: string;
  readonly newest?: string;
  readonly why: 'unlisted' | 'no-wheel' | 'tied' | Obstacle;
}

export async function checkUpperBounds(context: BoundsContext, ranges: readonly DeclaredRange[]): Promise<UpperBounds> {
  const capped = ranges.filter(({ declarations }) => declarations.some(({ specifier }) => /[<!~*]/.test(specifier)));
  const listed = (await Promise.all(capped.map((range) => capOf(context.releases, range)))).flatMap(
    (item) => item ?? [],
  );
  const caps = listed.flatMap((item) => ('why' in item ? [] : item));
  const lifted = caps.length ? await resolveMost(caps, (some) => resolveLifted(context, some)) : undefined;
  const { packages, resolvable = [], unresolvable = [] } = lifted ?? {};
  const untested = [
    ...listed.flatMap((item) => ('why' in item ? item : [])),
    ...[...unresolvable].map(([{ name, newest }, why]) => ({ name, newest, why })),
  ];
  if (!packages) return { culprits: [], disregarded: [], unneeded: [], needed: [], changes: [], untested };

  // A cap that stays can keep another package from its newest release too.
  const liftAllBut = async (kept: readonly Cap[]): Promise<PackageSet> => {
    const others = resolvable.filter((cap) => !kept.includes(cap));
    return (await resolveMost(others, (some) => resolveLifted(context, some))).packages ?? context.installed.packages;
  };
  const capsBehind = new Map<string, readonly Cap[]>();
  const run = await runAtBounds(context, packages, {
    async install(pins) {
      for (const pin of pins) capsBehind.set(pin.name, await capsThatHold(pin, resolvable, liftAllBut));
      return liftAllBut(pins.flatMap(({ name }) => capsBehind.get(name) ?? []));
    },
  });
  const needed = run.culprits.flatMap((culprit) =>
    (capsBehind.get(culprit.name) ?? []).map((cap) => ({ cap, culprit })),
  );
  const unneeded = resolvable.filter(({ name, newest }) => run.passed?.[name]?.version === newest);
  const tied = resolvable.filter(
    (cap) => run.passed && !unneeded.includes(cap) && needed.every((item) => item.cap !== cap),
  );
  return {
    ...run,
    untested: [...untested, ...tied.map(({ name, newest }) => ({ name, newest, why: 'tied' }) as const)],
    unneeded,
    needed: uniqueBy(needed, ({ cap }) => cap),
    changes: unneeded.flatMap(({ declarations, newest }) =>
      declarations.map((declaration) => ({ declaration, newest })),
    ),
  };
}

/** The pinned package's own cap, or else the fewest others under which the resolver keeps to the pin. */
async function capsThatHold(
  { name, good, requirement = name }: Pin,
  caps: readonly Cap[],
  liftAllBut: (kept: readonly Cap[]) => Promise<PackageSet>,
): Promise<Cap[]> {
  const own = caps.filter((cap) => cap.name === name);
  if (own.length) return own;
  return fewestNeeded(caps, async (kept) => {
    const packages = await liftAllBut(kept);
    return good
      ? rangeAllows({ specifier: requirement.slice(name.length) }, packages[name]?.version)
      : !(name in packages);
  });
}

async function capOf(releases: Releases, range: DeclaredRange): Promise<Cap | UntestedCap | undefined> {
  const { name, installed } = range;
  const all = await releases.list(name, installed);
  if (!all) return { name, why: 'unlisted' };
  const newest = all.findLast(({ version, yanked, isUnfit }) => !yanked && !isUnfit && isFinalRelease(version));
  if (!newest || compareVersionTexts(newest.version, installed) <= 0) return undefined;
  const [first, ...others] = range.declarations.filter((item) => !rangeAllows(item, newest.version));
  if (!first) return undefined;
  const isThere =
    newest.hasWheel === true ||
    (!newest.needsCompiling && (await releases.newest(name, `==${newest.version}`)) !== undefined);
  if (!isThere) return { name, newest: newest.version, why: 'no-wheel' };
  return { name, installed, newest: newest.version, declarations: [first, ...others] };
}

/** As little else moves as can: first nothing, then what is tied to these packages, then anything. */
async function resolveLifted(
  { releases, installed: snapshot }: BoundsContext,
  caps: readonly Cap[],
): Promise<PackageSet | Unresolved> {
  if (!caps.length) return snapshot.packages;
  const names = caps.map(({ name }) => name);
  const dependencies = new Dependencies(snapshot.packages);
  const tied = [
    ...reachable(
      dependencies.graph,
      dependencies.withDependents(names).filter((name) => !snapshot.packages[name]?.own),
    ).keys(),
  ];
  const replacing = caps.map(({ name, newest, declarations }) => ({
    name,
    extras: declarations.flatMap(({ extras }) => extras),
    specifier: `==${newest}`,
  }));
  const versions = Object.entries(holdableVersions(snapshot)).filter(([name]) => !names.includes(name));
  const holding = (isFree: (name: string) => boolean): Promise<PackageSet | Unresolved> =>
    releases.resolve({
      replacing,
      constraints: versions.map(([name, version]) => `${name}${isFree(name) ? '>=' : '=='}${publicVersion(version)}`),
    });
  const strict = await holding(() => false);
  return isUnresolved(strict) ? holding((name) => tied.includes(name)) : strict;
}
