import { isAbsolute, win32 } from 'node:path';
import type { Folders } from '../base/runtime.js';
import { isInside, realPath, relativePath } from '../io/paths.js';

/** The folders that differ from machine to machine. */
export interface KnownFolders extends Folders {
  readonly prefix: string;
  readonly home: string;
}

/** Whether a path holds the repository's own code, as opposed to what is installed. */
export function isOwnPath(path: string, { repositoryFolder, prefix }: KnownFolders): boolean {
  const real = realPath(path);
  return isInside(repositoryFolder, real) && !(isInside(repositoryFolder, prefix) && isInside(prefix, real));
}

/** A path that is the same on every machine. Of a path in none of the known folders, only the last part is kept. */
export function portablePath(path: string, places: KnownFolders): string {
  if (!win32.isAbsolute(path)) return path;
  const real = isAbsolute(path) ? realPath(path) : path;
  if (isOwnPath(real, places)) return relativePath(places.projectFolder, real);
  if (isInside(places.prefix, real)) return `<environment>/${relativePath(places.prefix, real)}`;
  return real === realPath(places.home) ? '<home>' : `<elsewhere>/${win32.basename(real)}`;
}

/** Replaces each of the folders with its placeholder, wherever it occurs in a text. */
export function portableText(text: string, { projectFolder, repositoryFolder, prefix, home }: KnownFolders): string {
  // The keys are the placeholders, which baselines hold.
  return Object.entries({ environment: prefix, project: projectFolder, repository: repositoryFolder, home })
    .filter(([, folder]) => folder.length > 4)
    .sort(([, a], [, b]) => b.length - a.length)
    .reduce((result, [name, folder]) => result.replaceAll(folder, `<${name}>`), text);
}
