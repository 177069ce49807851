import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readText } from '../io/files.js';
import { ancestors, isInside } from '../io/paths.js';
import type { Fit } from '../ci/starters/starter.js';

type Installation = Pick<Fit, 'install' | 'needs'>;

const withPip = (tool: string, command: string): Installation => ({
  install: [`python -m pip install ${tool}`, command],
});
const withMicromamba = (file: string): Installation => ({
  install: [`micromamba create --yes --prefix ./.venv --file ${file}`],
  needs: 'micromamba',
});

/** How to install a project where PyGuard finds it. A lock says more about the installer than a manifest does. */
export function installationOf(project: string, repository: string): Installation {
  const has = (file: string): boolean => existsSync(join(project, file));
  const pyproject = readText(join(project, 'pyproject.toml')) ?? '';
  if (ancestors(project).some((folder) => isInside(repository, folder) && existsSync(join(folder, 'uv.lock'))))
    return withPip('uv', 'uv sync --frozen');
  if (has('pixi.lock')) return { install: ['pixi install --frozen'], needs: 'pixi' };
  if (has('conda-lock.yml')) return withMicromamba('conda-lock.yml');
  if (has('poetry.lock') || pyproject.includes('[tool.poetry'))
    return withPip('poetry', 'POETRY_VIRTUALENVS_IN_PROJECT=true poetry install');
  if (has('pdm.lock')) return withPip('pdm', 'pdm sync');
  if (has('Pipfile'))
    return withPip('pipenv', `PIPENV_VENV_IN_PROJECT=1 pipenv ${has('Pipfile.lock') ? 'sync' : 'install'} --dev`);
  if (has('pixi.toml') || pyproject.includes('[tool.pixi')) return { install: ['pixi install'], needs: 'pixi' };
  const list = ['requirements.txt', 'requirements/dev.txt', 'requirements/base.txt', 'pylock.toml'].find(has);
  const forConda = ['environment.yml', 'environment.yaml'].find(has);
  if (forConda && !list) return withMicromamba(forConda);
  const installable = ['pyproject.toml', 'setup.py', 'setup.cfg'].some(has);
  const wanted = list || !installable ? `-r ${list ?? 'requirements.txt'}` : '-e .';
  return { install: ['python -m venv .venv', `.venv/bin/python -m pip install ${wanted}`] };
}
