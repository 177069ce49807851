import { readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { basename, delimiter, dirname, isAbsolute, join, relative, sep } from 'node:path';
import { codeOf } from '../base/errors.js';
import type { Variables } from '../base/runtime.js';

export const WINDOWS = process.platform === 'win32';

/** A relative path with forward slashes, the same on every system. */
export function relativePath(from: string, to: string): string {
  return relative(from, to).replaceAll(sep, '/') || '.';
}

export function isInside(folder: string, path: string): boolean {
  const steps = relative(folder, path);
  return steps !== '..' && !steps.startsWith(`..${sep}`) && !isAbsolute(steps);
}

/** A path as the user would type it from where PyGuard was started. */
export function displayPath(path: string): string {
  return isAbsolute(path) && isInside(process.cwd(), path) ? relativePath(process.cwd(), path) : path;
}

/** Resolves links in as much of the path as exists. */
export function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return dirname(path) === path ? path : join(realPath(dirname(path)), basename(path));
  }
}

function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function isFolder(path: string): boolean {
  return statsOf(path)?.isDirectory() ?? false;
}

export function isFile(path: string): boolean {
  return statsOf(path)?.isFile() ?? false;
}

/** The sorted names in a folder; none when it cannot be listed. */
export function listFolder(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

/** A folder and each one above it. */
export function ancestors(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...ancestors(dirname(folder))];
}

/** Every program of this name on `PATH`, in order. Relative entries are skipped: they name the project's files. */
export function findPrograms(name: string, variables: Variables): string[] {
  const folders = (variables.PATH ?? variables.Path ?? '').split(delimiter).filter(isAbsolute);
  const names =
    WINDOWS && !/\.(?:exe|com|bat|cmd)$/i.test(name)
      ? ['exe', 'com', 'bat', 'cmd'].map((extension) => `${name}.${extension}`)
      : [name];
  const isProgram = (path: string): boolean =>
    WINDOWS ? isFile(path) || isAppAlias(path) : isFile(path) && (statSync(path).mode & 0o111) !== 0;
  return folders.flatMap((folder) => names.map((file) => join(folder, file))).filter(isProgram);
}

/** The Microsoft Store's programs are aliases, which Windows starts but refuses to describe. */
export function isAppAlias(path: string): boolean {
  if (!WINDOWS) return false;
  try {
    statSync(path);
    return false;
  } catch (error) {
    return codeOf(error) === 'EACCES' && listFolder(dirname(path)).includes(basename(path));
  }
}

/** The paths of those entries of a folder whose name is wanted. */
export function pathsIn(folder: string, isWanted: (name: string) => boolean = () => true): string[] {
  return listFolder(folder)
    .filter(isWanted)
    .map((name) => join(folder, name));
}
