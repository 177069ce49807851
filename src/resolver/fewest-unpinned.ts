import type { Dictionary } from '../base/collections.js';
import { takeMost } from '../base/halving.js';
import { normalizeName } from '../packaging/name.js';
import { compareVersionTexts } from '../packaging/version.js';
import type { Resolution } from './upstream-facts.js';

/** Resolves the requirements with these packages held at their versions. */
export type ResolveHolding = (names: readonly string[]) => Promise<Resolution>;

/**
 * The held packages that must be unpinned for the requirements to resolve, none of which could stay. Undefined when they
 * do not resolve even with all of them unpinned.
 */
export async function fewestToUnpin(
  held: Dictionary<string>,
  resolveHolding: ResolveHolding,
): Promise<string[] | undefined> {
  const names = Object.keys(held);
  const first = await resolveHolding(names);
  if (first.kind === 'resolved') return [];
  const free = await resolveHolding([]);
  if (free.kind === 'impossible') return undefined;

  // What a solution leaves at its version can be held without asking again.
  const movedIn = (versions: Dictionary<string>): string[] =>
    names.filter((name) => name in versions && compareVersionTexts(versions[name] ?? '', held[name] ?? '') !== 0);
  let unpinned = movedIn(free.versions);

  const holdAgain = (candidates: readonly string[]): Promise<string[]> =>
    takeMost(candidates, async (_, offered) => {
      if (!offered.some((name) => unpinned.includes(name))) return true;
      const resolution = await resolveHolding(
        names.filter((name) => offered.includes(name) || !unpinned.includes(name)),
      );
      if (resolution.kind === 'resolved') unpinned = movedIn(resolution.versions);
      return resolution.kind === 'resolved';
    });

  // The resolver names the packages in conflict, so all others can usually be held again in one step.
  const named = new Set(first.explanation.match(/[a-z\d][\w.-]*/gi)?.map(normalizeName));
  await holdAgain(unpinned.filter((name) => !named.has(name)));
  await holdAgain(unpinned);
  return unpinned;
}
