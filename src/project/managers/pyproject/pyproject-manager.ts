import type { PackageManager } from '../../package-manager.js';
import { readPyproject } from './pyproject-manifest.js';

/** The standard tables of pyproject.toml, which most tools share. */
export const pyprojectManager: PackageManager = {
  name: 'pyproject',
  manifests: [{ names: ['pyproject.toml'], read: readPyproject }],
};
