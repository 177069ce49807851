import { dirname } from 'node:path';
import { isTable, type Table } from '../../../base/collections.js';
import { normalizeName } from '../../../packaging/name.js';
import { fromPoetryRange } from '../../../packaging/range.js';
import { allOf, indexEntry, urlOfTable } from '../../declare.js';
import { at, entries, tables, text, texts } from '../../lenient.js';
import type { ProjectFiles } from '../../project-files.js';
import { type Declaration, type IndexEntry, MAIN_GROUP } from '../../project.js';

/** One dependency in Poetry's syntax, which its manifest and its lock share: a range, a table or a list of tables. */
export function poetryEdges(
  name: string,
  value: unknown,
  folder: string,
): (Omit<Declaration, 'group' | 'location'> & { optional: boolean })[] {
  return [value].flat().map((item) => {
    const entry: Table = isTable(item) ? item : { version: item };
    const platform = text(entry.platform);
    return {
      name: normalizeName(name),
      extras: texts(entry.extras).map(normalizeName),
      specifier: fromPoetryRange(text(entry.version) ?? '*'),
      marker: allOf([
        text(entry.markers),
        pythonMarker(text(entry.python)),
        platform && `sys_platform == "${platform}"`,
      ]),
      url: urlOfTable(entry, folder),
      optional: entry.optional === true,
    };
  });
}

function pythonMarker(range = '*'): string | undefined {
  const comparison = (clause: string): string =>
    clause.replace(/^([<>=!~]+)(.*)/, (_, operator: string, version: string) => {
      return `${version.split('.').length > 2 ? 'python_full_version' : 'python_version'} ${operator} "${version}"`;
    });
  const alternatives = fromPoetryRange(range).split('||');
  return alternatives.map((clauses) => clauses.split(',').map(comparison).join(' and ')).join(' or ') || undefined;
}

/** Beside `[project]` dependencies, Poetry's main table only adds detail to those, and declares nothing. */
export function poetryDeclarations(
  poetry: Table,
  hasProjectDependencies: boolean,
  path: string,
  files: ProjectFiles,
): Declaration[] {
  const extrasOf = (name: string): string[] =>
    entries(poetry.extras).flatMap(([extra, names]) =>
      texts(names).map(normalizeName).includes(name) ? `extra:${normalizeName(extra)}` : [],
    );
  const groups = [
    [MAIN_GROUP, 'poetry.dependencies', hasProjectDependencies ? {} : poetry.dependencies] as const,
    ['group:dev', 'dev-dependencies', poetry['dev-dependencies']] as const,
    ...entries(poetry.group).map(
      ([name, group]) => [`group:${normalizeName(name)}`, `group.${name}`, at(group, 'dependencies')] as const,
    ),
  ];
  return groups.flatMap(([group, heading, dependencies]) =>
    entries(dependencies)
      .filter(([name]) => name !== 'python')
      .flatMap(([name, value]) =>
        poetryEdges(name, value, dirname(path)).flatMap(({ optional, ...edge }) =>
          (optional ? extrasOf(edge.name) : [group]).map((where) => ({
            ...edge,
            group: where,
            location: files.locate(path, name, heading),
          })),
        ),
      ),
  );
}

export function poetryIndexes(poetry: Table): IndexEntry[] {
  const sources = tables(poetry.source);
  const isPrimary = (source: Table): boolean =>
    source.secondary !== true && ['primary', 'default'].includes(text(source.priority) ?? 'primary');
  // A source without a URL stands for the installer's own index, which then stays the default.
  const first = sources.every(({ url }) => url) ? sources.find(isPrimary) : undefined;
  return sources.flatMap((source) => {
    const url = text(source.url);
    const laterRole = source.priority === 'explicit' ? 'explicit' : 'supplemental';
    const primaryRole = source === first ? 'default' : 'extra';
    const role = isPrimary(source) ? primaryRole : laterRole;
    return url ? indexEntry(url, role, text(source.name)) : [];
  });
}
