// A tool's trial runs in the project's folder, and must leave that as the job has it.
import { mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import type { Log } from '../base/runtime.js';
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
  /** Gets what a file has before it is put back. A person may have saved an edit there during the trial. */
  readonly onReplace: (path: string, bytes: Buffer) => void;
}

const PARKED = '.pyguard-kept';

export function keepingProject<T>(
  { locks, workFolders, originals, onReplace }: KeptProject,
  action: () => Promise<T>,
): Promise<T> {
  const contents = new Map(locks.map((path) => [path, readBytes(path)]));
  const existing = workFolders.filter(isFolder);
  for (const folder of existing) moveEntries(folder, join(folder, PARKED));
  return withCleanUp(() => {
    for (const copy of filesBelow(originals.to)) {
      contents.set(join(originals.of, relative(originals.to, copy)), readBytes(copy));
    }
    for (const [path, bytes] of contents) restore(path, bytes, onReplace);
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

function restore(path: string, bytes: Buffer | undefined, onReplace: KeptProject['onReplace']): void {
  const present = readBytes(path);
  if (bytes && present?.equals(bytes)) return;
  if (present) onReplace(path, present);
  if (bytes) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, bytes);
  } else {
    rmSync(path, { force: true });
  }
}

/** Keeps each replaced content in a folder that outlasts the run, and says where. */
export function replacementKeeper(repository: string, log: Log): KeptProject['onReplace'] {
  const counts = new Map<string, number>();
  let folder: string | undefined;
  return (path, bytes) => {
    const name = relative(repository, path);
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    folder ??= mkdtempSync(join(tmpdir(), 'pyguard-replaced-'));
    const copy = join(folder, `${name}.${count}`);
    mkdirSync(dirname(copy), { recursive: true });
    writeFileSync(copy, bytes);
    if (count === 1) {
      log.warn(
        `A trial has changed ${name}, so PyGuard puts it back. If you edit it meanwhile, your version is kept in ${dirname(copy)}.`,
      );
    }
  };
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
