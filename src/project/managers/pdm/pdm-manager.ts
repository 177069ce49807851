import { NAME, VERSION } from '../../listings/log-format.js';
import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { readText } from '../../../io/files.js';
import { testFlag, type PackageManager } from '../../package-manager.js';
import { readPdmLock } from './pdm-lock.js';
import { isPdmExport } from './pdm-update.js';

export const pdmManager: PackageManager = {
  name: 'PDM',
  lock: {
    hasName: (name) => name === 'pdm.lock',
    header: /^lock_version = /m,
    coversWorkspace: true,
    read: readPdmLock,
    isRefreshable: () => true,
    isExport: isPdmExport,
  },
  environmentFolders(projectFolder) {
    const executable = readText(join(projectFolder, '.pdm-python'))?.trim();
    const folder = executable && dirname(dirname(resolve(projectFolder, executable)));
    return folder && existsSync(join(folder, 'pyvenv.cfg')) ? [folder] : [];
  },
  programs: ['pdm'],
  installCommand: /\bpdm +(?:install|sync)\b/,
  syncCommand: /\bpdm (?:install|sync)\b/,
  run: { variablesFor: (_, python) => ({ PDM_PYTHON: python }) },
  // PDM can leave the installing to uv.
  installerName: /^(?:pdm|uv)/,
  installation: (project) =>
    project.has('pdm.lock')
      ? { rank: 5, install: ['python -m pip install pdm', `pdm sync${testFlag(project, '--group', '--group')}`] }
      : undefined,
  installLog: {
    sign: /✔ Install /,
    lines: [
      ['present', String.raw`✔ Install ${NAME} ${VERSION} successful`],
      ['replaced', String.raw`✔ Update ${NAME} \S{1,100} -> ${VERSION} successful`],
    ],
  },
};
