// A tool's trial runs in the project's folder, and must leave that as the job has it.
import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { readBytes } from '../io/files.js';
import { withCleanUp } from '../io/interrupts.js';
import { isFolder, listFolder, pathsIn } from '../io/paths.js';

export interface KeptProject {
  /** Files that a program without Python may write anew. */
  readonly locks: readonly string[];
  /** A runner's folders. The trial finds them empty, since a release may reuse or refuse what another has made. */
  readonly workFolders: readonly string[];
  /** The observer copies each file below `of` to `to`, before the trial changes it. */
  readonly originals: { readonly of: string; readonly to: string };
}

const PARKED = '.pyguard-kept';

export function keepingProject<T>(
  { locks, workFolders, originals }: KeptProject,
  action: () => Promise<T>,
): Promise<T> {
  const contents = new Map(locks.map((path) => [path, readBytes(path)]));
  const existing = workFolders.filter(isFolder);
  for (const folder of existing) moveEntries(folder, join(folder, PARKED));
  return withCleanUp(() => {
    for (const copy of filesBelow(originals.to)) {
      contents.set(join(originals.of, relative(originals.to, copy)), readBytes(copy));
    }
    for (const [path, bytes] of contents) restore(path, bytes);
    rmSync(originals.to, { recursive: true, force: true });
    for (const folder of workFolders) {
      const made = existing.includes(folder) ? pathsIn(folder, (name) => name !== PARKED) : [folder];
      for (const path of made) rmSync(path, { recursive: true, force: true });
    }
    for (const folder of existing) {
      moveEntries(join(folder, PARKED), folder);
      rmSync(join(folder, PARKED), { recursive: true, force: true });
    }
  }, action);
}

function restore(path: string, bytes: Buffer | undefined): void {
  if (!bytes) {
    rmSync(path, { force: true });
  } else if (!readBytes(path)?.equals(bytes)) {
    mkdirSync(join(path, '..'), { recursive: true });
    writeFileSync(path, bytes);
  }
}

function moveEntries(from: string, to: string): void {
  const names = listFolder(from).filter((name) => name !== PARKED);
  mkdirSync(to, { recursive: true });
  for (const name of names) {
    // A run that was killed may have left its own there.
    rmSync(join(to, name), { recursive: true, force: true });
    renameSync(join(from, name), join(to, name));
  }
}

function filesBelow(folder: string): string[] {
  return pathsIn(folder).flatMap((path) => (isFolder(path) ? filesBelow(path) : path));
}
