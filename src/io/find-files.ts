import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { type FileSystemAdapter, globSync } from 'tinyglobby';
import { compareText } from '../base/collections.js';
import { isGlob, nameMatcher, toLibraryGlob } from '../base/globs.js';
import { isFolder, realPath } from './paths.js';

/** The existing files and folders that a glob names, as absolute paths. A folder's files come before its subfolders'. */
export function expandGlob(folder: string, glob: string): string[] {
  const segments = glob.replace(/\*\*$/, '**/*').split(/[\\/]/);
  const firstGlob = segments.findIndex(isGlob);
  if (firstGlob < 0) return [resolve(folder, segments.join('/'))].filter(existsSync);

  const start = resolve(folder, [...segments.slice(0, firstGlob), '.'].join('/'));
  const rest = segments.slice(firstGlob).filter((segment) => segment && segment !== '.');
  const found = globSync(toLibraryGlob(rest.join('/')), {
    cwd: start,
    dot: true,
    onlyFiles: false,
    expandDirectories: false,
    fs: prunedFileSystem(rest),
  });
  const sortKey = (path: string): string => `${dirname(path).replaceAll(sep, '\u0001')}\u0000${basename(path)}`;
  return found
    .map((path) => resolve(start, path))
    .filter(existsSync)
    .sort((a, b) => compareText(sortKey(a), sortKey(b)));
}

/**
 * `**` must not enter links, hidden folders or environments, while a segment that matches one does. tinyglobby knows
 * a folder only by its name, so it is shown the folders that it must not enter as if they were files.
 */
function prunedFileSystem(segments: readonly string[]): FileSystemAdapter {
  const hasGlobstar = segments.includes('**');
  const isNamed = nameMatcher(segments.slice(0, -1).filter((segment) => segment !== '**'));
  const followedLinks = new Set<string>();

  function mayEnter(path: string, isLink: boolean): boolean {
    if (!hasGlobstar) return true;
    if (!isLink) return !isForeignFolder(path) || isNamed(basename(path));
    // Each target is followed once, since links can form a cycle.
    if (!isNamed(basename(path)) || followedLinks.has(realPath(path))) return false;
    followedLinks.add(realPath(path));
    return true;
  }

  const list = (folder: string): object[] =>
    readdirSync(folder, { withFileTypes: true }).map((entry) => {
      const path = join(folder, entry.name);
      const isEntered = !entry.isFile() && isFolder(path) && mayEnter(path, entry.isSymbolicLink());
      return { name: entry.name, isDirectory: () => isEntered, isFile: () => !isEntered, isSymbolicLink: () => false };
    });
  return { readdirSync: list as unknown as typeof readdirSync };
}

/** Folders that hold other people's code or generated files. */
function isForeignFolder(path: string): boolean {
  const name = basename(path);
  if (name.startsWith('.') || ['node_modules', '__pycache__', 'site-packages'].includes(name)) return true;
  return existsSync(join(path, 'pyvenv.cfg')) || existsSync(join(path, 'conda-meta'));
}
