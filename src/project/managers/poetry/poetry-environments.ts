import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Variables } from '../../../base/runtime.js';
import { readText } from '../../../io/files.js';
import { displayPath, listFolder, WINDOWS } from '../../../io/paths.js';
import { parseToml } from '../../../io/toml.js';
import { userFolder } from '../../../io/user-folders.js';
import { at } from '../../lenient.js';

/** Poetry names an environment after the project, a hash of its path, and the Python version. */
export function poetryEnvironments(projectFolder: string, variables: Variables): string[] {
  if (!existsSync(join(projectFolder, 'poetry.lock'))) return [];
  const configFolder = variables.POETRY_CONFIG_DIR ?? join(userFolder('config', variables), 'pypoetry');
  const configs = [join(projectFolder, 'poetry.toml'), join(configFolder, 'config.toml')];
  const setting = (...path: string[]): string | undefined =>
    variables[`POETRY_${path.join('_').replace('-', '_').toUpperCase()}`] ??
    configs.map((file) => tomlText(file, path)).find(Boolean);

  const cache = setting('cache-dir') ?? join(userFolder('cache', variables), 'pypoetry', WINDOWS ? 'Cache' : '');
  const configured = setting('virtualenvs', 'path')
    ?.replace('{cache-dir}', cache)
    .replace('{project-dir}', projectFolder);
  const folder = resolve(projectFolder, configured ?? join(cache, 'virtualenvs'));
  const hash = createHash('sha256')
    .update(WINDOWS ? projectFolder.toLowerCase() : projectFolder)
    .digest('base64url')
    .slice(0, 8);
  const own = listFolder(folder).filter((name) => name.includes(`-${hash}-py`));
  const active = own[0] && tomlText(join(folder, 'envs.toml'), [own[0].replace(/-py[\d.]+$/, ''), 'minor']);
  return own.filter((name) => !active || name.endsWith(`-py${active}`)).map((name) => join(folder, name));
}

function tomlText(file: string, path: readonly string[]): string | undefined {
  const value = at(parseToml(readText(file) ?? '', displayPath(file)), ...path);
  return typeof value === 'string' ? value : undefined;
}
