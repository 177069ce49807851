// One build of a conda package, as channels, locks and environments describe it.
import { join } from 'node:path';
import { readIfFile } from '../../io/files.js';
import { tryJson } from '../../io/json.js';
import { pathsIn } from '../../io/paths.js';
import { at, text, texts } from '../../project/lenient.js';

export interface CondaBuild {
  readonly name: string;
  readonly version: string;
  readonly build: string;
}

export interface CondaRecord extends CondaBuild {
  readonly url: string;
  readonly depends: readonly string[];
  readonly constrains: readonly string[];
  readonly buildNumber: number;
  readonly sha256?: string;
  readonly md5?: string;
  readonly noarch?: string;
  /** A solver takes such a build only where it is asked for. */
  readonly hasTrackFeatures: boolean;
}

export interface InstalledRecord extends CondaRecord {
  /** From the environment's folder. */
  readonly files: readonly string[];
  /** Its unpacked archive in the tool's cache. */
  readonly extractedIn?: string;
}

export function toCondaBuild(entry: unknown): CondaBuild {
  const field = (name: string): string => text(at(entry, name)) ?? '';
  return { name: field('name'), version: field('version'), build: field('build') || field('build_string') };
}

export function toCondaRecord(entry: unknown): CondaRecord {
  return {
    ...toCondaBuild(entry),
    url: text(at(entry, 'url')) ?? '',
    depends: texts(at(entry, 'depends')),
    constrains: texts(at(entry, 'constrains')),
    buildNumber: Number(at(entry, 'build_number') ?? 0),
    sha256: text(at(entry, 'sha256')) || undefined,
    md5: text(at(entry, 'md5')) || undefined,
    noarch: text(at(entry, 'noarch')),
    hasTrackFeatures: [at(entry, 'track_features')].flat().some(Boolean),
  };
}

/** The name of its record in `conda-meta`, without the extension. */
export const distName = ({ name, version, build }: CondaBuild): string => `${name}-${version}-${build}`;

export function readInstalledRecord(path: string): InstalledRecord {
  const entry = tryJson(readIfFile(path));
  const extractedIn = text(at(entry, 'extracted_package_dir') ?? at(entry, 'link', 'source'));
  return { ...toCondaRecord(entry), files: texts(at(entry, 'files')), extractedIn };
}

export function installedRecords(prefix: string): InstalledRecord[] {
  return pathsIn(join(prefix, 'conda-meta'), (name) => name.endsWith('.json')).map(readInstalledRecord);
}
