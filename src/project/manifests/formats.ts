import { basename } from 'node:path';
import type { Manifest } from '../../model/project.js';
import type { ProjectFiles } from '../files.js';
import type { ManifestReader } from '../format.js';
import { readPyproject } from './pyproject.js';

type Format = readonly [
  names: readonly string[],
  load: () => ManifestReader | Promise<ManifestReader>,
  mention?: string,
];

/** Every kind of manifest: the names or endings of its files, its reader, and a text without which a file is not of that kind. */
const MANIFEST_FORMATS: readonly Format[] = [
  [['pyproject.toml'], () => readPyproject],
  [['pyproject.toml'], async () => (await import('./pixi.js')).readPixi, 'tool.pixi'],
  [['pixi.toml'], async () => (await import('./pixi.js')).readPixi],
  [['setup.cfg'], async () => (await import('./setup-cfg.js')).readSetupCfg],
  [['setup.py'], async () => (await import('./setup-py.js')).readSetupPy],
  [['Pipfile'], async () => (await import('./pipfile.js')).readPipfile],
  [['environment.yml', 'environment.yaml'], async () => (await import('./conda-environment.js')).readCondaEnvironment],
  [['.txt', '.in'], async () => (await import('./requirements.js')).readRequirements],
];

function isAmong(names: readonly string[], path: string): boolean {
  return names.some((name) => (name.startsWith('.') ? path.endsWith(name) : basename(path) === name));
}

export function isManifestName(path: string): boolean {
  return MANIFEST_FORMATS.some(([names]) => isAmong(names, path));
}

export async function readManifests(path: string, files: ProjectFiles): Promise<Manifest[]> {
  const formats = MANIFEST_FORMATS.filter(
    ([names, , mention]) => isAmong(names, path) && (!mention || files.text(path)?.includes(mention)),
  );
  const manifests = await Promise.all(formats.map(async ([, load]) => (await load())(path, files)));
  return manifests.filter((manifest) => manifest !== undefined);
}
