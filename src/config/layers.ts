import { resolve } from 'node:path';
import { UserError } from '../base/errors.js';
import type { Variables } from '../base/runtime.js';
import { nearest } from '../base/suggestions.js';
import { isFile, isFolder } from '../io/paths.js';
import { validate } from '../io/validate.js';
import { option, OPTION_NAMES, type OptionName, optionsIn, schemaOf, type Settings, variableName } from './options.js';
import { OUTPUTS } from './plugin-interface.js';

/** Where a setting was given. */
export interface Origin {
  /** `argument` is a flag, an option of the library, or a value that a command passes on. */
  readonly layer: 'argument' | 'input' | 'variable' | 'file';
  /** How messages name it, such as `--fail-on` or the path of a file. */
  readonly label: string;
}

/** The settings that one source gives. */
export interface Layer {
  readonly values: Partial<Settings>;
  readonly origin: (name: OptionName) => Origin;
}

export interface Configuration {
  readonly settings: Settings;
  /** Where each setting came from; absent for a default. */
  readonly origins: Readonly<Partial<Record<OptionName, Origin>>>;
}

/** Flags, inputs or environment variables. An empty string counts as not given, since that is how CI systems pass an unset input. */
export function textLayer(texts: Readonly<Partial<Record<OptionName, string>>>, origin: Layer['origin']): Layer {
  const names = OPTION_NAMES.filter((name) => texts[name]?.trim());

  const values = Object.fromEntries(names.map((name) => [name, option(name).type.fromText(texts[name]?.trim() ?? '')]));
  return valueLayer(values, origin);
}

export function valueLayer(values: object, origin: Layer['origin']): Layer {
  const checked = validate(schemaOf(OPTION_NAMES), values, ({ path, problem, advice }) => {
    return new UserError(`${origin(path[0] as OptionName).label}: ${problem}. ${advice}`.trim());
  });
  return { values: checked, origin };
}

export function variableLayer(variables: Variables): Layer {
  const names = optionsIn('variable');
  const known = names.map(variableName);
  // GitLab hands one job's outputs to the next as variables. The last one is the observer's.
  const expected = [...known, ...Object.keys(OUTPUTS).map(variableName), 'PYGUARD_RUN'];
  for (const name of Object.keys(variables).filter((key) => key.startsWith('PYGUARD_') && !expected.includes(key))) {
    // Workflows keep variables of their own under this prefix, so only a near miss is taken for a mistake.
    const { choice, edits } = nearest(name, known);
    if (edits <= 2) throw new UserError(`${name} is not a setting. Did you mean ${choice}?`);
  }
  const texts = Object.fromEntries(names.map((name) => [name, variables[variableName(name)]]));
  return textLayer(texts, (name) => ({ layer: 'variable', label: variableName(name) }));
}

/** The inputs of the Action, the template or the orb. */
export function inputLayer(read: (name: OptionName) => string | undefined): Layer {
  const texts = Object.fromEntries(optionsIn('input').map((name) => [name, read(name)]));
  return textLayer(texts, (name) => ({ layer: 'input', label: `the input ${name}` }));
}

/** The first layer that has a setting gives its whole value. */
export function mergeLayers(layers: readonly Layer[]): Configuration {
  const settings: Record<string, unknown> = {};
  const origins: Partial<Record<OptionName, Origin>> = {};
  for (const name of OPTION_NAMES) {
    const layer = layers.find(({ values }) => values[name] !== undefined);
    settings[name] = layer ? layer.values[name] : option(name).default;
    if (layer) origins[name] = layer.origin(name);
  }
  return { settings: settings as Settings, origins };
}

/** Makes the single paths of a layer absolute. A bare `python` that is not in the folder stays a command's name. */
export function withAbsolutePaths(layer: Layer, folder: string): Layer {
  const values = { ...layer.values };
  for (const name of ['project', 'config', 'baseline', 'cache-dir', 'test-log'] as const) {
    if (values[name] !== undefined) values[name] = resolve(folder, values[name]);
  }
  if (values.python !== undefined) {
    const path = resolve(folder, values.python);
    if (/[\\/]/.test(values.python) || isFolder(path) || isFile(path)) values.python = path;
  }
  return { ...layer, values };
}
