import { dirname, join } from 'node:path';
import type { Table } from '../../../base/collections.js';
import { sourceOfUrl } from '../../../baseline/package-source.js';
import { parseJson } from '../../../io/json.js';
import { displayPath } from '../../../io/paths.js';
import { markerJudge } from '../../../packaging/marker.js';
import { normalizeName } from '../../../packaging/name.js';
import { urlOfTable } from '../../declare.js';
import { at, entries, table, text } from '../../lenient.js';
import { FRESH, hashMismatch, older, withoutManifest } from '../../locks/freshness.js';
import { truncatedLockError } from '../../locks/lock-text.js';
import { groupsFromEntries } from '../../locks/pin-groups.js';
import { pythonJsonHash } from '../../locks/python-json.js';
import { type LockReader, NewerLockError } from '../../package-manager.js';
import type { ProjectFiles } from '../../project-files.js';
import type { Freshness, Pin } from '../../project.js';
import { categories, groupOfCategory, pipenvMarker, readPipfile } from './pipenv-manifest.js';

export const readPipenvLock: LockReader = (path, content, files) => {
  const { _meta: meta, ...locked } = table(parseJson(content, displayPath(path)));
  if (!meta) throw truncatedLockError(content, path, 'it has no _meta');
  if (Number(at(meta, 'pipfile-spec')) > 6) throw new NewerLockError(at(meta, 'pipfile-spec'));
  const members = entries(locked).flatMap(([category, packages]) =>
    entries(packages).map(([name, value]) => {
      const entry = table(value);
      const url = urlOfTable(table(value), '.');
      const pin: Pin = {
        name: normalizeName(name),
        version: text(entry.version)?.replace(/^=+/, ''),
        source: url ? sourceOfUrl(url) : undefined,
      };
      return { group: groupOfCategory(category), marker: pipenvMarker(entry), pin };
    }),
  );
  const pins = [...new Map(members.map(({ pin }) => [`${pin.name} ${pin.version ?? ''}`, pin])).values()];
  return {
    file: files.name(path),
    main: true,
    relock: 'pipenv lock',
    sync: 'pipenv sync',
    add: 'pipenv install',
    pins,
    freshness: () => freshness(table(meta), pins, join(dirname(path), 'Pipfile'), files),
    select(markers) {
      const applies = markerJudge(markers);
      return groupsFromEntries(members.filter(({ marker }) => applies(marker)));
    },
  };
};

function freshness(meta: Table, pins: readonly Pin[], path: string, files: ProjectFiles): Freshness {
  const document = files.toml(path);
  if (!document) return withoutManifest('Pipfile');
  // Without `[[source]]`, Pipenv hashes its default source, which the lock repeats.
  const defaultSource = [meta.sources].flat().filter((source) => at(source, 'name') === 'pypi');
  const matches = (format: (name: string) => string): boolean => {
    const lists = categories(document).map(
      ({ category, packages }) =>
        [category, Object.fromEntries(entries(packages).map(([name, value]) => [format(name), value]))] as const,
    );
    const hashed = {
      _meta: { sources: document.source ?? defaultSource, requires: document.requires ?? {} },
      default: {},
      develop: {},
      ...Object.fromEntries(lists),
    };
    return pythonJsonHash(hashed, { compact: true }) === at(meta, 'hash', 'sha256');
  };
  if (matches(normalizeName)) return FRESH;
  return matches((name) => name)
    ? older('Pipenv 2026.4.0')
    : hashMismatch(files.name(path), readPipfile(path, files).declarations, pins);
}
