// Index entries from the texts in an installer's variables and settings.
import { resolve } from 'node:path';
import { splitOnSpaces } from '../base/text.js';
import { indexEntry } from '../project/declare.js';
import type { IndexEntry } from '../project/project.js';

/** `NAME=URL` or a URL, several of them separated by spaces. */
export function indexesIn(setting: string | undefined, role: IndexEntry['role']): IndexEntry[] {
  return splitOnSpaces(setting).map((word) => {
    const [, name, url = word] = /^([\w-]+)=(.*)/.exec(word) ?? [];
    return indexEntry(url, role, name);
  });
}

/** The URLs and folders of `find-links`. */
export function linksIn(setting: string | undefined): IndexEntry[] {
  return splitOnSpaces(setting).map((word) => indexEntry(word.includes('://') ? word : resolve(word), 'links'));
}
