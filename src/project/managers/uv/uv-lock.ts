import { dirname, resolve } from 'node:path';
import { groupBy, type Table } from '../../../base/collections.js';
import { shellQuote } from '../../../base/text.js';
import { redactUrls } from '../../../base/urls.js';
import type { Source } from '../../../baseline/snapshot-schema.js';
import { rangeAllows } from '../../../packaging/range.js';
import { indexEntry } from '../../declare.js';
import { at, entries, table, tables, text, texts } from '../../lenient.js';
import { newestUpload, parseTomlLock, truncatedLockError } from '../../locks/lock-text.js';
import { covered, notCovered } from '../../locks/pin-groups.js';
import { withUpgradePackages } from '../../locks/relock-command.js';
import { type LockReader, NewerLockError } from '../../package-manager.js';
import type { Pin } from '../../project.js';
import { uvFreshness } from './uv-freshness.js';
import { groupsOf, membersOf, selectGroups } from './uv-graph.js';
import type { UvLock, UvPackage } from './uv-model.js';
import { scriptFreshness } from './uv-script.js';
import { uvUpdate } from './uv-update.js';

export function parseUvLock(path: string, content: string): UvLock {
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

  return { root: dirname(path), document, packages };
}

export const readUvLock: LockReader = (path, content, files) => {
  const lock = parseUvLock(path, content);
  const { document, packages } = lock;
  const script = path.endsWith('.py.lock') ? path.slice(0, -'.lock'.length) : undefined;
  const own = membersOf(lock);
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
  const forScript = script ? ` --script ${shellQuote(files.name(script))}` : '';
  return {
    file: files.name(path),
    main: !script,
    relock: `uv lock${forScript}`,
    relockWith: (exact) => withUpgradePackages(`uv lock${forScript}`, exact),
    update: () => uvUpdate(files.folder, script, lock),
    constraintsPlace: forScript ? undefined : '`constraint-dependencies` under `[tool.uv]` in `pyproject.toml`',
    sync: `uv sync${forScript}`,
    add: `uv add${forScript}`,
    universal: true,
    pins,
    ownNames: own.map(({ pin }) => pin.name),
    indexes: registries.map(([url], i) => indexEntry(url, i ? 'explicit' : 'default')),
    freshness: () => (script ? scriptFreshness(lock, script, files) : uvFreshness(lock, files)),
    newestRelease: () => newestUpload(content),
    select(markers, installed = {}) {
      const specifier = text(document['requires-python']) ?? '';
      if (!rangeAllows({ specifier }, markers.python_full_version?.replace(/[a-z].*/, ''))) {
        return notCovered(`it is for Python ${specifier}`);
      }
      const locked = new Set(pins);
      const main = own.find(({ folder }) => folder === files.folder);
      const groups = selectGroups(lock, own, main, { markers, packages: installed });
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
