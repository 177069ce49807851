import { readdirSync, readFileSync } from 'node:fs';
import { sep } from 'node:path';
import { decodeLoosely } from '../io/decode.js';
import { escapeRegExp } from '../io/syntax.js';
import type { Import } from '../model/upstream.js';
import { isWithin, topLevel } from '../packaging/module.js';

const NOT_SOURCE = /^(?:\..*|node_modules|__pycache__|site-packages|build|dist)$/;
const STRINGS_AND_COMMENTS = /#.*|"""[^]*?(?:"""|$)|'''[^]*?(?:'''|$)|"(?:\\.|[^"\\\n])*"?|'(?:\\.|[^'\\\n])*'?/g;

/** The project's Python files, from its folder. Environments inside it and links are passed over. */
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

/** The imports of these modules and of what is inside them, or all imports. Files are read as text, never run. */
export function findImports(project: string, modules?: readonly string[], files = sourceFiles(project)): Import[] {
  if (modules?.length === 0) return [];
  const tops = (modules ?? []).map((name) => escapeRegExp(topLevel(name)));
  const mayImport = new RegExp(String.raw`(?:import|from|,)[ \t]+(?:${tops.join('|')})\b`);
  const isWanted = ({ module }: Import): boolean => modules?.some((name) => isWithin(module, name)) ?? true;
  return files.toSorted().flatMap((file) => {
    const text = readSource(project + sep + file);
    return mayImport.test(text) ? importsIn(text, file).filter(isWanted) : [];
  });
}

function readSource(path: string): string {
  try {
    const text = readFileSync(path, 'utf8');
    return /^[^\n]*[\0\r]/.test(text.slice(0, 200)) ? decodeLoosely(readFileSync(path)) : text;
  } catch {
    return '';
  }
}

export function importsIn(source: string, file: string): Import[] {
  const end = source.indexOf('\n', source.lastIndexOf('import'));
  const lines = (end < 0 ? source : source.slice(0, end))
    .replace(STRINGS_AND_COMMENTS, (found) => (found.includes('\n') ? found.replace(/[^\n]+/g, '') : ''))
    .split('\n');
  return lines.flatMap((line, index) => {
    const [, parent, list] =
      (line.includes('import') && /^\s*(?:from\s+(\w[\w.]*)\s+)?import\b([^;]*)/.exec(line)) || [];
    if (list === undefined) return [];
    const names = list.split(',').flatMap((part) => /[\w.]+/.exec(part)?.[0] ?? []);
    const modules = parent ? (names.length ? names.map((name) => `${parent}.${name}`) : [parent]) : names;
    return modules.map((module) => ({ file, line: index + 1, module, guarded: isGuarded(lines, index) }));
  });
}

function isGuarded(lines: readonly string[], index: number): boolean {
  const indentOf = (line = ''): number => line.search(/[^\s\uFEFF]/);
  let indent = indentOf(lines[index]);
  for (let above = index - 1; above >= 0 && indent > 0; above--) {
    const outer = indentOf(lines[above]);
    if (outer < 0 || outer >= indent) continue;
    if (/^\s*(?:try|except|if|elif|else|with)\b/.test(lines[above] ?? '')) return true;
    indent = outer;
  }
  return false;
}
