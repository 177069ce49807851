// Where uv keeps a project's environment, and how `uv run` is kept to another one.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Folders, Variables } from '../../../base/runtime.js';
import { ancestors, isInside, realPath, WINDOWS } from '../../../io/paths.js';
import { homeFolder, userFolder } from '../../../io/user-folders.js';
import type { EnvironmentOutline, RunCommand } from '../../package-manager.js';

export const uvRun: RunCommand = {
  variablesFor: (prefix) => ({ UV_PROJECT_ENVIRONMENT: prefix, UV_NO_SYNC: '1' }),
  variablesToInstallInto: (prefix) => ({ UV_PROJECT_ENVIRONMENT: prefix }),
  installsMore:
    /\buv run (?:-\S+ (?:[^-\s]\S* )?)*?(?:--(?:all-|only-)?(?:extra|group)|--dev\b|--resolution|--upgrade|-U\b)/,
  pythonVariables: ['UV_SYSTEM_PYTHON', 'UV_PYTHON'],
};

/** The folders in which uv may keep the environment: the one that its variable names, and that of the workspace. */
export function uvEnvironmentFolders(
  { projectFolder, repositoryFolder }: Folders,
  { UV_PROJECT_ENVIRONMENT: named }: Variables,
): { named?: string; ofWorkspace?: string } {
  const isGit = existsSync(join(repositoryFolder, '.git'));
  const root = ancestors(projectFolder).find(
    (folder) => (!isGit || isInside(repositoryFolder, folder)) && existsSync(join(folder, 'uv.lock')),
  );
  return { named: named && resolve(root ?? projectFolder, named), ofWorkspace: root && join(root, '.venv') };
}

/** `uv sync` fills the workspace's own environment, and installs the project as an editable package. */
export function isForeignToUv(
  { prefix, hasProjectCopy }: EnvironmentOutline,
  lockFolder: string,
  variables: Variables,
): boolean {
  const own = resolve(lockFolder, variables.UV_PROJECT_ENVIRONMENT ?? '.venv');
  return hasProjectCopy || realPath(own) !== realPath(prefix);
}

export function uvPythonsFolder(variables: Variables): string {
  const data = WINDOWS
    ? userFolder('config', variables)
    : (variables.XDG_DATA_HOME ?? join(homeFolder(variables), '.local', 'share'));
  return variables.UV_PYTHON_INSTALL_DIR ?? join(data, 'uv', 'python');
}
