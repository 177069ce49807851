import { join } from 'node:path';
import { isFile } from '../../../io/paths.js';
import type { Installation, PackageManager } from '../../package-manager.js';
import { condaEnvironments } from './conda-environments.js';
import { readCondaLock } from './conda-lock.js';
import { readCondaEnvironment } from './conda-manifest.js';

const MANIFEST_NAMES = ['environment.yml', 'environment.yaml'];

export const condaManager: PackageManager = {
  name: 'conda',
  manifests: [{ names: MANIFEST_NAMES, read: readCondaEnvironment }],
  lock: {
    hasName: (name) => /(?:^|\.)conda-lock\.ya?ml$/.test(name),
    header: /^metadata:\s+content_hash:/m,
    read: readCondaLock,
  },
  environmentFolders: (folder, variables) =>
    condaEnvironments(MANIFEST_NAMES.map((name) => join(folder, name)).find(isFile), variables),
  programs: ['conda', 'mamba', 'micromamba'],
  installation({ has }) {
    if (has('conda-lock.yml')) return withMicromamba(3, 'conda-lock.yml');
    const manifest = MANIFEST_NAMES.find(has);
    return manifest === undefined ? undefined : withMicromamba(9, manifest);
  },
  installLog: {
    unreadable: {
      pattern: /The following (?:NEW )?packages will be|^Transaction finished/m,
      reason: 'has an install by conda, which was not read',
    },
  },
};

function withMicromamba(rank: number, file: string): Installation {
  return { rank, install: [`micromamba create --yes --prefix ./.venv --file ${file}`], needs: 'micromamba' };
}
