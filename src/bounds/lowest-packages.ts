// The lowest releases that the direct requirements allow together, with either resolver.
import { firstIndex } from '../base/halving.js';
import { holdableVersions } from '../baseline/held-versions.js';
import type { PackageSet } from '../baseline/package-set.js';
import type { ListedRelease } from '../trials/release-list.js';
import { isUnresolved, type Unresolved } from '../trials/unresolved.js';
import { type BoundsContext, resolveMost } from './bounds-run.js';
import type { DeclaredRange } from './declared-ranges.js';

export interface Floor {
  readonly range: DeclaredRange;
  /** The releases that it can be at, the lowest first and the installed one last. */
  readonly candidates: readonly ListedRelease[];
  /** The lowest release of the range, where it is no candidate for lack of a wheel. With `wasBuilt`, its build has failed. */
  readonly withoutWheel?: { readonly version: string; readonly wasBuilt: boolean };
}

/** `constraints` hold indirect dependencies. Nothing goes above its installed release, so only lower ones can be at fault. */
export async function resolveLowest(
  { releases, installed }: BoundsContext,
  floors: readonly Floor[],
  constraints: readonly string[],
): Promise<PackageSet | Unresolved> {
  const ceilings = Object.entries(holdableVersions(installed)).flatMap(([name, version]) =>
    version.includes('+') ? [] : `${name}<=${version}`,
  );
  const resolve = (more: readonly string[]): Promise<PackageSet | Unresolved> =>
    releases.resolve({ constraints: [...ceilings, ...constraints, ...more] });
  const upTo = ({ range, candidates }: Floor, index: number): string =>
    `${range.name}>=${candidates[0]?.version ?? ''},<=${candidates[index]?.version ?? ''}`;
  const atLeast = floors.map((floor) => upTo(floor, floor.candidates.length - 1));
  const { packages, resolvable, unresolvable } = await resolveMost(floors, (some) =>
    resolve([...atLeast, ...some.map((floor) => upTo(floor, 0))]),
  );

  // Another package needs more than the lowest release of these. The higher the limit, the sooner it resolves.
  const limits = resolvable.map((floor) => upTo(floor, 0));
  const result = packages ?? (await resolve(atLeast));
  if (isUnresolved(result) || !unresolvable.size) return result;
  for (const floor of unresolvable.keys()) {
    const resolves = async (index: number): Promise<boolean> =>
      !isUnresolved(await resolve([...atLeast, ...limits, upTo(floor, index)]));
    const last = floor.candidates.length - 1;
    limits.push(upTo(floor, await firstIndex(Math.min(1, last), last, resolves)));
  }
  return resolve([...atLeast, ...limits]);
}
