import { dirname, join, resolve } from 'node:path';
import { isTable, type Table } from '../../../base/collections.js';
import { normalizeName } from '../../../packaging/name.js';
import { splitRequirement } from '../../../packaging/requirement.js';
import { indexEntry, urlOfTable } from '../../declare.js';
import { at, entries, items, table, tables, text, texts } from '../../lenient.js';
import type { ProjectFiles } from '../../project-files.js';
import type { Declaration, IndexEntry, Override } from '../../project.js';
import { projectName, pyprojectIn, workspaceMembers } from '../pyproject/workspace.js';

/** An entry of `[tool.uv.sources]`, and the folder that its path starts at. */
export interface UvSource {
  readonly entry: Table;
  readonly folder: string;
}

/** A project's sources by package name. Members inherit those of the root. */
export function uvSources(path: string, root: string, files: ProjectFiles): Map<string, UvSource[]> {
  return new Map(
    [root, dirname(path)].flatMap((folder) =>
      entries(at(files.toml(pyprojectIn(folder)), 'tool', 'uv', 'sources')).map(
        ([name, value]) => [normalizeName(name), tables([value].flat()).map((entry) => ({ entry, folder }))] as const,
      ),
    ),
  );
}

/** uv's settings for a folder: `uv.toml` wins over `[tool.uv]`. */
export function uvSettings(folder: string, files: ProjectFiles): Table {
  return { ...table(at(files.toml(pyprojectIn(folder)), 'tool', 'uv')), ...files.toml(join(folder, 'uv.toml')) };
}

export function uvOverrides(settings: Table): Override[] {
  // An entry is a requirement, or a table that limits several to one package.
  const linesOf = (entry: unknown): string[] => texts(isTable(entry) ? entry.dependencies : [entry]);
  return [
    ...['override-dependencies', 'exclude-dependencies'].flatMap((setting) =>
      items(settings[setting])
        .flatMap(linesOf)
        .flatMap((line) => splitRequirement(line) ?? [])
        .map(({ name }) => ({ setting, of: name })),
    ),
    ...tables(settings['dependency-metadata']).map(({ name }) => ({
      setting: 'dependency-metadata',
      by: normalizeName(text(name) ?? ''),
    })),
  ];
}

/** A folder of wheels may be given from `folder`, the one that has the settings. */
export function uvIndexes(settings: Table, folder = '.'): IndexEntry[] {
  const [flat, paged] = [true, false].map((isFlat) =>
    tables(settings.index).filter(({ format }) => (format === 'flat') === isFlat),
  );
  const hasNoIndex = settings['no-index'] === true || (flat?.some((index) => index.default === true) && !paged?.length);
  const located = (url: string): string => (/:\/\/|\$/.test(url) ? url : resolve(folder, url));
  return [
    ...tables(settings.index).flatMap((index) =>
      typeof index.url === 'string' ? indexEntry(located(index.url), roleOf(index), text(index.name)) : [],
    ),

    ...texts(settings['find-links']).map((url) => indexEntry(located(url), 'links')),
    ...(hasNoIndex ? [indexEntry('', 'none')] : []),
    ...texts([settings['index-url']]).map((url) => indexEntry(url, 'default')),
    ...texts(settings['extra-index-url']).map((url) => indexEntry(url, 'extra')),
  ];
}

function roleOf(index: Table): IndexEntry['role'] {
  if (index.format === 'flat') return 'links';
  if (index.default === true) return 'default';
  return index.explicit === true ? 'explicit' : 'extra';
}

/** A path, git, URL or workspace source of uv takes the place of the specifier. */
export function withUvSources(
  declarations: Declaration[],
  path: string,
  root: string,
  files: ProjectFiles,
): Declaration[] {
  const sources = uvSources(path, root, files);
  if (!sources.size) return declarations;
  const members = new Map(
    workspaceMembers(root, files, 'uv').map((folder) => [projectName(files.toml(pyprojectIn(folder))), folder]),
  );
  return declarations.map((declaration) => {
    const [source] = sources.get(declaration.name) ?? [];
    const url = source?.entry.workspace
      ? members.get(declaration.name)
      : source && urlOfTable(source.entry, source.folder);
    return url ? { ...declaration, specifier: '', url } : declaration;
  });
}

/** The group `dev` as uv had it before `[dependency-groups]` existed. */
export function uvDevRequirements(document: Table): unknown {
  return at(document, 'tool', 'uv', 'dev-dependencies');
}
