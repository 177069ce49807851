// One patch for all the ranges that are to change.
import { resolve } from 'node:path';
import { groupBy } from '../base/collections.js';
import type { Folders } from '../base/runtime.js';
import { readEditable } from '../io/files.js';
import { unifiedPatch } from '../io/patch.js';
import { relativePath } from '../io/paths.js';
import type { Declaration } from '../project/project.js';
import { editLine, type RangeChange } from './range-edits.js';

export interface DeclarationChange extends RangeChange {
  readonly declaration: Declaration;
}

export interface ManifestPatch {
  /** For `git apply` at the root of the repository. */
  readonly patch: string | undefined;
  /** What could not be found in its file, as in a range that code puts together. */
  readonly unedited: readonly Declaration[];
}

export function manifestPatch(
  { projectFolder, repositoryFolder }: Folders,
  changes: readonly DeclarationChange[],
): ManifestPatch {
  const unedited: Declaration[] = [];
  const patches = [...groupBy(changes, ({ declaration }) => declaration.location.file)].map(([file, own]) => {
    const path = resolve(projectFolder, file);
    const { text } = readEditable(path);
    const lines = text.split('\n');
    for (const [declaration, both] of groupBy(own, (change) => change.declaration)) {
      const change = both.reduce<RangeChange>((all, one) => ({ ...all, ...one }), {});
      const { line } = declaration.location;
      const edit = (content = ''): string | undefined =>
        /^\s*#/.test(content) ? undefined : editLine(content, declaration.name, change);
      // Without a line, as in setup.py, the place is certain only where there is one.
      const found = line ? [line - 1] : lines.flatMap((content, index) => (edit(content) === undefined ? [] : index));
      const [index = -1] = found.length === 1 ? found : [];
      const edited = edit(lines[index]);
      if (edited === undefined || edited === lines[index]) unedited.push(declaration);
      else lines[index] = edited;
    }
    const edited = lines.join('\n');
    return edited === text ? '' : unifiedPatch(relativePath(repositoryFolder, path), text, edited);
  });
  return { patch: patches.join('') || undefined, unedited };
}
