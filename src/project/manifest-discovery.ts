import { basename } from 'node:path';
import { MANAGERS } from './manager-table.js';
import type { ManifestFormat } from './package-manager.js';
import type { ProjectFiles } from './project-files.js';
import type { Manifest } from './project.js';

const FORMATS = MANAGERS.flatMap(({ manifests = [] }) => manifests);

function hasName({ names }: ManifestFormat, path: string): boolean {
  return names.some((name) => (name.startsWith('.') ? path.endsWith(name) : basename(path) === name));
}

export function isManifestName(path: string): boolean {
  return FORMATS.some((format) => hasName(format, path));
}

/** One file can be several manifests, as a pyproject.toml with pixi's tables is. */
export function readManifests(path: string, files: ProjectFiles): Manifest[] {
  return FORMATS.filter((format) => hasName(format, path))
    .filter(({ mentions }) => !mentions || files.text(path)?.includes(mentions))
    .flatMap(({ read }) => read(path, files) ?? []);
}
