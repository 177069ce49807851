// For a requirement whose lowest release is at fault: the lowest with which the failure is gone.
import { dependencyGraph, reachable } from '../baseline/dependency-graph.js';
import type { PackageSet } from '../baseline/package-set.js';
import { searchReleases } from '../diagnosis/fixes/pins.js';
import type { Culprit } from '../diagnosis/search/blame-failure.js';
import { rangeAllows } from '../packaging/range.js';
import { compareVersionTexts } from '../packaging/version.js';
import { fitReleases } from '../trials/fit-release.js';
import { judge, type TrialOutcome } from '../trials/trial-outcome.js';
import type { TrialTools } from '../trials/trial-tools.js';
import type { Fault } from './fault-finder.js';
import type { Floor } from './lowest-packages.js';
import { olderDependencies } from './older-dependencies.js';

export interface LowestPassing {
  readonly floor: Floor;
  /** The release that failed, and the lowest that passed. They are the same where older dependencies were enough. */
  readonly failed: string;
  readonly passed: string;
  /** The dependencies that it needs at older versions. */
  readonly older: ReadonlyMap<string, string>;
  /** Lower releases that could not be tried. */
  readonly untried: readonly string[];
  /** The other low releases without which it does not fail. */
  readonly partners: readonly string[];
}

/** The direct requirement behind a culprit: the culprit itself, or one whose low release keeps the culprit low. */
function floorAtFault({ changes }: Fault, { names }: Culprit, floors: readonly Floor[]): Floor | undefined {
  const low = floors.filter(({ range }) => changes.all.has(range.name));
  const graph = dependencyGraph(changes.after);
  const keepsLow = ({ range }: Floor): boolean =>
    [...reachable(graph, [range.name]).keys()]
      .flatMap((member) => graph.get(member) ?? [])
      .some((edge) => names.includes(edge.name) && !rangeAllows(edge, changes.before[edge.name]?.version));
  return low.find(keepsLow) ?? low.find(({ range }) => names.includes(range.name));
}

/** Undefined where no direct requirement is at fault. */
export async function lowestPassing(
  { trials, releases }: TrialTools,
  fault: Fault,
  floors: readonly Floor[],
  mayTake: (name: string, version: string) => boolean,
): Promise<LowestPassing | undefined> {
  const { changes, failure, scope, culprits } = fault;
  const [atFault] = culprits.flatMap((culprit) => {
    const floor = floorAtFault(fault, culprit, floors);
    return floor ? { culprit, floor } : [];
  });
  if (!atFault) return undefined;
  const { culprit, floor } = atFault;
  const { name, installed } = floor.range;
  const failed = changes.after[name]?.version ?? '';
  const others = changes.packages(culprit.passing);
  const older = new Map<string, ReadonlyMap<string, string>>();

  async function tryWith(
    versions: ReadonlyMap<string, string>,
  ): Promise<{ outcome: TrialOutcome; packages?: PackageSet }> {
    const packages = await fitReleases(releases, changes, others, versions);
    if (!packages) return { outcome: 'unresolved' };
    const label = [...versions].map((release) => release.join(' ')).join(', ');
    const { outcome } = judge(failure, await trials.run({ packages, scope, label }));
    // An older release can fail for an earlier reason, and is no better for that.
    return { outcome: outcome === 'other-failure' ? 'same-failure' : outcome, packages };
  }
  async function tryRelease(version: string): Promise<TrialOutcome> {
    const { outcome, packages } = await tryWith(new Map([[name, version]]));
    if (outcome !== 'same-failure' || !packages) return outcome;
    const uploaded = floor.candidates.find((release) => release.version === version)?.uploaded;
    for (const versions of await olderDependencies(releases, packages, { name, uploaded }, mayTake)) {
      if ((await tryWith(new Map([[name, version], ...versions]))).outcome !== 'pass') continue;
      // Only those that it cannot do without are named.
      for (const other of versions.size > 1 ? [...versions.keys()] : []) {
        const fewer = [...versions].filter(([member]) => member !== other);
        if (fewer.length && (await tryWith(new Map([[name, version], ...fewer]))).outcome === 'pass') {
          versions.delete(other);
        }
      }
      older.set(version, versions);
      return 'pass';
    }
    return outcome;
  }

  const result = (passed: string, untried: readonly string[] = []): LowestPassing => ({
    floor,
    failed,
    passed,
    untried,
    partners: culprit.partners,
    older: older.get(passed) ?? new Map(),
  });
  if ((await tryRelease(failed)) === 'pass') return result(failed);
  const between = floor.candidates.filter(
    ({ version }) => compareVersionTexts(version, failed) > 0 && version !== installed,
  );
  const { lastGood, untried } = await searchReleases([installed, failed], between.toReversed(), tryRelease);
  return result(lastGood, untried);
}
