import { isAbsolute, win32 } from 'node:path';
import { isInside, realPath, relativePath } from '../io/paths.js';

/** The folders that differ from machine to machine. */
export interface Places {
  readonly project: string;
  readonly repository: string;
  readonly prefix: string;
  readonly home: string;
}

/** Whether a path holds the repository's own code, as opposed to what is installed. */
export function isOwnPath(path: string, { repository, prefix }: Places): boolean {
  const real = realPath(path);
  return isInside(repository, real) && !(isInside(repository, prefix) && isInside(prefix, real));
}

/** A path in words that hold on every machine. Of a path in none of the places, only the last part is kept. */
export function portablePath(path: string, places: Places): string {
  if (!win32.isAbsolute(path)) return path;
  const real = isAbsolute(path) ? realPath(path) : path;
  if (isOwnPath(real, places)) return relativePath(places.project, real);
  if (isInside(places.prefix, real)) return `<environment>/${relativePath(places.prefix, real)}`;
  return real === realPath(places.home) ? '<home>' : `<elsewhere>/${win32.basename(real)}`;
}

/** Replaces the places wherever they stand in a text. */
export function portableText(text: string, { project, repository, prefix, home }: Places): string {
  return Object.entries({ environment: prefix, project, repository, home })
    .filter(([, folder]) => folder.length > 4)
    .sort(([, a], [, b]) => b.length - a.length)
    .reduce((result, [name, folder]) => result.replaceAll(folder, `<${name}>`), text);
}
