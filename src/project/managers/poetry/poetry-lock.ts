import { dirname } from 'node:path';
import type { Table } from '../../../base/collections.js';
import { redactUrls } from '../../../base/urls.js';
import type { Source } from '../../../baseline/snapshot-schema.js';
import { markerJudge } from '../../../packaging/marker.js';
import { normalizeName } from '../../../packaging/name.js';
import { fromPoetryRange, rangeAllows } from '../../../packaging/range.js';
import { splitRequirement } from '../../../packaging/requirement.js';
import { compareVersionTexts } from '../../../packaging/version.js';
import { at, entries, table, tables, text, texts } from '../../lenient.js';
import { FRESH, hashMismatch, older, withoutManifest } from '../../locks/freshness.js';
import { parseTomlLock, truncatedLockError } from '../../locks/lock-text.js';
import { type Edge, groupsFromEntries, groupsFromManifest } from '../../locks/pin-groups.js';
import { pythonJsonHash } from '../../locks/python-json.js';
import { throughManifest } from '../../locks/relock-command.js';
import { type LockReader, NewerLockError } from '../../package-manager.js';
import type { ProjectFiles } from '../../project-files.js';
import { type Freshness, MAIN_GROUP, type Pin } from '../../project.js';
import { readPyproject } from '../pyproject/pyproject-manifest.js';
import { pyprojectIn } from '../pyproject/workspace.js';
import { poetryEdges } from './poetry-manifest.js';
import { poetryUpdate } from './poetry-update.js';

export const readPoetryLock: LockReader = (path, content, files) => {
  const document = parseTomlLock(content, path);
  if (!document.metadata) throw truncatedLockError(content, path, 'it has no [metadata] table');
  const version = text(at(document, 'metadata', 'lock-version')) ?? '1.0';
  if (compareVersionTexts(version, '2.1') > 0) throw new NewerLockError(version);
  const nodes = tables(document.package).map((entry) => ({ entry, pin: toPin(entry) }));
  const pins = nodes.map(({ pin }) => pin);
  const manifestPath = pyprojectIn(dirname(path));
  const relock = version === '2.1' ? 'poetry lock' : 'poetry lock --no-update';
  return {
    file: files.name(path),
    main: true,
    relock,
    relockWith: (exact) => throughManifest('poetry add --lock', exact, relock),
    update() {
      const document = files.toml(manifestPath);
      const groups = [at(document, 'tool', 'poetry', 'group'), document?.['dependency-groups']].flatMap(entries);
      return poetryUpdate(
        dirname(path),
        groups.map(([name]) => name),
        files,
      );
    },
    sync: version === '2.1' ? 'poetry sync' : 'poetry install --sync',
    add: 'poetry add',
    universal: true,
    pins,
    freshness: () =>
      freshness(table(document.metadata), /^#.* Poetry (\S+)/.exec(content)?.[1], pins, manifestPath, files),
    select(markers) {
      const applies = markerJudge(markers);
      if (version !== '2.1') {
        const fits = ({ entry }: { entry: Table }): boolean =>
          rangeAllows(
            { specifier: fromPoetryRange(text(entry['python-versions']) ?? '*') },
            markers.python_full_version,
          );
        return groupsFromManifest(
          readPyproject(manifestPath, files)?.declarations ?? [],
          nodes.filter(fits),
          applies,
          edgesOf,
        );
      }
      const extras = Object.keys(table(document.extras)).map(normalizeName);
      return groupsFromEntries(
        nodes.flatMap(({ entry, pin }) =>
          texts(entry.groups).flatMap((group) => {
            // A group that the table of markers leaves out needs the package everywhere.
            const marker = text(entry.markers) ?? text(at(entry.markers, group));
            if (applies(marker) && !(group === MAIN_GROUP && entry.optional === true)) {
              return { group: group === MAIN_GROUP ? MAIN_GROUP : `group:${group}`, pin };
            }
            return extras
              .filter((extra) => applies(marker, { extra: [extra] }))
              .map((extra) => ({ group: `extra:${extra}`, pin }));
          }),
        ),
      );
    },
  };
};

function toPin(entry: Table): Pin {
  const { type, url, resolved_reference: commit } = table(entry.source);
  const location = redactUrls(text(url) ?? '');
  const sources: Record<string, Source> = {
    git: { type: 'vcs', location, commit: text(commit) },
    url: { type: 'url', location },
    file: { type: 'path' },
    directory: { type: 'path' },
  };
  return {
    name: normalizeName(text(entry.name) ?? ''),
    version: text(entry.version),
    source: sources[text(type) ?? ''],
    index: type === 'legacy' ? location : undefined,
  };
}

function edgesOf({ entry }: { entry: Table }, extra: string): Edge[] {
  const listed = entries(entry.extras).flatMap(([name, lines]) => (normalizeName(name) === extra ? texts(lines) : []));
  const names = listed.map((line) => splitRequirement(line)?.name);
  return entries(entry.dependencies)
    .flatMap(([name, value]) => poetryEdges(name, value, '.'))
    .filter(({ name, optional }) => (extra ? names.includes(name) : !optional));
}

function freshness(
  metadata: Table,
  writer: string | undefined,
  pins: readonly Pin[],
  path: string,
  files: ProjectFiles,
): Freshness {
  const document = files.toml(path);
  if (!document) return withoutManifest('pyproject.toml');
  const matches = (manifest: Table): boolean => pythonJsonHash(hashedContent(manifest)) === metadata['content-hash'];
  const withoutGroups = { ...document, 'dependency-groups': undefined };
  // Poetry itself makes this exception for locks from before it knew dependency groups.
  if (matches(document) || (writer && compareVersionTexts(writer, '2.3.0') < 0 && matches(withoutGroups))) return FRESH;
  if (metadata['lock-version'] !== '2.1' && matches({ tool: document.tool })) return older('Poetry 2.0');
  const manifest = readPyproject(path, files);
  return hashMismatch(files.name(path), manifest?.declarations ?? [], pins, manifest?.name);
}

function hashedContent(document: Table): Table {
  const pick = (source: unknown, keys: readonly string[]): Table =>
    Object.fromEntries(keys.flatMap((key) => (at(source, key) === undefined ? [] : [[key, at(source, key)]])));
  const oldKeys = ['dependencies', 'dev-dependencies', 'source', 'extras'];
  const poetry = pick(at(document, 'tool', 'poetry'), [...oldKeys, 'group']);
  const standard = entries({
    project: pick(document.project, ['requires-python', 'dependencies', 'optional-dependencies']),
    'dependency-groups': document['dependency-groups'],
  }).filter(([, value]) => entries(value).length);
  if (standard.length) return { ...Object.fromEntries(standard), tool: { poetry } };
  return { ...Object.fromEntries(oldKeys.map((key) => [key, null])), ...poetry };
}
