import { condaManager } from './managers/conda/conda-manager.js';
import { pdmManager } from './managers/pdm/pdm-manager.js';
import { pipManager } from './managers/pip/pip-manager.js';
import { pipenvManager } from './managers/pipenv/pipenv-manager.js';
import { pixiManager } from './managers/pixi/pixi-manager.js';
import { poetryManager } from './managers/poetry/poetry-manager.js';
import { pylockManager } from './managers/pylock/pylock-manager.js';
import { pyprojectManager } from './managers/pyproject/pyproject-manager.js';
import { setuptoolsManager } from './managers/setuptools/setuptools-manager.js';
import { uvManager } from './managers/uv/uv-manager.js';
import type { PackageManager } from './package-manager.js';

/** Every package manager. Where a project has the locks or environments of several, an earlier one is preferred. */
export const MANAGERS: readonly PackageManager[] = [
  pyprojectManager,
  uvManager,
  pdmManager,
  poetryManager,
  pipenvManager,
  pixiManager,
  condaManager,
  pylockManager,
  setuptoolsManager,
  pipManager,
];

export function managerNamed(name: string | undefined): PackageManager | undefined {
  return MANAGERS.find((manager) => manager.name === name);
}

export const RUN_COMMANDS = MANAGERS.flatMap(({ run }) => run ?? []);
export const MANAGER_PROGRAMS = MANAGERS.flatMap(({ programs = [] }) => programs);
