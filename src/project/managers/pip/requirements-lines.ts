import { tooManyPackages } from '../../../base/errors.js';
import { LIMITS } from '../../../base/limits.js';
import { refuseConflictMarkers, refuseLongLines } from '../../../io/syntax.js';

/** A logical line of a requirements file: continuations joined, and its comment and hashes taken off. */
export interface RequirementsLine {
  readonly line: number;
  /** The long name of the option that the line starts with, such as `requirement` for `-r`. */
  readonly option?: string;
  readonly value: string;
  /** Its own comment and the indented ones below it, where compilers write `via`. */
  comments: string;
}

const SHORT: Readonly<Record<string, string>> = {
  r: 'requirement',
  c: 'constraint',
  e: 'editable',
  i: 'index-url',
  f: 'find-links',
};

export function requirementsLines(text: string, file: string): RequirementsLine[] {
  refuseConflictMarkers(text, file);
  refuseLongLines(text, file);
  const result: RequirementsLine[] = [];
  let pending = '';
  let start = 0;
  for (const [index, raw] of `${text}\n`.split('\n').entries()) {
    if (!pending) start = index + 1;
    const hash = raw.search(/(?:^|\s)#/);
    const code = hash < 0 ? raw : raw.slice(0, hash);
    if (code.endsWith('\\')) {
      pending += code.slice(0, -1);
      continue;
    }
    const content = (pending + code).trim();
    const comments = hash < 0 ? '' : raw.slice(hash);
    const previous = result.at(-1);
    if (content) result.push({ line: start, comments, ...splitOption(content) });
    else if (previous && /^\s/.test(raw)) previous.comments += comments;
    if (result.length > LIMITS.listedPackages) throw tooManyPackages(file);
    pending = '';
  }
  return result;
}

function splitOption(content: string): Pick<RequirementsLine, 'option' | 'value'> {
  const [head = '', long, short] = /^--([\w-]+)[=\s]*|^-(\w)\s*/.exec(content) ?? [];
  const value = content
    .slice(head.length)
    .replace(/\s--[a-z][^]*/, '')
    .trim();
  return {
    option: long ?? (short && (SHORT[short] ?? short)),
    value: head ? value.replace(/^(["'])(.*)\1$/, '$2') : value,
  };
}

/** Turns pip's own spellings of a named source, `URL#egg=name` and a wheel's path, into PEP 508's `name @ URL`. */
export function asPep508(value: string): string {
  if (/^[\w.-]+\s*(?:\[[^\]]*\]\s*)?@(?![\w.-]+:[^/])/.test(value) || !/^\S*(?:[/\\]|\.whl)/.test(value)) return value;
  const [url = '', ...marker] = value.split(/;\s/);
  const name =
    /[#&]egg=([\w.-]+(?:\[[^\]]*\])?)/.exec(url)?.[1] ?? /^(\w+)-\d.*\.whl/.exec(url.split(/[/\\]/).at(-1) ?? '')?.[1];
  return name ? `${name} @ ${url.trim()}${marker.length ? ` ; ${marker.join('; ')}` : ''}` : value;
}
