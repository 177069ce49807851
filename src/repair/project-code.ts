// Reads the project's own Python files.
import { join, resolve } from 'node:path';
import { unique } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { askInterpreter, type InterpreterTarget } from '../environment/target.js';
import { realPath, relativePath } from '../io/paths.js';
import { topLevel } from '../packaging/module.js';
import { readSource, sourceFiles } from '../project/source-files.js';
import type { ProjectCode } from './repair-tools.js';

export function projectCode(folder: string, target: InterpreterTarget): ProjectCode {
  let listed: ReadonlySet<string> | undefined;
  const files = (): ReadonlySet<string> => (listed ??= new Set(sourceFiles(folder)));
  const read = (file: string): string => readSource(join(folder, file));

  /** An answer for each of these files. The verdict stands without them. */
  async function ask<T>(some: readonly string[], question: object): Promise<T[] | undefined> {
    if (!some.length) return [];
    try {
      const request = { ...question, sources: some.map(read) };
      return await askInterpreter<T[]>(target, new URL('./python/uses.py', import.meta.url), request);
    } catch (error) {
      if (error instanceof UserError) return undefined;
      throw error;
    }
  }

  const withAnyOf = (words: readonly string[], some: readonly string[]): string[] =>
    some.filter((file) => {
      const text = read(file);
      return words.some((word) => text.includes(word));
    });

  return {
    read,
    files: () => [...files()].sort(),
    nameOf(path) {
      const name = relativePath(realPath(folder), realPath(resolve(folder, path)));
      return files().has(name) ? name : undefined;
    },
    async usesOf(changes, modules) {
      const names = changes.map(({ name }) => name.replace(/.*\./, ''));
      const candidates = withAnyOf(names, withAnyOf(modules.map(topLevel), [...files()].sort()));
      const answer = await ask<[number, number][]>(candidates, { changes, modules });
      return candidates.flatMap((file, index) =>
        (answer?.[index] ?? []).map(([line, change]) => ({ file, line, change })),
      );
    },
    async namesIn(some, modules) {
      const answer = await ask<string[]>(withAnyOf(modules.map(topLevel), some), { modules });
      return answer && unique(answer.flat());
    },
  };
}
