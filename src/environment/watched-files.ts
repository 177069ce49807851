import { basename, extname } from 'node:path';
import { dictionary, isTable, unique } from '../base/collections.js';
import { InputError } from '../base/errors.js';
import type { FileEntry, Snapshot } from '../baseline/snapshot-schema.js';
import { decodeLoosely } from '../io/decode.js';
import { shortDigest } from '../io/digest.js';
import { readBytes } from '../io/files.js';
import { expandGlob } from '../io/find-files.js';
import { tryJson } from '../io/json.js';
import { isFile, isInside, realPath, relativePath } from '../io/paths.js';
import { parseToml } from '../io/toml.js';
import { parseYaml } from '../io/yaml.js';

export function recordFiles(patterns: readonly string[], project: string, repository: string): Snapshot['files'] {
  const files = unique(patterns.flatMap((pattern) => expandGlob(project, pattern))).filter(isFile);
  const entries = files.map((file) => {
    const name = relativePath(project, file);
    if (!isInside(repository, realPath(file))) {
      throw new InputError(
        name,
        undefined,
        'this file leads outside the repository',
        'Take it out of the files setting.',
      );
    }
    return [name, describe(file)] as const;
  });
  return dictionary(entries);
}

function describe(file: string): FileEntry {
  const text = decodeLoosely(readBytes(file) ?? Buffer.alloc(0));
  // A digest of a short secret can be guessed, so a .env file has none.
  if (/^\.env(?:rc$|[.-]|$)|\.env$/.test(basename(file))) return { keys: dotenvKeys(text) };
  const keys = readableKeys(file, text);
  return { digest: shortDigest(text), keys: keys.length ? unique(keys).sort() : undefined };
}

/** A quoted value is skipped whole: the lines of a private key can look like assignments. */
function dotenvKeys(text: string): string[] {
  const bare = text.replace(/^-----BEGIN [^]*?^-----END |=-----BEGIN [^]*?^-----END /gm, '=');
  const assignments = bare.matchAll(
    /^[ \t]*(?:export[ \t]+)?([a-z_][\w.]*)[ \t]*=[ \t]*(?:"(?:\\[^]|[^"\\])*"|'[^']*')?/gim,
  );
  return unique([...assignments].map(([, key = '']) => key)).sort();
}

/** A watched file that does not parse is still recorded, by its digest alone. */
function readableKeys(file: string, text: string): string[] {
  try {
    return topLevelKeys(file, text);
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

function topLevelKeys(file: string, text: string): string[] {
  const keysOf = (document: unknown): string[] => (isTable(document) ? Object.keys(document) : []);
  switch (extname(file)) {
    case '.toml':
      return keysOf(parseToml(text, file));
    case '.json':
      return keysOf(tryJson(text));
    case '.yml':
    case '.yaml':
      return keysOf(parseYaml(text, file));
    case '.cfg':
    case '.ini':
      return [...text.matchAll(/^\[(.+)\]/gm)].map(([, section = '']) => section);
    default:
      return [];
  }
}
