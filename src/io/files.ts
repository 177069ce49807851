import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readFileSync,
  readSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { codeOf, InputError, reasonOf, UserError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { decodeForEditing, decodeLoosely, decodeText, type EditableText } from './decode.js';
import { displayPath, isFile, realPath } from './paths.js';

/** The file's bytes, or undefined when there is no such file. */
export function readBytes(file: string): Buffer | undefined {
  let problem: string;
  try {
    const stats = statSync(file, { throwIfNoEntry: false });
    if (!stats) return undefined;
    if (stats.isDirectory()) problem = 'this is a folder, not a file';
    else if (stats.isCharacterDevice() || stats.isBlockDevice()) problem = 'this is a device, not a file';
    else {
      const bytes = stats.isFile() ? stats.size <= LIMITS.fileBytes && readFileSync(file) : readPipe(file);
      if (bytes) return bytes;
      problem = `the file is larger than ${LIMITS.fileBytes >> 20} MB, the limit`;
    }
  } catch (error) {
    if (codeOf(error) === 'ENOTDIR') return undefined;
    problem = `the file cannot be read: ${reasonOf(error)}`;
  }
  throw new InputError(displayPath(file), undefined, problem);
}

/** A pipe does not tell its size, so it is read until the limit is passed. Undefined when it is. */
function readPipe(file: string): Buffer | undefined {
  const descriptor = openSync(file, 'r');
  try {
    const buffer = Buffer.alloc(1 << 16);
    const chunks = [] as Buffer[];
    for (let size = 0; size <= LIMITS.fileBytes;) {
      const count = readSync(descriptor, buffer);
      if (!count) return Buffer.concat(chunks);
      chunks.push(Buffer.from(buffer.subarray(0, count)));
      size += count;
    }
    return undefined;
  } finally {
    closeSync(descriptor);
  }
}

const END_BYTES = 4 << 20;

/** The last few megabytes of a log, as UTF-8. Undefined when there is no such file. */
export function readEnd(file: string): Buffer | undefined {
  if (!isFile(file)) return undefined;
  const { size } = statSync(file);
  const buffer = Buffer.alloc(Math.min(size, END_BYTES));
  const descriptor = openSync(file, 'r');
  try {
    readSync(descriptor, buffer, { position: size - buffer.length });
  } finally {
    closeSync(descriptor);
  }
  // Windows PowerShell redirects output as UTF-16.
  const text = decodeLoosely(buffer);
  return Buffer.from(size > END_BYTES ? text.slice(text.indexOf('\n') + 1) : text);
}

export function readText(file: string): string | undefined {
  const bytes = readBytes(file);
  return bytes && decodeText(bytes, displayPath(file));
}

/** For a file that another program may keep: empty where there is none, or where a folder has its name. */
export function readIfFile(path: string): string {
  return isFile(path) ? (readText(path) ?? '') : '';
}

export function requireText(file: string, advice = 'Check the path.'): string {
  const text = readText(file);
  if (text === undefined) throw new InputError(displayPath(file), undefined, 'there is no such file', advice);
  return text;
}

/** Replaces a file in one step, so that a kill or a full disk leaves the old content whole. */
export function writeAtomically(path: string, content: string | Buffer, { durable = true } = {}): void {
  writeTogether(new Map([[path, content]]), { durable });
}

export interface WriteOptions {
  readonly durable?: boolean;
  /** Called once all contents are on the disk. If it throws, no file is replaced. */
  readonly beforeReplacing?: () => void;
}

/** Writes each content beside its file first, and replaces the files only when there has been room for all of them. */
export function writeTogether(
  contents: ReadonlyMap<string, string | Buffer>,
  { durable = true, beforeReplacing }: WriteOptions = {},
): void {
  const suffix = `.${process.pid}-${Math.random().toString(36).slice(2)}.tmp`;
  const waiting = new Set<string>();
  try {
    for (const [path, content] of contents) {
      explainFailedWrite(path, () => {
        const stats = existsSync(path) ? statSync(path) : undefined;
        // Such as /dev/stdout, which must be written to and not replaced.
        if (stats && !stats.isFile()) {
          writeFileSync(path, content);
          return;
        }
        const file = realPath(path);
        mkdirSync(dirname(file), { recursive: true });
        const descriptor = openSync(file + suffix, 'wx', stats?.mode);
        waiting.add(file);
        try {
          writeFileSync(descriptor, content);
          if (durable) fsyncSync(descriptor);
        } finally {
          closeSync(descriptor);
        }
      });
    }
    beforeReplacing?.();
    for (const file of waiting) {
      explainFailedWrite(file, () => renameSync(file + suffix, file));
      waiting.delete(file);
    }
  } finally {
    for (const file of waiting) rmSync(file + suffix, { force: true });
  }
}

function explainFailedWrite(path: string, write: () => void): void {
  try {
    write();
  } catch (error) {
    throw new UserError(`Could not write ${displayPath(path)}: ${reasonOf(error)}. Its old content is untouched.`);
  }
}

export function readEditable(file: string): EditableText {
  const editable = decodeForEditing(readBytes(file) ?? Buffer.alloc(0));
  if (editable) return editable;
  throw new InputError(displayPath(file), undefined, 'PyGuard cannot write its encoding', 'Save it as UTF-8.');
}
