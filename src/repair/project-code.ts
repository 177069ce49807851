// Reads the project's own Python files.
import { join, resolve } from 'node:path';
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
  return {
    read,
    files: () => [...files()].sort(),
    nameOf(path) {
      const name = relativePath(realPath(folder), realPath(resolve(folder, path)));
      return files().has(name) ? name : undefined;
    },
    async usesOf(changes, modules) {
      const candidates = [...files()].sort().flatMap((file) => {
        const text = read(file);
        const mayUse = (name: string): boolean => text.includes(name.replace(/.*\./, ''));
        const isCandidate = changes.some(({ name }) => mayUse(name)) && modules.some((name) => mayUse(topLevel(name)));
        return isCandidate ? { file, text } : [];
      });
      if (!candidates.length) return [];
      const request = { changes, modules, sources: candidates.map(({ text }) => text) };
      try {
        const answer = await askInterpreter<[number, number][][]>(
          target,
          new URL('./python/uses.py', import.meta.url),
          request,
        );
        return candidates.flatMap(({ file }, index) =>
          (answer[index] ?? []).map(([line, change]) => ({ file, line, change })),
        );
      } catch (error) {
        // The verdict stands without this list.
        if (error instanceof UserError) return [];
        throw error;
      }
    },
  };
}
