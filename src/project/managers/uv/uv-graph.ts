// The packages of a uv.lock have no marker or group of their own, so what an install brings is a walk along its edges.
import { type Dictionary, groupBy, type Table } from '../../../base/collections.js';
import { markerJudge } from '../../../packaging/marker.js';
import type { InstalledPackages } from '../../groups-in-use.js';
import { at, entries, items, tables, text, texts } from '../../lenient.js';
import { walkDependencies } from '../../locks/pin-groups.js';
import { MAIN_GROUP, type Pin, type PinGroup } from '../../project.js';
import type { UvLock, UvPackage } from './uv-model.js';

export function membersOf({ root, document, packages }: UvLock): UvPackage[] {
  const names = texts(at(document, 'manifest', 'members'));
  return packages.filter(({ folder, pin }) => folder === root || names.includes(pin.name));
}

export function groupsOf(entry: Table): [string, unknown][] {
  return entries(entry['dev-dependencies'] ?? entry['dependency-groups']);
}

/** With `conflicts`, markers test made-up extras that name the active member, extra or group. */
export function conflictToken(kind: string, member: string, name = ''): string {
  return `${kind}-${member.length}-${member}${name && `-${name}`}`;
}

/** Returns a function that gives the pins to which edges lead, on one interpreter and with these tokens active. */
export function pinWalker(
  { packages }: UvLock,
  markers: Dictionary<string>,
  pruned: readonly string[] = [],
): (roots: readonly unknown[], tokens: readonly string[]) => Pin[] {
  const applies = markerJudge(markers);
  const byName = groupBy(packages, ({ pin }) => pin.name);
  const edgesOf = ({ entry }: UvPackage, extra: string): Table[] =>
    tables(extra ? at(entry, 'optional-dependencies', extra) : entry.dependencies);
  return (roots, extra) => {
    const sets = { extra };
    const fits = ({ entry }: UvPackage, edge: Table): boolean =>
      edge.source
        ? entry.version === edge.version && JSON.stringify(entry.source) === JSON.stringify(edge.source)
        : texts(entry['resolution-markers']).some((marker) => applies(marker, sets));
    const follow = (edge: Table): { node: UvPackage; extras: string[] } | undefined => {
      const name = text(edge.name) ?? '';
      if (!applies(text(edge.marker), sets) || pruned.includes(name)) return undefined;
      const forks = byName.get(name) ?? [];
      const node = forks.length > 1 ? forks.find((fork) => fits(fork, edge)) : forks[0];
      return node && { node, extras: texts(edge.extra ?? edge.extras) };
    };
    return walkDependencies(tables(roots), follow, edgesOf).map(({ pin }) => pin);
  };
}

function kindOf(extra: unknown, group: unknown): string {
  if (extra) return 'extra';
  return group ? 'group' : 'project';
}

export function selectGroups(
  lock: UvLock,
  members: readonly UvPackage[],
  main: UvPackage | undefined,
  installed: InstalledPackages,
): PinGroup[] {
  const { document } = lock;
  const walk = pinWalker(lock, installed.markers);
  const conflicts = items(document.conflicts).map((set) =>
    tables(set).map(({ package: member, extra, group }) =>
      conflictToken(kindOf(extra, group), text(member) ?? '', text(extra ?? group)),
    ),
  );
  const projects = members.map(({ pin }) => conflictToken('project', pin.name));
  const optionals = members.flatMap(({ pin, entry }) =>
    Object.entries({ extra: entries(entry['optional-dependencies']), group: groupsOf(entry) }).flatMap(
      ([kind, lists]) =>
        lists.map(([key, list]) => ({
          group: `${kind}:${key}`,
          token: conflictToken(kind, pin.name, key),
          roots: items(list),
          main: items(entry.dependencies),
        })),
    ),
  );

  // The choice among conflicting groups also chooses among the forks of the main dependencies.
  const isInstalled = ({ name, version }: Pin): boolean => installed.packages[name]?.version === version;
  const fit = (token: string): number => {
    const { roots = [], main: base = [] } = optionals.find((item) => item.token === token) ?? {};
    const pins = walk([...roots, ...base], [...projects, token]);
    return (
      pins.filter(isInstalled).length - pins.filter((pin) => pin.name in installed.packages && !isInstalled(pin)).length
    );
  };
  const active = conflicts.flatMap((set) =>
    set
      .toSorted((a, b) => fit(b) - fit(a))
      .slice(0, 1)
      .filter((best) => fit(best) > Math.min(...set.map(fit))),
  );
  const activeWith = (token: string): string[] => [
    token,
    ...[...projects, ...active].filter((other) => !conflicts.some((set) => set.includes(token) && set.includes(other))),
  ];

  const scriptRoots = items(at(document, 'manifest', 'requirements'));
  return [
    ...members.map((member): PinGroup => {
      const { name } = member.pin;
      const pins = walk(items(member.entry.dependencies), activeWith(conflictToken('project', name)));
      return member === main ? { group: MAIN_GROUP, pins } : { group: `member:${name}`, anchor: name, pins };
    }),
    ...(scriptRoots.length && !main ? [{ group: MAIN_GROUP, pins: walk(scriptRoots, []) }] : []),
    ...optionals.map(({ group, token, roots, main: base }) => ({
      group,
      pins: walk([...roots, ...(conflicts.length ? base : [])], activeWith(token)),
    })),
    ...entries(at(document, 'manifest', 'dependency-groups')).map(([key, list]) => ({
      group: `group:${key}`,
      pins: walk(items(list), []),
    })),
  ];
}
