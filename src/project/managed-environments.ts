import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { readText } from '../io/files.js';
import { listFolder, shown, WINDOWS } from '../io/paths.js';
import { parseToml } from '../io/toml.js';
import { homeFolder, userFolder } from '../io/user-folders.js';
import { isTable } from '../base/collections.js';
import type { Variables } from '../base/runtime.js';
import type { Interpreter } from '../environment/interpreter.js';

/** The folders where Poetry, PDM, Pipenv and pixi keep this project's environment. None of them is run to ask. */
export function managedEnvironments(project: string, variables: Variables): Interpreter[] {
  const keptBy = (tool: string, folders: string[]): Interpreter[] =>
    folders.map((path) => ({ path, reason: `the environment that ${tool} keeps` }));
  const has = (file: string): boolean => existsSync(join(project, file));
  return [
    ...keptBy('Poetry', has('poetry.lock') ? poetry(project, variables) : []),
    ...keptBy('PDM', pdm(project)),
    ...keptBy('Pipenv', has('Pipfile') ? pipenv(project, variables) : []),
    ...keptBy('pixi', [join(project, '.pixi', 'envs', 'default')]),
  ];
}

function poetry(project: string, variables: Variables): string[] {
  const configFolder = variables.POETRY_CONFIG_DIR ?? join(userFolder('config', variables), 'pypoetry');
  const configs = [join(project, 'poetry.toml'), join(configFolder, 'config.toml')];
  const setting = (...path: string[]): string | undefined =>
    variables[`POETRY_${path.join('_').replace('-', '_').toUpperCase()}`] ??
    configs.map((file) => tomlText(file, path)).find(Boolean);
  const cache = setting('cache-dir') ?? join(userFolder('cache', variables), 'pypoetry', WINDOWS ? 'Cache' : '');
  const configured = setting('virtualenvs', 'path')?.replace('{cache-dir}', cache).replace('{project-dir}', project);
  const folder = resolve(project, configured ?? join(cache, 'virtualenvs'));
  const hash = urlSafeDigest(WINDOWS ? project.toLowerCase() : project);
  const own = listFolder(folder).filter((name) => name.includes(`-${hash}-py`));
  const active = own[0] && tomlText(join(folder, 'envs.toml'), [own[0].replace(/-py[\d.]+$/, ''), 'minor']);
  return own.filter((name) => !active || name.endsWith(`-py${active}`)).map((name) => join(folder, name));
}

function pdm(project: string): string[] {
  const executable = readText(join(project, '.pdm-python'))?.trim();
  const folder = executable && dirname(dirname(resolve(project, executable)));
  return folder && existsSync(join(folder, 'pyvenv.cfg')) ? [folder] : [];
}

function pipenv(project: string, variables: Variables): string[] {
  const home = homeFolder(variables);
  const data = variables.XDG_DATA_HOME ?? join(home, '.local', 'share');
  const folder = variables.WORKON_HOME ?? (WINDOWS ? join(home, '.virtualenvs') : join(data, 'virtualenvs'));
  // Pipenv writes the project's path into each environment that it makes.
  return listFolder(folder)
    .map((name) => join(folder, name))
    .filter((path) => readText(join(path, '.project'))?.trim() === project);
}

function urlSafeDigest(text: string): string {
  return createHash('sha256').update(text).digest('base64url').slice(0, 8);
}

function tomlText(file: string, path: readonly string[]): string | undefined {
  const document = parseToml(readText(file) ?? '', shown(file));
  const value = path.reduce<unknown>((table, key) => (isTable(table) ? table[key] : undefined), document);
  return typeof value === 'string' ? value : undefined;
}
