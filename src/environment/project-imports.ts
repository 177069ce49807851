import { join } from 'node:path';
import { escapeRegExp } from '../io/syntax.js';
import { isWithin, topLevel } from '../packaging/module.js';
import { readSource, sourceFiles } from '../project/source-files.js';
import { askInterpreter, type InterpreterTarget } from './target.js';

/** An import statement in one of the project's own files. */
export interface Import {
  readonly file: string;
  readonly line: number;
  /** `from a import b` counts as `a.b`. */
  readonly module: string;
  /** It is inside `try`, `if` or `with`, so the code may well run without it. */
  readonly guarded: boolean;
}

/** Which imports to look for. Without `modules` that is all of them, and without `files` in all of the project. */
export interface ImportSearch {
  /** These modules, and what is inside them. */
  readonly modules?: readonly string[];
  readonly files?: readonly string[];
}

/** Source texts are sent in batches, so that each is parsed well within the time limit. */
const FILES_PER_BATCH = 500;

/** The project's import statements, as the inspected interpreter's own parser reads them. */
export async function findImports(
  target: InterpreterTarget,
  projectFolder: string,
  { modules, files }: ImportSearch,
): Promise<Import[]> {
  if (modules?.length === 0) return [];
  const topLevels = (modules ?? []).map((name) => escapeRegExp(topLevel(name)));
  const mayImport = new RegExp(String.raw`(?:import|from|,)[\s\\]*(?:${topLevels.join('|')})\b`);
  const candidates = (files ?? sourceFiles(projectFolder)).toSorted().flatMap((file) => {
    const source = readSource(join(projectFolder, file));
    return mayImport.test(source) ? { file, source } : [];
  });

  const imports: Import[] = [];
  for (let start = 0; start < candidates.length; start += FILES_PER_BATCH) {
    const batch = candidates.slice(start, start + FILES_PER_BATCH);
    const sources = batch.map(({ source }) => source);
    const answers = await askInterpreter<Omit<Import, 'file'>[][]>(
      target,
      new URL('./python/imports.py', import.meta.url),
      {
        sources,
      },
    );
    for (const [index, { file }] of batch.entries()) {
      for (const found of answers[index] ?? []) imports.push({ file, ...found });
    }
  }
  return imports.filter(({ module }) => modules?.some((name) => isWithin(module, name)) ?? true);
}
