import { readdirSync, readFileSync } from 'node:fs';
import { sep } from 'node:path';
import { decodeLoosely } from '../io/decode.js';

const NOT_SOURCE = /^(?:\..*|node_modules|__pycache__|site-packages|build|dist)$/;

/** The project's Python files, from its folder. Environments inside it and links are skipped. */
export function sourceFiles(project: string, folder = ''): string[] {
  let entries;
  try {
    entries = readdirSync(project + sep + folder, { withFileTypes: true });
  } catch {
    return [];
  }
  if (folder && entries.some(({ name }) => name === 'pyvenv.cfg' || name === 'conda-meta')) return [];
  return entries.flatMap((entry) => {
    if (entry.isDirectory()) return NOT_SOURCE.test(entry.name) ? [] : sourceFiles(project, `${folder}${entry.name}/`);
    return entry.isFile() && entry.name.endsWith('.py') ? folder + entry.name : [];
  });
}

/** The text of a source file, which is empty when the file cannot be read. */
export function readSource(path: string): string {
  try {
    return decodeLoosely(readFileSync(path));
  } catch {
    return '';
  }
}
