// The lowest releases that the direct requirements allow together, with either resolver.
import { holdableVersions } from '../baseline/held-versions.js';
import type { ListedRelease } from '../trials/release-list.js';
import type { ResolvedPackages } from '../trials/resolved-packages.js';
import type { TrialTools } from '../trials/trial-tools.js';
import type { DeclaredRange } from './declared-ranges.js';
import { resolveMost } from './side.js';

export interface Floor {
  readonly range: DeclaredRange;
  /** The releases that it can be at, the lowest first and the installed one last. */
  candidates: readonly ListedRelease[];
}

/** `constraints` hold indirect dependencies. Nothing goes above its installed release, so only lower ones can be at fault. */
export async function resolveLowest(
  { releases, context }: TrialTools,
  floors: readonly Floor[],
  constraints: readonly string[],
): Promise<ResolvedPackages> {
  const ceilings = Object.entries(holdableVersions(context.inspection.snapshot)).flatMap(([name, version]) =>
    version.includes('+') ? [] : `${name}<=${version}`,
  );
  const resolve = (more: readonly string[]): Promise<ResolvedPackages> =>
    releases.resolve({ constraints: [...ceilings, ...constraints, ...more] });
  const upTo = ({ range, candidates }: Floor, index: number): string =>
    `${range.name}>=${candidates[0]?.version ?? ''},<=${candidates[index]?.version ?? ''}`;
  const atLeast = floors.map((floor) => upTo(floor, floor.candidates.length - 1));
  const { packages, resolvable, unresolvable } = await resolveMost(floors, (some) =>
    resolve([...atLeast, ...some.map((floor) => upTo(floor, 0))]),
  );

  // Another package needs more than the lowest release of these. The higher the limit, the sooner it resolves.
  const limits = resolvable.map((floor) => upTo(floor, 0));
  let result: ResolvedPackages = packages ? { kind: 'resolved', packages } : await resolve(atLeast);
  for (const floor of result.kind === 'resolved' ? unresolvable.keys() : []) {
    let fails = 0;
    let resolves = floor.candidates.length - 1;
    while (resolves - fails > 1) {
      const middle = (fails + resolves) >> 1;
      const attempt = await resolve([...atLeast, ...limits, upTo(floor, middle)]);
      if (attempt.kind === 'resolved') [resolves, result] = [middle, attempt];
      else fails = middle;
    }
    limits.push(upTo(floor, resolves));
  }
  return result;
}
