// A search swaps the same two releases back and forth. Moving a package's folder aside takes one call and keeps its
// bytecode, where removing and adding its files takes seconds for a package as large as Django.
import { existsSync, lstatSync, mkdirSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { shortDigest } from '../io/digest.js';
import type { InstalledRelease } from './installed-files.js';

const topOf = (path: string): string => path.split('/', 1)[0] ?? '';

function topFolders({ files }: InstalledRelease): Set<string> {
  return new Set(files.filter((path) => path.includes('/') && !path.startsWith('../')).map(topOf));
}

export class ParkedFolders {
  /** `store` must be on the same file system as `site`. */
  constructor(
    private readonly site: string,
    private readonly store: string,
  ) {}

  /** Moves aside the folders that no other release has files in, and returns the files that are still in the site. */
  park(release: InstalledRelease, others: readonly InstalledRelease[]): string[] {
    const isShared = (name: string): boolean =>
      others.some(({ files }) => files.some((path) => path.startsWith(`${name}/`)));
    return this.filesLeft(
      release,
      (name) => !isShared(name) && move(join(this.site, name), this.placeOf(release, name)),
    );
  }

  /** Moves its folders back, and returns the files that are still to be added. */
  bringBack(release: InstalledRelease): string[] {
    return this.filesLeft(release, (name) => move(this.placeOf(release, name), join(this.site, name)));
  }

  private filesLeft(release: InstalledRelease, tryToMove: (name: string) => boolean): string[] {
    const moved = new Set([...topFolders(release)].filter(tryToMove));
    return release.files.filter((path) => !moved.has(topOf(path)));
  }

  private placeOf({ distribution }: InstalledRelease, name: string): string {
    return join(this.store, shortDigest(distribution.metadataPath), name);
  }
}

function move(from: string, to: string): boolean {
  if (!lstatSync(from, { throwIfNoEntry: false })?.isDirectory() || existsSync(to)) return false;
  try {
    mkdirSync(dirname(to), { recursive: true });
    renameSync(from, to);
    return true;
  } catch {
    // Windows refuses while a file in it is open.
    return false;
  }
}
