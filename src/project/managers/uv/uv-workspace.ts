import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { isTable, type Table, unique } from '../../../base/collections.js';
import { expandGlob } from '../../../io/find-files.js';
import { ancestors, isFile } from '../../../io/paths.js';
import { normalizeName } from '../../../packaging/name.js';
import { splitRequirement } from '../../../packaging/requirement.js';
import { indexEntry } from '../../declare.js';
import { at, entries, items, table, tables, text, texts } from '../../lenient.js';
import type { ProjectFiles } from '../../project-files.js';
import type { IndexEntry, Waiver } from '../../project.js';

export const pyprojectIn = (folder: string): string => join(folder, 'pyproject.toml');

/** The folders of a workspace's members, its root among them. PDM's workspaces have the same shape. */
export function workspaceMembers(root: string, files: ProjectFiles, tool = 'uv'): string[] {
  const workspace = at(files.toml(pyprojectIn(root)), 'tool', tool, 'workspace');
  const expand = (key: string): string[] =>
    texts(at(workspace, key)).flatMap((pattern) => expandGlob(root, pattern.replace(/\/$/, '')));
  const excluded = expand('exclude');
  const isMember = (folder: string): boolean =>
    !excluded.includes(folder) && isFile(pyprojectIn(folder)) && files.mayFollow(folder);
  return unique([root, ...expand('members').filter(isMember)]);
}

/** The root of the workspace that a folder is a member of, or else the folder itself. */
export function workspaceRoot(folder: string, files: ProjectFiles): string {
  for (const candidate of ancestors(folder)) {
    const mentionsOne = isFile(pyprojectIn(candidate)) && files.text(pyprojectIn(candidate))?.includes('workspace');
    if (
      candidate !== folder &&
      mentionsOne &&
      ['uv', 'pdm'].some((tool) => workspaceMembers(candidate, files, tool).includes(folder))
    ) {
      return candidate;
    }
    if (existsSync(join(candidate, '.git'))) break;
  }
  return folder;
}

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

export function uvWaivers(settings: Table): Waiver[] {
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
