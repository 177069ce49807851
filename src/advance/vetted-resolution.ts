import type { Objection } from './release-vetting.js';

/** A resolution that leaves out the releases to which there are objections, as far as the requirements allow. */
export interface VettedResolution<T> {
  readonly resolution: T;
  /** The objections that were obeyed, and those to releases that the requirements leave no way around. */
  readonly obeyed: readonly Objection[];
  readonly unavoidable: readonly Objection[];
}

export interface Vetting<T> {
  readonly objectionsTo: (resolution: T) => Promise<Objection[]>;
  /** Undefined where the requirements do not resolve under these constraints. */
  readonly resolveUnder: (constraints: readonly string[]) => Promise<T | undefined>;
}

/** Holding a release back brings an older one, to which there may be objections in turn. */
const MAX_ROUNDS = 12;

export const ENDLESS_OBJECTIONS = `the index has objections to each of the last ${MAX_ROUNDS} resolutions`;

/** Undefined where the objections do not end. */
export async function obeyObjections<T>(
  start: T,
  { objectionsTo, resolveUnder }: Vetting<T>,
): Promise<VettedResolution<T> | undefined> {
  const obeyed: Objection[] = [];
  const unavoidable: Objection[] = [];
  let resolution = start;

  /** Obeys all of these objections, or else as many of them as the requirements allow. */
  async function obey(objections: readonly Objection[]): Promise<void> {
    const resolved = await resolveUnder([...obeyed, ...objections].map(({ constraint }) => constraint));
    if (resolved) {
      obeyed.push(...objections);
      resolution = resolved;
    } else if (objections.length === 1) unavoidable.push(...objections);
    else for (const objection of objections) await obey([objection]);
  }

  const isSettled = ({ finding }: Objection): boolean =>
    unavoidable.some((other) => other.finding.subject === finding.subject);
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const objections = (await objectionsTo(resolution)).filter((item) => !isSettled(item));
    if (!objections.length) return { resolution, obeyed, unavoidable };
    await obey(objections);
  }
  return undefined;
}
