// Finds each culprit's first bad release, and the packages that an install under the pins would give.
import { Dependencies } from '../../baseline/dependency-graph.js';
import { isSameRelease, type PackageSet, withInterpreterOf, withVersions } from '../../baseline/package-set.js';
import type { Package } from '../../baseline/snapshot-schema.js';
import { compareVersionTexts, parseVersion } from '../../packaging/version.js';
import type { Failure } from '../../testing/failures.js';
import { fitReleases } from '../../trials/fit-release.js';
import type { ListedRelease } from '../../trials/release-list.js';
import type { Releases } from '../../trials/releases.js';
import { judge, type TrialOutcome } from '../../trials/trial-outcome.js';
import type { Scope } from '../../trials/trials.js';
import type { CulpritPackage, Problem, SearchTools } from '../diagnosis.js';
import type { Culprit } from '../search/blame-failure.js';
import type { ChangeSet } from '../search/change-set.js';
import { type Boundary, findBoundary, specifierFor } from '../search/first-bad.js';

export interface Pinned {
  readonly pins: ReadonlyMap<string, string>;
  readonly packages: PackageSet;
}

interface Evidence {
  readonly changes: ChangeSet;
  readonly failure: Failure;
  readonly scope: Scope;
}

/** Makes the trials that the search among releases asks for. */
export async function searchReleases(
  [good, bad]: readonly [string, string],
  between: readonly ListedRelease[],
  tryRelease: (version: string, upcoming: readonly string[]) => Promise<TrialOutcome>,
): Promise<Boundary> {
  const search = findBoundary(good, between, bad);
  let step = search.next();
  while (!step.done) step = search.next(await tryRelease(step.value.version, step.value.upcoming));
  return step.value;
}

/** Of packages that move in lockstep, one may have an earlier release that works with the others. Then it alone is named. */
export async function describeCulprit(
  tools: SearchTools,
  evidence: Evidence,
  culprit: Culprit,
): Promise<CulpritPackage[]> {
  const { changes, failure } = evidence;
  const describe = (name: string, group: readonly string[], boundary?: Boundary): CulpritPackage => ({
    name,
    failure,
    boundary,
    partners: culprit.partners,
    movesWith: group.filter((other) => other !== name),
    sideEffects: [...changes.sideEffects].filter((other) => changes.causesOf(other).includes(name)),
  });
  const { names } = culprit;
  const failing = changes.packages(culprit.failing);
  const dependencies = new Dependencies(changes.after);
  const isRequired = (name: string): boolean => dependencies.dependents(name).some((other) => names.includes(other));
  const boundaries = new Map<string, Boundary>();
  for (const name of names) {
    const found = await boundaryOf(tools, evidence, name, failing);
    if (!found) continue;
    const { boundary, passed } = found;
    const isAlone = passed && names.every((other) => other === name || isSameRelease(passed[other], failing[other]));
    if (isAlone) return [describe(name, [name], boundary)];
    boundaries.set(name, boundary);
  }
  // The release of the one that requires the others decides theirs.
  const searched = names.find((name) => !isRequired(name)) ?? names[0];
  return names.map((name) => describe(name, names, name === searched ? boundaries.get(name) : undefined));
}

/** `passed` has the packages with which the last good release passed, unless that is the baseline's. */
async function boundaryOf(
  { trials, releases }: SearchTools,
  { changes, failure, scope }: Evidence,
  name: string,
  failing: PackageSet,
): Promise<{ boundary: Boundary; passed?: PackageSet } | undefined> {
  const upgrade = await upgradeOf(releases, changes, name);
  if (!upgrade) return undefined;
  const { good, between, bad } = upgrade;
  const tried = new Map<string, PackageSet>();
  const boundary = await searchReleases([good, bad], between, async (version, upcoming) => {
    const packages = await fitReleases(releases, changes, failing, new Map([[name, version]]));
    if (!packages) return 'unresolved';
    tried.set(version, packages);
    for (const next of upcoming) releases.prefetch(withVersions(failing, [[name, next]]));
    return judge(failure, await trials.run({ packages, scope, label: `${name} ${version}`, isOptional: true })).outcome;
  });
  return { boundary, passed: tried.get(boundary.lastGood) };
}

/** The two versions of an upgraded package, and the releases between them, where they can be listed. */
async function upgradeOf(
  releases: Releases,
  { before, after }: ChangeSet,
  name: string,
): Promise<{ good: string; between: readonly ListedRelease[]; bad: string } | undefined> {
  const [good, bad] = [before[name], after[name]].map(publicVersion);
  if (!good || !bad || compareVersionTexts(good, bad) >= 0) return undefined;
  const between = await releases.between(name, good, bad);
  return between && { good, between, bad };
}

/** Fetches the release that the search for a likely culprit's first bad one would try first, while it is being confirmed. */
export function prefetchReleases(releases: Releases, changes: ChangeSet, name: string): void {
  upgradeOf(releases, changes, name).then(
    (upgrade) => {
      const first = upgrade && findBoundary(upgrade.good, upgrade.between, upgrade.bad).next();
      if (first && !first.done) releases.prefetch(withVersions(changes.after, [[name, first.value.version]]));
    },
    // The search itself meets the same error, if it comes to need these releases.
    () => undefined,
  );
}

/** The version of a release from an index, where a range can be made from it. */
function publicVersion(entry: Package | undefined): string | undefined {
  const parsed = entry?.source ? undefined : parseVersion(entry?.version ?? '');
  return parsed && !parsed.local ? entry?.version : undefined;
}

/** The present packages with each culprit at its last good release, or else as the baseline has it. */
export async function pinCulprits(
  releases: Releases,
  { exactPin }: Pick<Problem, 'exactPin'>,
  changes: ChangeSet,
  culprits: readonly CulpritPackage[],
): Promise<Pinned> {
  if (!culprits.length) return { pins: new Map(), packages: changes.after };
  const names = culprits.map(({ name }) => name);
  const boundaries = new Map(culprits.flatMap(({ name, boundary }) => (boundary ? [[name, boundary] as const] : [])));
  const lastGood = new Map([...boundaries].map(([name, boundary]) => [name, boundary.lastGood]));
  const start = changes.packages(changes.without(names.filter((name) => !boundaries.has(name))));
  const fitted = await fitReleases(releases, changes, start, lastGood);
  const packages = fitted ?? changes.packages(changes.without(names));
  const pins = new Map<string, string>();
  for (const name of names) {
    const boundary = boundaries.get(name);
    const isAtLastGood = boundary && packages[name]?.version === boundary.lastGood;
    const pin = isAtLastGood ? name + specifierFor(boundary) : exactPin(name, packages);
    if (pin) pins.set(name, pin);
  }
  return { pins, packages: (await resolveAround(releases, changes, packages, names, [...pins.values()])) ?? packages };
}

/**
 * A pin can move other packages: one that needs the new release, or one that the resolver took back to make room for it.
 * Only the real resolver knows where those end up. In any other case it would change nothing, and is not asked.
 */
async function resolveAround(
  releases: Releases,
  { before, after }: ChangeSet,
  fitted: PackageSet,
  culprits: readonly string[],
  pins: readonly string[],
): Promise<PackageSet | undefined> {
  const dependencies = new Dependencies(after);
  const madeRoom = (name: string): boolean =>
    compareVersionTexts(after[name]?.version ?? '', before[name]?.version ?? '') < 0 &&
    culprits.some(
      (culprit) => dependencies.dependents(culprit).includes(name) || dependencies.dependents(name).includes(culprit),
    );
  const others = Object.keys(fitted).filter((name) => name in after && !culprits.includes(name));
  const loose = others.filter((name) => fitted[name]?.version !== after[name]?.version || madeRoom(name));
  if (!loose.length) return undefined;
  const held = others.flatMap((name) =>
    !loose.includes(name) && publicVersion(after[name]) ? `${name}==${after[name]?.version ?? ''}` : [],
  );
  const resolved = await releases.resolve({ constraints: [...pins, ...held] });
  return resolved.kind === 'resolved' ? withInterpreterOf(fitted, resolved.packages) : undefined;
}
