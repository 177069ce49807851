import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readText } from '../../io/files.js';
import { ancestors, isInside } from '../../io/paths.js';

/** The commands that install a project into its `.venv`, in an image that has only Python. */
export function installCommands(project: string, repository: string): string[] {
  const has = (file: string): boolean => existsSync(join(project, file));
  if (ancestors(project).some((folder) => isInside(repository, folder) && existsSync(join(folder, 'uv.lock')))) {
    return ['python -m pip install uv', 'uv sync --frozen'];
  }
  if (has('poetry.lock') || readText(join(project, 'pyproject.toml'))?.includes('[tool.poetry')) {
    return ['python -m pip install poetry', 'POETRY_VIRTUALENVS_IN_PROJECT=true poetry install'];
  }
  if (has('pdm.lock')) return ['python -m pip install pdm', 'pdm sync'];
  if (has('Pipfile')) {
    return [
      'python -m pip install pipenv',
      `PIPENV_VENV_IN_PROJECT=1 pipenv ${has('Pipfile.lock') ? 'sync' : 'install'} --dev`,
    ];
  }
  const list = ['requirements.txt', 'requirements/dev.txt', 'requirements/base.txt', 'pylock.toml'].find(has);
  const installable = ['pyproject.toml', 'setup.py', 'setup.cfg'].some(has);
  return [
    'python -m venv .venv',
    `.venv/bin/python -m pip install ${list || !installable ? `-r ${list ?? 'requirements.txt'}` : '-e .'}`,
  ];
}
