import { basename, join, resolve } from 'node:path';
import { unique } from '../base/collections.js';
import type { Distribution } from '../environment/environment.js';
import { readText } from '../io/files.js';
import { isFile, listFolder, relativePath } from '../io/paths.js';
import { normalizeName } from '../packaging/name.js';

/** A distribution on disk, with its files. */
export interface InstalledRelease {
  readonly distribution: Distribution;
  /** Relative to its site folder, with forward slashes. Scripts and data start with `../`. */
  readonly files: readonly string[];
}

/** Lists the files from `RECORD`, or for the older egg format from what it has instead. Bytecode is left out. */
export function installedRelease(distribution: Distribution): InstalledRelease {
  const { site, metadataPath } = distribution;
  const lines = (name: string): string[] | undefined =>
    readText(join(metadataPath, name))?.split(/\r?\n/).filter(Boolean);
  const recorded = lines('RECORD')?.map((line) =>
    line
      .replace(/,[^,]*,\d*$/, '')
      .replace(/^"(.*)"$/, '$1')
      .replaceAll('\\', '/'),
  );
  const inEggList = lines('installed-files.txt')?.map((path) => relativePath(site, resolve(metadataPath, path)));
  const topLevel = (): string[] => (lines('top_level.txt') ?? []).filter((name) => /^\w+$/.test(name));
  const files = recorded ?? inEggList ?? topLevel().flatMap((name) => filesBelow(site, [name, `${name}.py`]));
  const metadata = filesBelow(site, [basename(metadataPath)]);
  return { distribution, files: unique([...files, ...metadata]).filter((path) => !path.includes('__pycache__/')) };
}

function filesBelow(site: string, paths: readonly string[]): string[] {
  return paths.flatMap((path) => {
    if (isFile(join(site, path))) return path;
    return filesBelow(
      site,
      listFolder(join(site, path)).map((name) => `${path}/${name}`),
    );
  });
}

/** The name of the distribution whose metadata is in a folder of this name. */
export function distributionOf(entry: string): string | undefined {
  const name = /^(.+?)(?:-\d.*)?\.(?:dist|egg)-info$/.exec(entry)?.[1];
  return name && normalizeName(name);
}
