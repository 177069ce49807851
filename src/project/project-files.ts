import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Table } from '../base/collections.js';
import { memoize } from '../base/memoize.js';
import { readText } from '../io/files.js';
import { displayPath, isInside, realPath, relativePath } from '../io/paths.js';
import { escapeRegExp, lineAt } from '../io/syntax.js';
import { parseToml } from '../io/toml.js';
import type { Location } from './project.js';

/** The files of one project, each read and parsed at most once. Paths are absolute. */
export interface ProjectFiles {
  readonly folder: string;
  readonly text: (path: string) => string | undefined;
  readonly toml: (path: string) => Table | undefined;
  /** The path as findings give it. */
  readonly name: (path: string) => string;
  /** Whether a file may lead there. Without git, the edge of the repository is not known. */
  readonly mayFollow: (path: string) => boolean;
  /** Whether the repository does not keep this file, so that a fresh checkout lacks it. */
  readonly isUncommitted: (path: string) => boolean;
  /** The first place after a TOML key or table, if given, where this text occurs as a whole word. */
  readonly locate: (path: string, word: string, after?: string) => Location;
}

export function projectFiles(
  project: string,
  repository: string,
  read = readText,
  isUncommitted: ProjectFiles['isUncommitted'] = () => false,
): ProjectFiles {
  const text = memoize(read);
  const name = memoize((path) => relativePath(project, path));
  const hasGitRoot = existsSync(join(repository, '.git'));
  return {
    folder: project,
    text,
    name,
    toml: memoize((path) => {
      const content = text(path);
      return content === undefined ? undefined : parseToml(content, displayPath(path));
    }),
    isUncommitted,
    mayFollow: (path) => !hasGitRoot || isInside(repository, realPath(path)),
    locate: (path, word, after) => ({
      file: name(path),
      // Few locations are ever shown, so the search waits until one is.
      get line(): number | undefined {
        const content = text(path) ?? '';
        const start = after === undefined ? 0 : Math.max(offsetOf(content, after, String.raw`["']?\s*[=\].]`), 0);
        const offset = offsetOf(content.slice(start), word, String.raw`(?![\w.-])`);
        return offset < 0 ? undefined : lineAt(content, start + offset);
      },
    }),
  };
}

function offsetOf(content: string, word: string, suffix: string): number {
  return content.search(new RegExp(String.raw`^[^#\n]*?(?<![\w-])${escapeRegExp(word.slice(0, 500))}${suffix}`, 'm'));
}
