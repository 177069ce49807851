import { dirname, resolve } from 'node:path';
import { type Dictionary, groupBy, type Table, unique } from '../../../base/collections.js';
import { redactUrls } from '../../../base/text.js';
import type { Source } from '../../../baseline/snapshot-schema.js';
import { markerJudge } from '../../../packaging/marker.js';
import { rangeAllows } from '../../../packaging/range.js';
import { indexEntry } from '../../declare.js';
import { at, entries, items, table, tables, text, texts } from '../../lenient.js';
import { newestUpload, parseTomlLock, truncatedLockError } from '../../locks/lock-text.js';
import { covered, notCovered, walkDependencies } from '../../locks/pin-groups.js';
import { type LockReader, NewerLockError } from '../../package-manager.js';
import { MAIN_GROUP, type Pin, type PinGroup } from '../../project.js';
import { uvFreshness } from './uv-freshness.js';
import type { UvPackage } from './uv-model.js';

export const readUvLock: LockReader = (path, content, files) => {
  const document = parseTomlLock(content, path);
  if (document.version === undefined) throw truncatedLockError(content, path, 'it has no version');
  if (Number(document.version) > 1) throw new NewerLockError(document.version);
  const packages = tables(document.package ?? document.distribution).map((entry) => toPackage(entry, dirname(path)));
  const byName = groupBy(packages, ({ pin }) => pin.name);
  const members = texts(at(document, 'manifest', 'members'));
  const dangling = members.find((name) => !byName.has(name)) ?? danglingEdge(packages, byName);
  if (dangling !== undefined) {
    throw truncatedLockError(content, path, `it refers to ${dangling} but has no such package`);
  }
  if (!document['requires-python']) throw truncatedLockError(content, path, 'it has no requires-python');

  const own = packages.filter(({ folder, pin }) => folder === dirname(path) || members.includes(pin.name));
  const pins = packages
    .filter((item) => !own.includes(item) && !at(item.entry, 'source', 'virtual'))
    .map(({ pin }) => pin);
  // The index that most packages come from takes the place of the default one.
  const registries = [
    ...groupBy(
      pins.flatMap(({ index }) => index ?? []),
      (url) => url,
    ),
  ].sort(([, a], [, b]) => b.length - a.length);
  return {
    file: files.name(path),
    main: true,
    relock: 'uv lock',
    sync: 'uv sync',
    add: 'uv add',
    universal: true,
    pins,
    ownNames: own.map(({ pin }) => pin.name),
    indexes: registries.map(([url], i) => indexEntry(url, i ? 'explicit' : 'default')),
    freshness: () => uvFreshness({ root: dirname(path), document, packages }, files),
    newestRelease: () => newestUpload(content),
    select(markers) {
      const specifier = text(document['requires-python']) ?? '';
      if (!rangeAllows({ specifier }, markers.python_full_version?.replace(/[a-z].*/, ''))) {
        return notCovered(`it is for Python ${specifier}`);
      }
      const locked = new Set(pins);
      const main = own.find(({ folder }) => folder === files.folder);
      const groups = selectGroups(document, byName, own, main, markers);
      return covered(groups.map((group) => ({ ...group, pins: group.pins.filter((pin) => locked.has(pin)) })));
    },
  };
};

function toPackage(entry: Table, root: string): UvPackage {
  const source = table(entry.source);
  const path = text(source.editable ?? source.virtual ?? source.directory);
  const registry = text(source.registry);
  const pin: Pin = {
    name: text(entry.name) ?? '',
    version: text(entry.version),
    source: registry === undefined ? sourceOf(source) : undefined,
    index: registry?.startsWith('http') ? registry : undefined,
  };
  return { entry, pin, folder: path === undefined ? undefined : resolve(root, path) };
}

function sourceOf({ git, url, ...others }: Table): Source | undefined {
  if (typeof git === 'string') return { type: 'vcs', location: redactUrls(git), commit: git.split('#')[1] };
  if (typeof url === 'string') return { type: 'url', location: redactUrls(url) };
  return Object.keys(others).length ? { type: 'path' } : undefined;
}

const groupsOf = (entry: Table): [string, unknown][] =>
  entries(entry['dev-dependencies'] ?? entry['dependency-groups']);

function danglingEdge(packages: readonly UvPackage[], byName: ReadonlyMap<string, unknown>): string | undefined {
  for (const { entry } of packages) {
    const edge = allEdges(entry).find(({ name }) => !byName.has(text(name) ?? ''));
    if (edge) return text(edge.name) ?? '';
  }
  return undefined;
}

function allEdges(entry: Table): Table[] {
  return [
    entry.dependencies,
    ...[...entries(entry['optional-dependencies']), ...groupsOf(entry)].map(([, list]) => list),
  ].flatMap(tables);
}

/** Packages carry no marker or group of their own, so each group is a walk from a member. */
function selectGroups(
  document: Table,
  byName: ReadonlyMap<string, UvPackage[]>,
  members: readonly UvPackage[],
  main: UvPackage | undefined,
  markers: Dictionary<string>,
): PinGroup[] {
  const holds = markerJudge(markers);
  const edgesOf = ({ entry }: UvPackage, extra: string): Table[] =>
    tables(extra ? at(entry, 'optional-dependencies', extra) : entry.dependencies);
  /** With `conflicts`, markers test made-up extras that name the active extra, group or member. */
  const reach = (roots: unknown, extra: readonly string[]): Pin[] => {
    const sets = { extra };
    const fits = ({ entry }: UvPackage, edge: Table): boolean =>
      edge.source
        ? entry.version === edge.version && JSON.stringify(entry.source) === JSON.stringify(edge.source)
        : texts(entry['resolution-markers']).some((marker) => holds(marker, sets));
    const follow = (edge: Table): { node: UvPackage; extras: string[] } | undefined => {
      if (!holds(text(edge.marker), sets)) return undefined;
      const forks = byName.get(text(edge.name) ?? '') ?? [];
      const node = forks.length > 1 ? forks.find((fork) => fits(fork, edge)) : forks[0];
      return node && { node, extras: texts(edge.extra ?? edge.extras) };
    };
    return walkDependencies(tables(roots), follow, edgesOf).map(({ pin }) => pin);
  };
  const conflicting = items(document.conflicts).length > 0;
  return [
    ...members.flatMap((member) => {
      const { name } = member.pin;
      const token = (kind: string, suffix = ''): string => `${kind}-${name.length}-${name}${suffix && `-${suffix}`}`;
      const optional = (kind: string, lists: [string, unknown][]): PinGroup[] =>
        lists.map(([key, list]) => ({
          group: `${kind}:${key}`,
          // A conflicting extra can also choose other forks of the main dependencies.
          pins: reach(
            [...items(list), ...(conflicting ? edgesOf(member, '') : [])],
            [token('project'), token(kind, key)],
          ),
        }));
      const pins = reach(member.entry.dependencies, [token('project')]);
      return [
        member === main ? { group: MAIN_GROUP, pins } : { group: `member:${name}`, anchor: name, pins },
        ...optional('extra', entries(member.entry['optional-dependencies'])),
        ...optional('group', groupsOf(member.entry)),
      ];
    }),
    ...entries(at(document, 'manifest', 'dependency-groups')).map(([key, list]) => ({
      group: `group:${key}`,
      pins: unique(reach(list, [])),
    })),
  ];
}
