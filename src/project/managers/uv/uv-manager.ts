import { testFlag, type PackageManager } from '../../package-manager.js';
import { readUvLock } from './uv-lock.js';

export const uvManager: PackageManager = {
  name: 'uv',
  lock: {
    hasName: (name) => name === 'uv.lock',
    start: /^version = \d+\s+(?:revision|requires-python) = /m,
    coversWorkspace: true,
    read: readUvLock,
    isRefreshable: () => true,
  },
  installerName: /^uv/,
  loginVariablePrefix: 'UV_INDEX_',
  buildConstraintAdvice: (pin) =>
    `Add \`${pin}\` to \`build-constraint-dependencies\` under \`[tool.uv]\` in \`pyproject.toml\`.`,
  installation: (project) =>
    project.hasHereOrAbove('uv.lock')
      ? { rank: 1, install: ['python -m pip install uv', `uv sync --frozen${testFlag(project, '--extra', '--group')}`] }
      : undefined,
};
