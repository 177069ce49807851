import type { PackageManager } from '../../package-manager.js';
import { readSetupCfg } from './setup-cfg.js';
import { readSetupPy } from './setup-py.js';

export const setuptoolsManager: PackageManager = {
  name: 'setuptools',
  manifests: [
    { names: ['setup.cfg'], read: readSetupCfg },
    { names: ['setup.py'], read: readSetupPy },
  ],
};
