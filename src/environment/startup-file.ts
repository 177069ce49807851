// A .pth file is the way into a Python that leaves `PYTHONPATH` alone. It does nothing unless a variable names a folder.
import { rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expandGlob } from '../io/find-files.js';
import { WINDOWS } from '../io/paths.js';

/** They name the folders of the observer and of the job's hold. */
export const RUN_VARIABLE = 'PYGUARD_RUN';
export const HOLD_VARIABLE = 'PYGUARD_HOLD';

/** The line that runs `sitecustomize.py` in the folder that a Python expression gives, if it is still there. */
export function startupLine(folder: string): string {
  const source = 'loaders.SourceFileLoader("", file).get_data(file)';
  return [
    'import os, _frozen_importlib_external as loaders',
    `file = os.path.join(${folder}, "sitecustomize.py")`,
    `os.path.isfile(file) and exec(${source}, {"__file__": file, "__name__": ""})`,
  ].join('; ');
}

export function startupLineFor(variable: typeof RUN_VARIABLE | typeof HOLD_VARIABLE): string {
  return startupLine(`os.environ.get("${variable}") or os.devnull`);
}

/** Only these very lines are PyGuard's, whatever their file is called. */
export function isOwnStartupLine(code: string | undefined): boolean {
  return code === startupLineFor(RUN_VARIABLE) || code === startupLineFor(HOLD_VARIABLE);
}

/** Writes the file where this Python finds it, and returns the paths. A folder that may not be written is left out. */
export function placeStartupFile(python: string, name: string, line: string): string[] {
  const prefix = dirname(dirname(python));
  const folders = WINDOWS
    ? [prefix, dirname(python)].flatMap((folder) => expandGlob(folder, 'Lib/site-packages'))
    : ['lib/{python,pypy}3*/site-packages', 'local/lib/python3*/dist-packages'].flatMap((glob) =>
        expandGlob(prefix, glob),
      );
  return folders.flatMap((folder) => {
    try {
      writeFileSync(join(folder, name), `${line}\n`);
      return join(folder, name);
    } catch {
      return [];
    }
  });
}

export function removeStartupFiles(paths: readonly string[]): void {
  for (const path of paths) rmSync(path, { force: true });
}
