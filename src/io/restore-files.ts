import { rmSync } from 'node:fs';
import { readBytes, writeAtomically } from './files.js';
import { withCleanUp } from './interrupts.js';

/** Runs an action that changes these files. They are put back unless it calls `keep`, also after an error or a signal. */
export function withFilesRestored<T>(paths: readonly string[], action: (keep: () => void) => Promise<T>): Promise<T> {
  const originals = new Map(paths.map((path) => [path, readBytes(path)]));
  const restore = (): void => {
    for (const [path, bytes] of originals) {
      if (!bytes) rmSync(path, { force: true });
      else if (!readBytes(path)?.equals(bytes)) writeAtomically(path, bytes);
    }
  };
  return withCleanUp(restore, () => action(() => originals.clear()));
}
