import { formatList } from '../../base/text.js';
import { Dependencies } from '../../baseline/dependency-graph.js';
import type { Package } from '../../baseline/snapshot-schema.js';
import { satisfies } from '../../packaging/specifier.js';
import { compareVersionTexts, parseVersion } from '../../packaging/version.js';
import { requirementFor } from '../../resolver/package-installer.js';
import { ChangeSet, type Mix } from '../search/change-set.js';
import type { Culprit } from '../search/culprit-search.js';
import { type Boundary, findBoundary } from '../search/first-bad.js';
import { fitReleases } from '../trials/fit-release.js';
import { releasesBetween } from '../trials/release-list.js';
import { Unavailable } from '../trials/release-store.js';
import { resolvePackages } from '../trials/resolved-packages.js';
import { Undecided } from '../runs/test-runner.js';
import { type Packages, Workbench } from '../trials/workbench.js';

/** The requirement that keeps a culprit away. A package that was added has none: it has to go. */
export interface Remedy {
  readonly pin?: string;
  readonly firstBad?: string;
}

/** The pins of all culprits, and the packages with which the command passed under them. */
export interface TestedPins {
  readonly remedies: ReadonlyMap<string, Remedy>;
  readonly packages: Packages;
}

/**
 * Finds each culprit's first bad release, and tests the pins together. Where they do not pass, or time runs out, the
 * pins are the baseline's exact versions, which have passed already.
 */
export async function findPins(
  bench: Workbench,
  changes: ChangeSet,
  { culprits, passing }: { readonly culprits: readonly Culprit[]; readonly passing: Mix },
): Promise<TestedPins> {
  const boundaries = new Map<string, Boundary>();
  try {
    for (const culprit of culprits) {
      const name = leaderOf(culprit, changes);
      const boundary = await searchReleases(bench, changes, name, culprit.failing);
      if (boundary) boundaries.set(name, boundary);
    }
    const tested = await testTogether(
      bench,
      changes,
      culprits.flatMap(({ names }) => names),
      boundaries,
    );
    if (tested) return tested;
  } catch (error) {
    if (!(error instanceof Undecided || error instanceof Unavailable)) throw error;
    bench.context.log.note(`${error.message} The pins are the baseline's versions.`);
  }
  const reverted = culprits.flatMap(({ names }) => names).filter((name) => !passing.has(name));
  const remedies = reverted.map(
    (name) =>
      [name, { pin: exactPin(bench, name, changes.before[name]), firstBad: boundaries.get(name)?.firstBad }] as const,
  );
  return { remedies: new Map(remedies), packages: changes.packages(passing) };
}

/** Of packages that move in lockstep, the one that requires the others. */
function leaderOf({ names }: Culprit, { after }: ChangeSet): string {
  const dependencies = new Dependencies(after);
  const isRequired = (name: string): boolean => dependencies.dependents(name).some((other) => names.includes(other));
  return names.find((name) => !isRequired(name)) ?? names[0] ?? '';
}

function exactPin({ context }: Workbench, name: string, entry: Package | undefined): string | undefined {
  return entry && requirementFor(name, entry, context.projectFolder);
}

async function searchReleases(
  bench: Workbench,
  changes: ChangeSet,
  name: string,
  failing: Mix,
): Promise<Boundary | undefined> {
  const [good, bad] = [changes.before[name], changes.after[name]].map(publicVersion);
  if (!good || !bad || compareVersionTexts(good, bad) >= 0) return undefined;
  const between = await releasesBetween(bench, name, good, bad);
  if (!between) return undefined;
  return findBoundary(good, between, bad, async (version) => {
    const packages = await fitReleases(bench, changes, changes.packages(failing), new Map([[name, version]]));
    return packages && (await bench.resultOf(packages, `${name} ${version}`)).passed;
  });
}

/** The version of a release from an index, where a range can be made from it. */
function publicVersion(entry: Package | undefined): string | undefined {
  const parsed = entry?.source ? undefined : parseVersion(entry?.version ?? '');
  return parsed && !parsed.local ? entry?.version : undefined;
}

async function testTogether(
  bench: Workbench,
  changes: ChangeSet,
  names: readonly string[],
  boundaries: ReadonlyMap<string, Boundary>,
): Promise<TestedPins | undefined> {
  const mix = changes.without(names);
  const lastGood = new Map([...boundaries].map(([name, boundary]) => [name, boundary.lastGood]));
  const fitted = await fitReleases(bench, changes, changes.packages(mix), lastGood);
  if (!fitted) return undefined;

  const remedyFor = (name: string): Remedy => {
    const { firstBad } = boundaries.get(name) ?? {};
    // `<2.0` also excludes 2.0rc1, so it cannot hold a project at a pre-release.
    const isRange = firstBad !== undefined && satisfies(fitted[name]?.version ?? '', `<${firstBad}`);
    return { firstBad, pin: isRange ? `${name}<${firstBad}` : exactPin(bench, name, fitted[name]) };
  };
  const remedies = new Map(names.map((name) => [name, remedyFor(name)]));
  const pins = [...remedies.values()].flatMap(({ pin }) => pin ?? []);
  const packages = (await resolveAround(bench, changes, fitted, names, pins)) ?? fitted;
  const { passed } = await bench.resultOf(packages, formatList(pins) || 'the culprits taken out');
  return passed ? { remedies, packages } : undefined;
}

/**
 * A pin can move other packages: one that needs the new release, or one that the resolver took back to make room for it.
 * Only the real resolver knows where those end up. In any other case it would change nothing, and is not asked.
 */
async function resolveAround(
  bench: Workbench,
  { before, after }: ChangeSet,
  fitted: Packages,
  culprits: readonly string[],
  pins: readonly string[],
): Promise<Packages | undefined> {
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
  const resolved = await resolvePackages(bench.context, { constraints: [...pins, ...held] });
  return resolved.kind === 'resolved' ? resolved.packages : undefined;
}
