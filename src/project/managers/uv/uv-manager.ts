import { NAME, VERSION } from '../../listings/log-format.js';
import { type PackageManager, testFlag } from '../../package-manager.js';
import { isForeignToUv, uvPythonsFolder, uvRun } from './uv-environment.js';
import { findUvExports } from './uv-export.js';
import { readUvLock } from './uv-lock.js';

export const uvManager: PackageManager = {
  name: 'uv',
  lock: {
    hasName: (name) => name === 'uv.lock',
    header: /^version = \d+\s+(?:revision|requires-python) = /m,
    coversWorkspace: true,
    read: readUvLock,
    isRefreshable: () => true,
    otherExports: findUvExports,
  },
  programs: ['uv'],
  installCommand: /\buv +(?:pip|sync)\b/,
  syncCommand: /\buv sync\b/,
  run: uvRun,
  isForeignEnvironment: isForeignToUv,
  installerName: /^uv/,
  loginVariablePrefix: 'UV_INDEX_',
  buildConstraintAdvice: (pin) =>
    `Add \`${pin}\` to \`build-constraint-dependencies\` under \`[tool.uv]\` in \`pyproject.toml\`.`,
  installation: (project) =>
    project.hasHereOrAbove('uv.lock')
      ? { rank: 1, install: ['python -m pip install uv', `uv sync --frozen${testFlag(project, '--extra', '--group')}`] }
      : undefined,
  pythonsFolder: uvPythonsFolder,
  installLog: {
    sign: /\bInstalled \d+ packages? in |(?:^|\s)\+ [\w.-]{1,200}==\d/m,
    lines: [
      ['present', String.raw`(?:^|\s)[+~] ${NAME}==${VERSION}(?: \(from |$)`],
      ['removed', String.raw`(?:^|\s)- ${NAME}==${VERSION}(?: \(from |$)`],
    ],
    unreadable: {
      pattern: /\b(?:Audited|Checked) \d+ packages? in /,
      reason: 'does not name the packages that uv found installed already',
    },
  },
};
