import { join } from 'node:path';
import { isTable, type Table, unique } from '../../../base/collections.js';
import { isFile } from '../../../io/paths.js';
import { at, entries, items, table, texts } from '../../lenient.js';
import { combineVerdicts, stale, unknown, withoutManifest } from '../../locks/freshness.js';
import type { ProjectFiles } from '../../project-files.js';
import { type Freshness, MAIN_GROUP, type Manifest } from '../../project.js';
import { readPyproject } from '../pyproject/pyproject-manifest.js';
import { pyprojectIn } from '../pyproject/workspace.js';
import { compareLocalProject } from './pixi-local.js';
import {
  DEPENDENCIES,
  groupOfFeature,
  type PixiDeclaration,
  pixiDeclarations,
  pixiEnvironments,
  pixiTables,
} from './pixi-manifest.js';
import { comparePlatform, type EnvironmentRequirements } from './pixi-platform.js';
import type { PixiRecord } from './pixi-record.js';
import { changedSetting } from './pixi-settings.js';

export interface PixiEnvironment {
  readonly entry: Table;
  readonly platforms: ReadonlyMap<string, readonly PixiRecord[]>;
}

const ENVIRONMENT_KEYS = ['features', 'solve-group', 'no-default-feature'];
const OVERRIDES = 'pypi-options.dependency-overrides';

/**
 * pixi stores no hash: a lock is fresh when its records still satisfy the manifest, and none is left over. pixi passes
 * over an environment that only the lock still has.
 */
export function pixiFreshness(
  locked: ReadonlyMap<string, PixiEnvironment>,
  format: number,
  folder: string,
  files: ProjectFiles,
): Freshness {
  const path = [join(folder, 'pixi.toml'), pyprojectIn(folder)].find(isFile);
  const pixi = path ? pixiTables(path, files) : {};
  if (!path || !(pixi.workspace || pixi.project)) return withoutManifest('pixi.toml');
  const file = files.name(path);
  const workspace = table(pixi.workspace ?? pixi.project);
  if (items(workspace.platforms).some(isTable)) {
    return unknown(`${file} describes its platforms in tables, which only pixi can match`);
  }
  const project = path === pyprojectIn(folder) ? readPyproject(path, files) : undefined;
  const under = (...headings: string[]): PixiDeclaration[] => pixiDeclarations(path, files, headings);
  const declarations = under(...DEPENDENCIES);
  const constraints = under('constraints');
  const overrides = under(OVERRIDES);

  const compare = ([name, features]: [string, string[]]): (Freshness | undefined)[] => {
    const environment = locked.get(name);
    if (!environment) return [stale(`it does not have the environment \`${name}\` of ${file}`, { file })];
    const [unknownKey] = entries(at(pixi, 'environments', name)).find(([key]) => !ENVIRONMENT_KEYS.includes(key)) ?? [];
    if (unknownKey) return [unknown(`the environment \`${name}\` has \`${unknownKey}\`, which only pixi can match`)];
    const sources = features.map((feature) => (feature === 'default' ? pixi : at(pixi, 'feature', feature)));
    const platforms = sources
      .map((source) => at(source, 'platforms'))
      .filter(Boolean)
      .map(texts)
      .reduce((all, list) => all.filter((item) => list.includes(item)), texts(workspace.platforms));
    const records = unique([...environment.platforms.values()].flat());
    const setting = [...environment.platforms.keys()].every((platform) => platforms.includes(platform))
      ? changedSetting(
          { features: sources, workspace, hasDefault: features.includes('default') },
          environment.entry,
          records,
          format,
        )
      : 'platforms';
    const groups = features.map(groupOfFeature);
    const own = (list: readonly PixiDeclaration[]): PixiDeclaration[] =>
      list.filter(({ group }) => groups.includes(group));
    const requirements: EnvironmentRequirements = {
      file,
      declarations: [...own(declarations), ...(project ? fromProject(project, groups, own(declarations)) : [])],
      constraints: own(constraints),
      overrides: [...own(overrides), ...under(`workspace.${OVERRIDES}`)],
      isOpen: sources.some((source) =>
        [source, ...entries(at(source, 'target')).map(([, item]) => item)].some((item) => at(item, 'dev')),
      ),
      isShared: at(pixi, 'environments', name, 'solve-group') !== undefined,
    };
    return [
      setting
        ? stale(
            `\`${setting}\` in ${file} is not what the environment \`${name}\` was locked with`,
            files.locate(path, setting),
          )
        : undefined,
      ...platforms.map((platform) =>
        comparePlatform(requirements, environment.platforms.get(platform) ?? [], platform),
      ),
      ...records.map((record) => compareLocalProject(record, folder, files)),
    ];
  };
  return combineVerdicts([...pixiEnvironments(pixi)].flatMap(compare));
}

/** pixi takes extras and dependency groups as features, and `requires-python` as conda's Python unless it has its own. */
function fromProject(
  project: Manifest,
  groups: readonly string[],
  declared: readonly PixiDeclaration[],
): PixiDeclaration[] {
  const all = project.declarations.map((item) => ({ ...item, group: item.group.replace('extra:', 'group:') }));
  // The project's mention of itself stands for the extras that it names.
  const mentions = all.filter(({ name }) => name === project.name);
  const isSure = (group: string): boolean => groups.includes(group) || !mentions.some(({ marker }) => marker);
  const named = new Set(groups);
  for (const group of named) {
    for (const extra of mentions.flatMap((item) => (item.group === group ? item.extras : []))) {
      named.add(groupOfFeature(extra));
    }
  }
  const requirements = all
    .filter(({ group }) => named.has(group))
    .map((item) => ({ ...item, conditional: item.name === project.name || !isSure(item.group) }));
  const { specifier = '', location = { file: project.file } } = project.requiresPython ?? {};
  const python: PixiDeclaration = {
    name: 'python',
    conda: true,
    extras: [],
    specifier: specifier.replaceAll(' ', '').replace(/^==(?=\d+\.\d+$)/, '='),
    group: MAIN_GROUP,
    location,
    conditional: !groups.includes(MAIN_GROUP) || declared.some(({ name, conda }) => conda && name === 'python'),
  };
  return [python, ...requirements];
}
