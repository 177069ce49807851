// The releases that must rise together, as pydantic must with the pydantic-core that it pins. Each rises as little as it can.
import { firstIndex } from '../base/halving.js';
import type { Edge } from '../baseline/dependency-graph.js';
import { rangeAllows } from '../packaging/range.js';
import type { ListedRelease } from './release-list.js';
import { isUnresolved, type Unresolved, unresolved } from './unresolved.js';

export interface RaisedRelease extends Pick<ListedRelease, 'version' | 'requiresPython'> {
  /** The requirement that has made it rise: one of its own that a raised package does not meet, or one that it did not meet. */
  readonly conflict?: Edge & { readonly fromVersion: string };
}

export type RaisedReleases = ReadonlyMap<string, RaisedRelease>;

export interface RaiseSources {
  /** Undefined for a package that is from no index, such as the project itself. Its requirements do not count. */
  readonly versionOf: (name: string) => string | undefined;
  readonly laterReleases: (name: string) => Promise<readonly ListedRelease[]>;
  /** All requirements between the packages, once these releases are in place. */
  readonly requirementsWith: (versions: ReadonlyMap<string, string>) => Promise<readonly Edge[] | Unresolved>;
  /** Whether a resolver is going to settle this conflict. */
  readonly isLeftOpen?: (conflict: Edge, all: readonly Edge[], raised: RaisedReleases) => Promise<boolean>;
}

const MOST_STEPS = 30;

export const versionsOf = (raised: RaisedReleases): Map<string, string> =>
  new Map([...raised].map(([name, { version }]) => [name, version]));

export async function raiseTogether(
  wanted: ReadonlyMap<string, string>,
  sources: RaiseSources,
): Promise<RaisedReleases | Unresolved> {
  const raised = new Map<string, RaisedRelease>([...wanted].map(([name, version]) => [name, { version }]));
  const versionOf = (name: string): string | undefined => raised.get(name)?.version ?? sources.versionOf(name);

  async function versionsAfter(name: string): Promise<string[]> {
    const specifier = `>${versionOf(name) ?? ''}`;
    const later = await sources.laterReleases(name);
    return later.flatMap(({ version }) => (rangeAllows({ specifier }, version) ? version : []));
  }

  async function firstConflict(all: readonly Edge[]): Promise<Edge | undefined> {
    for (const edge of all.filter(({ from, name }) => versionOf(from) && (raised.has(from) || raised.has(name)))) {
      if (!rangeAllows(edge, versionOf(edge.name)) && !(await sources.isLeftOpen?.(edge, all, raised))) return edge;
    }
    return undefined;
  }

  /** The lowest later release of the package that has this requirement, among those that accept one of the `versions`. */
  async function lowestThatAllows({ from, name }: Edge, versions: readonly string[]): Promise<string | undefined> {
    const later = await versionsAfter(from);
    const allows = async (index: number): Promise<boolean> => {
      const all = await sources.requirementsWith(versionsOf(raised).set(from, later[index] ?? ''));
      if (isUnresolved(all)) return false;
      const own = all.filter((edge) => edge.from === from && edge.name === name);
      return versions.some((version) => own.every((edge) => rangeAllows(edge, version)));
    };
    const last = later.length - 1;
    return last >= 0 && (await allows(last)) ? later[await firstIndex(0, last, allows)] : undefined;
  }

  for (let step = 0; step < MOST_STEPS; step++) {
    const all = await sources.requirementsWith(versionsOf(raised));
    if (isUnresolved(all)) return all;
    const edge = await firstConflict(all);
    if (!edge) return raised;
    const [fromVersion = '', present = ''] = [versionOf(edge.from), versionOf(edge.name)];
    const later = await versionsAfter(edge.name);
    const fitting = later.find((version) => rangeAllows(edge, version));
    const version = fitting ?? (await lowestThatAllows(edge, [present, ...later]));
    if (!version) {
      const detail = `${edge.from} ${fromVersion} requires ${edge.name}${edge.specifier}, and no later release of it was found that allows ${edge.name} ${present} or later`;
      return unresolved({ cause: 'conflict', detail });
    }
    const name = fitting ? edge.name : edge.from;
    const listed = (await sources.laterReleases(name)).find((item) => item.version === version);
    raised.set(name, { ...listed, version, conflict: { ...edge, fromVersion } });
  }
  return unresolved({ cause: 'conflict', detail: 'each newer release asks for yet another' });
}
