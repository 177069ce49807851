// Looks things up in the files of a release, as text. Nothing is imported or run.
import type { SourceFile } from '../trials/releases.js';

export type Files = readonly SourceFile[];

/** A docstring or a comment often tells of a name that is gone. */
const DOCUMENTATION = /"""[^]*?"""|#.*/g;

export const sourcesIn = (files: Files): Files => files.filter(({ path }) => path.endsWith('.py'));

export const codeOf = ({ read }: SourceFile): string => read().replace(DOCUMENTATION, '');

function filesAt(module: string, files: Files, ending: RegExp): Files {
  const start = module.replaceAll('.', '/');
  return files.filter(({ path }) => path.startsWith(start) && ending.test(path.slice(start.length)));
}

/** Every file of a module or a package, compiled ones too. */
export const filesOfModule = (module: string, files: Files): Files => filesAt(module, files, /^[./]/);

/** The file that runs when a module is imported. */
export const sourceOfModule = (module: string, files: Files): Files => filesAt(module, files, /^(?:\/__init__)?\.py$/);

export function moduleOf(path: string): string {
  return path.replace(/(?:\/__init__)?\.py$/, '').replaceAll('/', '.');
}

/** The files whose code has this name. The name after another module's dot does not count. */
export function mentioning(name: string, files: Files): Files {
  const word = new RegExp(String.raw`(?:(?<![.\w])|\b(?:self|cls)\.)${name}\b`);
  return files.filter((file) => file.read().includes(name) && word.test(codeOf(file)));
}

/** The text of a class at the top level of a file. */
export function bodyOfClass(type: string, { read }: SourceFile): string | undefined {
  const text = read();
  const start = text.search(new RegExp(String.raw`^class ${type}\b`, 'm'));
  if (start < 0) return undefined;
  // A long string in a class can have lines that are not indented.
  const length = text.slice(start).search(/\n(?:class|def|async def) /);
  return text.slice(start, length < 0 ? undefined : start + length);
}

export function definesMember(name: string, text = ''): boolean {
  return new RegExp(String.raw`(?:def ${name}\(|(?:^ +|self\.)${name}(?::[^=\n]*)? *=[^=])`, 'm').test(text);
}

export interface Signature {
  readonly path: string;
  /** The class that it is a method of. */
  readonly type?: string;
  /** The text between its parentheses, without the brackets of annotations. */
  readonly parameters: string;
}

export function signaturesOf(called: string, files: Files): Signature[] {
  const signature = new RegExp(String.raw`def ${called}\(([^]{0,5000}?)\)(?: *->[^:\n]{0,200})?:`, 'g');
  return sourcesIn(files).flatMap(({ path, read }) => {
    const text = read();
    return [...text.matchAll(signature)].map(({ 1: list = '', index }) => {
      const isIndented = /\s/.test(text.charAt(text.lastIndexOf('\n', index) + 1));
      const start = text.lastIndexOf('\nclass ', index) + 1;
      const type = isIndented ? /^class (\w+)/.exec(text.slice(start, start + 200))?.[1] : undefined;
      return { path, type, parameters: list.replace(/\[[^=]{0,200}\]/g, '') };
    });
  });
}

/** One parameter with its annotation and its default. */
export function parameterNamed(name: string, { parameters }: Signature): string | undefined {
  return new RegExp(String.raw`(?:^|[\s,])${name}\b[^,]{0,200}`).exec(parameters)?.[0];
}
