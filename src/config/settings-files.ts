import { basename, dirname, join, resolve } from 'node:path';
import { isTable } from '../base/collections.js';
import { InputError, UserError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import type { Folders } from '../base/runtime.js';
import { formatList } from '../base/text.js';
import { displayPath, isFolder, isInside, realPath } from '../io/paths.js';
import { lineOfKey } from '../io/syntax.js';
import { parseToml } from '../io/toml.js';
import { validate } from '../io/validate.js';
import { parseYaml } from '../io/yaml.js';
import { type Layer, withAbsolutePaths } from './layers.js';
import { option, OPTION_NAMES, type OptionName, optionsIn, schemaOf, variableName } from './options.js';

/** Where settings files are, and how to read one: from the work tree, or from a pull request's base branch. */
export interface SettingsSource extends Folders {
  readonly read: (file: string) => Promise<string | undefined>;
}

interface FileLayer extends Layer {
  readonly file: string;
  readonly fail: (name: OptionName, problem: string, advice?: string) => InputError;
}

/** The settings file, then `[tool.pyguard]`, then what each of them extends. */
export async function fileLayers(source: SettingsSource, config: string | undefined): Promise<Layer[]> {
  const spellings = config
    ? [config]
    : ['config.yml', 'config.yaml'].map((name) => join(source.projectFolder, '.pyguard', name));
  const files = [...spellings, join(source.projectFolder, 'pyproject.toml')];
  const own = (await Promise.all(files.map((file) => readLayer(source, file)))).filter((layer) => layer !== undefined);
  if (own.filter(({ file }) => !config && spellings.includes(file)).length > 1) {
    throw new UserError(`There are both ${formatList(spellings.map(displayPath))}. Keep one of them.`);
  }
  const inherited = await Promise.all(own.map((layer) => extendedLayers(source, layer, [layer.file])));
  return [...own, ...inherited.flat()];
}

async function extendedLayers(source: SettingsSource, layer: FileLayer, chain: readonly string[]): Promise<Layer[]> {
  if (layer.values.extends === undefined) return [];
  const file = resolve(dirname(layer.file), layer.values.extends);
  if (!isInside(source.repositoryFolder, realPath(file))) {
    throw layer.fail('extends', 'extends leads outside the repository');
  }
  if (chain.includes(file)) {
    throw layer.fail('extends', `extends forms a cycle: ${[...chain, file].map(displayPath).join(' → ')}`);
  }
  if (chain.length > LIMITS.includeDepth) {
    throw layer.fail('extends', `extends goes deeper than ${LIMITS.includeDepth} files, the limit`);
  }
  const next = await readLayer(source, file);
  if (!next) {
    throw layer.fail('extends', `there are no settings in ${displayPath(file)}`, 'The path is relative to this file.');
  }
  return [next, ...(await extendedLayers(source, next, [...chain, file]))];
}

async function readLayer(source: SettingsSource, file: string): Promise<FileLayer | undefined> {
  const text = await source.read(file);
  const nested = basename(file) === 'pyproject.toml';
  if (text === undefined || (nested && !text.includes('pyguard'))) return undefined;
  const document = file.endsWith('.toml') ? parseToml(text, displayPath(file)) : parseYaml(text, displayPath(file));
  const tool = isTable(document) && isTable(document.tool) ? document.tool : undefined;
  if (nested && tool?.pyguard === undefined) return undefined;
  const table = toPlainValue(tool?.pyguard ?? document ?? {});

  const errorAt = (path: readonly unknown[], problem: string, advice?: string, word?: string): InputError =>
    new InputError(displayPath(file), lineOfKey(text, [...(tool ? ['pyguard'] : []), ...path], word), problem, advice);
  const misplaced = OPTION_NAMES.find(
    (name) => isTable(table) && name in table && !option(name).places.includes('file'),
  );
  if (misplaced) {
    throw errorAt(
      [misplaced],
      `${misplaced} cannot be set in a settings file`,
      option(misplaced).places.includes('variable') ? `Use the variable ${variableName(misplaced)}.` : 'Use the input.',
    );
  }
  const values = validate(schemaOf(optionsIn('file')), table, ({ path, problem, advice, word }) =>
    errorAt(path, problem, advice, word),
  );
  const layer: FileLayer = {
    ...withAbsolutePaths({ values, origin: () => ({ layer: 'file', label: displayPath(file) }) }, source.projectFolder),
    file,
    fail: (name, problem, advice) => errorAt([name], problem, advice),
  };
  requirePathsInside(layer, source);
  return layer;
}

/** TOML's dates become text, as YAML's are, and a YAML key with no value counts as absent. */
function toPlainValue(value: unknown): unknown {
  if (value instanceof Date) return value.toISOString().slice(0, 10);
  if (typeof value === 'bigint') return Number(value);
  if (Array.isArray(value)) return value.map(toPlainValue);
  if (!isTable(value)) return value;
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, item]) => (item === null ? [] : [[key, toPlainValue(item)]])),
  );
}

function requirePathsInside({ values, fail }: FileLayer, { projectFolder, repositoryFolder }: SettingsSource): void {
  for (const name of OPTION_NAMES.filter((candidate) => option(candidate).paths)) {
    for (const value of [values[name]].flat().filter((item) => typeof item === 'string')) {
      const path = resolve(projectFolder, value);
      // A virtual environment's interpreter is a link to one outside, so its folder is what must be inside.
      if (!isInside(repositoryFolder, realPath(name === 'python' && !isFolder(path) ? dirname(path) : path))) {
        throw fail(name, `${name} leads outside the repository`, 'A settings file can only name paths inside it.');
      }
    }
  }
}
