import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Variables } from '../../../base/runtime.js';
import { readText } from '../../../io/files.js';
import { pathsIn, WINDOWS } from '../../../io/paths.js';
import { homeFolder } from '../../../io/user-folders.js';
import type { PackageManager } from '../../package-manager.js';
import { readPipenvLock } from './pipenv-lock.js';
import { readPipfile } from './pipenv-manifest.js';

export const pipenvManager: PackageManager = {
  name: 'Pipenv',
  manifests: [{ names: ['Pipfile'], read: readPipfile }],
  lock: { hasName: (name) => name === 'Pipfile.lock', header: /^\s*\{\s*"_meta"/, read: readPipenvLock },
  environmentFolders,
  programs: ['pipenv'],
  installCommand: /\bpipenv +(?:install|sync)\b/,
  pinnedPython: (projectFolder) =>
    /^python(?:_full)?_version *= *["'](3\.\d+)/m.exec(readText(join(projectFolder, 'Pipfile')) ?? '')?.[1],
  installation({ has }) {
    if (!has('Pipfile')) return undefined;
    const command = `PIPENV_VENV_IN_PROJECT=1 pipenv ${has('Pipfile.lock') ? 'sync' : 'install'} --dev`;
    return { rank: 6, install: ['python -m pip install pipenv', command] };
  },
};

function environmentFolders(projectFolder: string, variables: Variables): string[] {
  if (!existsSync(join(projectFolder, 'Pipfile'))) return [];
  const home = homeFolder(variables);
  const data = variables.XDG_DATA_HOME ?? join(home, '.local', 'share');
  const folder = variables.WORKON_HOME ?? (WINDOWS ? join(home, '.virtualenvs') : join(data, 'virtualenvs'));
  // Pipenv writes the project's path into each environment that it makes.
  return pathsIn(folder).filter((path) => readText(join(path, '.project'))?.trim() === projectFolder);
}
