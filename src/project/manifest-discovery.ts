import { basename } from 'node:path';
import type { Manifest } from './project.js';
import type { ProjectFiles } from './project-files.js';
import type { ManifestReader } from './package-manager.js';
import { readCondaEnvironment } from './managers/conda/conda-manifest.js';
import { readPipfile } from './managers/pipenv/pipenv-manifest.js';
import { readPixi } from './managers/pixi/pixi-manifest.js';
import { readPyproject } from './managers/pyproject/pyproject-manifest.js';
import { readRequirements } from './managers/pip/requirements-file.js';
import { readSetupCfg } from './managers/setuptools/setup-cfg.js';
import { readSetupPy } from './managers/setuptools/setup-py.js';

type Format = readonly [names: readonly string[], read: ManifestReader, mention?: string];

/** Every kind of manifest: the names or endings of its files, its reader, and a text without which a file is not of that kind. */
const MANIFEST_FORMATS: readonly Format[] = [
  [['pyproject.toml'], readPyproject],
  [['pyproject.toml'], readPixi, 'tool.pixi'],
  [['pixi.toml'], readPixi],
  [['setup.cfg'], readSetupCfg],
  [['setup.py'], readSetupPy],
  [['Pipfile'], readPipfile],
  [['environment.yml', 'environment.yaml'], readCondaEnvironment],
  [['.txt', '.in'], readRequirements],
];

function isAmong(names: readonly string[], path: string): boolean {
  return names.some((name) => (name.startsWith('.') ? path.endsWith(name) : basename(path) === name));
}

export function isManifestName(path: string): boolean {
  return MANIFEST_FORMATS.some(([names]) => isAmong(names, path));
}

export function readManifests(path: string, files: ProjectFiles): Manifest[] {
  const formats = MANIFEST_FORMATS.filter(
    ([names, , mention]) => isAmong(names, path) && (!mention || files.text(path)?.includes(mention)),
  );
  const manifests = formats.map(([, read]) => read(path, files));
  return manifests.filter((manifest) => manifest !== undefined);
}
