import { takeMost } from '../base/halving.js';
import type { HoldReason } from './release-vetting.js';

/** A resolution that leaves out young, yanked and vulnerable releases, as far as the requirements allow. */
export interface VettedResolution<T> {
  readonly resolution: T;
  /** The releases that were held back, and those that the requirements leave no way around. */
  readonly applied: readonly HoldReason[];
  readonly unavoidable: readonly HoldReason[];
}

export interface Vetting<T> {
  readonly holdReasonsFor: (resolution: T) => Promise<HoldReason[]>;
  /** Undefined where the requirements do not resolve under these constraints. */
  readonly resolveUnder: (constraints: readonly string[]) => Promise<T | undefined>;
}

/** Holding a release back brings an older one, which may have to be held back in turn. */
const MAX_ROUNDS = 12;

export const ENDLESS_HOLDS = `each of the last ${MAX_ROUNDS} resolutions had a release that is too young, yanked or vulnerable`;

/** Undefined where every resolution brings another release to hold back. */
export async function holdBackReleases<T>(
  start: T,
  { holdReasonsFor, resolveUnder }: Vetting<T>,
): Promise<VettedResolution<T> | undefined> {
  const applied: HoldReason[] = [];
  const unavoidable: HoldReason[] = [];
  let resolution = start;

  /** Holds all of these releases back, or else as many of them as the requirements allow. */
  async function holdBack(reasons: readonly HoldReason[]): Promise<void> {
    const held = await takeMost(reasons, async (taken, offered) => {
      const resolved = await resolveUnder([...applied, ...taken, ...offered].map(({ constraint }) => constraint));
      resolution = resolved ?? resolution;
      return resolved !== undefined;
    });
    applied.push(...held);
    unavoidable.push(...reasons.filter((reason) => !held.includes(reason)));
  }

  const isSettled = ({ finding }: HoldReason): boolean =>
    unavoidable.some((other) => other.finding.subject === finding.subject);
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const reasons = (await holdReasonsFor(resolution)).filter((item) => !isSettled(item));
    if (!reasons.length) return { resolution, applied, unavoidable };
    await holdBack(reasons);
  }
  return undefined;
}
