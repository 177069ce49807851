import { dirname } from 'node:path';
import { type Table, unique } from '../../../base/collections.js';
import { normalizeName } from '../../../packaging/name.js';
import { fromPoetryRange } from '../../../packaging/range.js';
import { parseDeclaration, unreadLine } from '../../declare.js';
import { at, entries, items, table, text, texts } from '../../lenient.js';
import type { ProjectFiles } from '../../project-files.js';
import { type Declaration, MAIN_GROUP, type Manifest } from '../../project.js';
import { pdmDevGroups, pdmIndexes, pdmOverrides } from '../pdm/pdm-settings.js';
import { poetryDeclarations, poetryIndexes } from '../poetry/poetry-manifest.js';
import { uvDevRequirements, uvIndexes, uvSettings, uvOverrides, withUvSources } from '../uv/uv-settings.js';
import { projectName, workspaceRoot } from './workspace.js';

/** A requirement as it is written in `pyproject.toml`. `key` is the TOML key of its list. */
export interface Line {
  readonly group: string;
  readonly key: string;
  readonly text: string;
  /** The dependency groups that lead to it, through `include-group`. */
  readonly through?: readonly string[];
}

/** The PEP 508 lines of `[project]`, `[dependency-groups]` and the development lists of uv and PDM. */
export function requirementLines(document: Table): Line[] {
  const lines = (group: string, key: string, list: unknown): Line[] =>
    texts(list).map((line) => ({ group, key, text: line }));
  const named = (kind: string, groups: [string, unknown][]): Line[] =>
    groups.flatMap(([key, list]) => lines(`${kind}:${normalizeName(key)}`, key, list));
  const groups = entries(document['dependency-groups']);
  return [
    ...lines(MAIN_GROUP, 'dependencies', at(document, 'project', 'dependencies')),
    ...named('extra', entries(at(document, 'project', 'optional-dependencies'))),
    ...groups.flatMap(([key]) =>
      expandGroup([key], groups, new Set()).map((line) => ({ ...line, group: `group:${normalizeName(key)}` })),
    ),
    ...lines('group:dev', 'dev-dependencies', uvDevRequirements(document)),
    ...named('group', pdmDevGroups(document)),
  ];
}

/** Follows `include-group` (PEP 735). */
function expandGroup(
  through: readonly string[],
  groups: readonly [string, unknown][],
  seen: Set<string>,
): Omit<Line, 'group'>[] {
  const [key, list] = groups.find(([name]) => normalizeName(name) === normalizeName(through.at(-1) ?? '')) ?? [];
  if (key === undefined || seen.has(key)) return [];
  seen.add(key);
  return items(list).flatMap((item) =>
    typeof item === 'string'
      ? { key, text: item, through }
      : expandGroup([...through, text(at(item, 'include-group')) ?? key], groups, seen),
  );
}

export function dynamicFields(document: Table): string[] {
  return texts(at(document, 'project', 'dynamic'));
}

export function readPyproject(path: string, files: ProjectFiles): Manifest | undefined {
  const document = files.toml(path);
  if (!document) return undefined;
  const poetry = table(at(document, 'tool', 'poetry'));
  const root = workspaceRoot(dirname(path), files);
  const gaps: string[] = [];
  const declared = ({ group, key, text: line }: Line): Declaration[] => {
    const location = files.locate(path, line, key);
    // PDM also takes pip's `-e name @ url` and `-e url#egg=name`.
    const declaration = parseDeclaration(
      line.replace(/^-e (\S+)#egg=(\S+)$/, '$2 @ $1').replace(/^-e /, ''),
      group,
      location,
    );
    if (!declaration) gaps.push(unreadLine(location));
    return declaration ? [declaration] : [];
  };
  const declarations = [
    ...withUvSources(requirementLines(document).flatMap(declared), path, root, files),
    ...poetryDeclarations(poetry, at(document, 'project', 'dependencies') !== undefined, path, files),
  ];
  if (dynamicFields(document).includes('dependencies') && !poetry.dependencies) {
    gaps.push(`\`${files.name(path)}\` has dynamic dependencies, which only a build can tell`);
  }
  const python = text(at(document, 'project', 'requires-python'));
  const specifier = python ?? fromPoetryRange(text(at(poetry, 'dependencies', 'python')) ?? '*');
  const settings = uvSettings(root, files);
  const key = 'constraint-dependencies';
  return {
    file: files.name(path),
    main: true,
    name: projectName(document),
    requiresPython: specifier
      ? {
          specifier,
          location: python
            ? files.locate(path, 'requires-python')
            : files.locate(path, 'python', 'poetry.dependencies'),
        }
      : undefined,
    declarations,
    constraints: texts(settings[key]).flatMap((line) => declared({ group: MAIN_GROUP, key, text: line })),
    indexes: [
      ...unique([dirname(path), root]).flatMap((folder) => uvIndexes(uvSettings(folder, files), folder)),
      ...poetryIndexes(poetry),
      ...pdmIndexes(document),
    ],
    trustedHosts: texts(settings['allow-insecure-host']),
    overrides: [...uvOverrides(settings), ...pdmOverrides(document)],
    gaps,
  };
}
