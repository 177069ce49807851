// What `[tool.pdm]` of pyproject.toml adds to the standard tables.
import type { Table } from '../../../base/collections.js';
import { normalizeName } from '../../../packaging/name.js';
import { indexEntry } from '../../declare.js';
import { at, entries, table, tables, text, texts } from '../../lenient.js';
import type { IndexEntry, Override } from '../../project.js';

export function pdmOverrides(document: Table): Override[] {
  const { overrides, excludes } = table(at(document, 'tool', 'pdm', 'resolution'));
  return [
    ...entries(overrides).map(([name]) => ({ setting: 'tool.pdm.resolution.overrides', of: normalizeName(name) })),
    ...texts(excludes).map((name) => ({ setting: 'tool.pdm.resolution.excludes', of: normalizeName(name) })),
  ];
}

export function pdmIndexes(document: Table): IndexEntry[] {
  return tables(at(document, 'tool', 'pdm', 'source')).flatMap(({ url, name, type }) =>
    typeof url === 'string' && type !== 'find_links'
      ? indexEntry(url, name === 'pypi' ? 'default' : 'extra', text(name))
      : [],
  );
}

/** The groups that PDM had before `[dependency-groups]` existed, by name. */
export function pdmDevGroups(document: Table): [string, unknown][] {
  return entries(at(document, 'tool', 'pdm', 'dev-dependencies'));
}
