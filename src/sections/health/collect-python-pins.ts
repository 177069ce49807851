import { join } from 'node:path';
import { decodeLoosely } from '../../io/decode.js';
import { readBytes } from '../../io/files.js';
import { isFile, listFolder } from '../../io/paths.js';
import { lineAt } from '../../io/syntax.js';
import type { Location } from '../../project/project.js';

const PATTERNS: readonly (readonly [file: RegExp, version: RegExp])[] = [
  // pyenv's further lines are only extra interpreters, such as those for tox.
  [/^\.python-version$/, /(?<=^(?:\s|#.*\n)*)(?:c?python[-@]?|pypy@?)?(\d\.\d+(?:\.\d+)?)/g],
  [/^\.tool-versions$/, /^python[ \t]+(\d\.\d+(?:\.\d+)?)/gm],
  [
    /^(?:Docker|Container)file(?:\.|$)|\.[Dd]ockerfile$/,
    /^[ \t]*FROM[ \t]+(?:--\S+[ \t]+)?(?:\S+\/library\/)?python:(\d\.\d+(?:\.\d+)?)/gim,
  ],
];

/** The Python versions that the project's files name for pyenv, uv, asdf and Docker. */
export function pythonPins(project: string): { version: string; location: Location }[] {
  return listFolder(project).flatMap((file) => {
    const pattern = PATTERNS.find(([name]) => name.test(file))?.[1];
    const bytes = pattern && isFile(join(project, file)) ? readBytes(join(project, file)) : undefined;
    if (!pattern || !bytes) return [];
    const text = decodeLoosely(bytes).slice(0, file === '.python-version' ? 1000 : undefined);
    return [...text.matchAll(pattern)].map((match) => ({
      version: match[1] ?? '',
      location: { file, line: lineAt(text, match.index) },
    }));
  });
}
