import { resolve } from 'node:path';
import { redactUrls, withoutTrailingSlashes } from '../base/urls.js';
import { splitRequirement } from '../packaging/requirement.js';
import type { Declaration, IndexEntry, Location } from './project.js';

/** A PEP 508 line as a declaration, or undefined when it is not one. */
export function parseDeclaration(line: string, group: string, location: Location): Declaration | undefined {
  const requirement = splitRequirement(line);
  return requirement && { ...requirement, url: requirement.url && redactUrls(requirement.url), group, location };
}

export function unreadLine({ file, line }: Location): string {
  return `\`${file}${line ? `:${line}` : ''}\` has a requirement that could not be read`;
}

export function indexEntry(rawUrl: string, role: IndexEntry['role'], name?: string): IndexEntry {
  return { url: withoutTrailingSlashes(redactUrls(rawUrl)), role, name, withCredentials: () => rawUrl };
}

/** Joins markers that must all hold. */
export function allOf(markers: readonly (string | undefined)[]): string | undefined {
  const present = markers.filter(Boolean);
  return present.length > 1 ? present.map((marker) => `(${marker ?? ''})`).join(' and ') : present[0];
}

/** The `url` of a requirement given as a table with `git`, `url`, `file` or `path`, as Poetry, Pipenv and uv write it. */
export function urlOfTable(entry: Readonly<Record<string, unknown>>, folder: string): string | undefined {
  const pick = (...keys: string[]): string | undefined =>
    keys.map((key) => entry[key]).find((value) => typeof value === 'string');
  const git = pick('git');
  const ref = pick('rev', 'ref', 'tag', 'branch');
  const url = pick('url', 'file');
  const path = pick('path');
  if (git) return `git+${redactUrls(git).replace(/^git\+/, '')}${ref ? `@${ref}` : ''}`;
  return url ? redactUrls(url) : path && resolve(folder, path);
}
