import {
  constants,
  copyFileSync,
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
} from 'node:fs';
import { join, sep } from 'node:path';
import { codeOf } from '../base/errors.js';
import { isFile, isFolder, listFolder, realPath } from '../io/paths.js';
import { topLevel } from '../packaging/module.js';

// Copies installed files into a trial environment. A hard link is ten times as fast, but a test that wrote to a linked
// file would change the user's environment. So files are linked only where that is guarded against, or nothing edits them.

/** Python replaces bytecode by renaming. */
const NEVER_EDITED = /\.pyc$/;

/** With `link`, every file is linked where the file system allows it. */
export type CopyMode = 'link' | 'copy';

/** pytest's bytecode holds the path of the file that it was made from. */
const PYTEST_BYTECODE = /-pytest-[^/]*\.pyc$/;

export function copyFolder(
  from: string,
  to: string,
  mode: CopyMode,
  isSkipped: (name: string) => boolean = () => false,
): void {
  mkdirSync(to, { recursive: true });
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    if (isSkipped(entry.name) || PYTEST_BYTECODE.test(entry.name)) continue;
    const source = `${from}${sep}${entry.name}`;
    const target = `${to}${sep}${entry.name}`;
    if (entry.isDirectory()) copyFolder(source, target, mode);
    else if (entry.isFile()) copyFile(source, target, mode);
    else if (isFile(source)) copyFile(realPath(source), target);
    // Such a link leads to the source tree of an editable install.
    else if (isFolder(source) && !existsSync(target)) symlinkSync(realPath(source), target, 'junction');
  }
}

/** The target must not exist, since it may be a link to one of the user's files. An existing one is left as it is. */
export function copyFile(source: string, target: string, mode: CopyMode = 'copy'): void {
  try {
    if ((mode === 'link' || NEVER_EDITED.test(source)) && tryLink(source, target)) return;
    copyFileSync(source, target, constants.COPYFILE_EXCL | constants.COPYFILE_FICLONE);
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return;
    throw error;
  }
  if (!source.endsWith('.py')) return;
  // Bytecode is valid only while its source has the same time.
  const { atimeMs, mtimeMs } = statSync(source);
  utimesSync(target, atimeMs / 1000, Math.floor(mtimeMs / 1000));
}

/** Linking fails across file systems. */
function tryLink(source: string, target: string): boolean {
  try {
    linkSync(source, target);
    return true;
  } catch {
    return false;
  }
}

/** Copies the bytecode that a source folder has for these of its modules, in place of any that `to` has. */
export function copyBytecode(from: string, to: string, modules: ReadonlySet<string>): void {
  const names = listFolder(join(from, '__pycache__')).filter(
    (name) => modules.has(topLevel(name)) && !PYTEST_BYTECODE.test(name),
  );
  if (names.length) mkdirSync(join(to, '__pycache__'), { recursive: true });
  for (const name of names) {
    rmSync(join(to, '__pycache__', name), { force: true });
    copyFile(join(from, '__pycache__', name), join(to, '__pycache__', name));
  }
}
