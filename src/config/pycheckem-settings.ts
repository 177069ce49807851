import { dictionary, unique, type Table } from '../base/collections.js';
import { at, texts } from '../project/lenient.js';

/** What `[tool.pycheckem]` leaves out of a comparison, as globs for `ignore`, and its patterns that no glob can express. */
export function pycheckemIgnores(pyproject: Table | undefined): { ignore: string[]; untranslated: string[] } {
  const listed = (key: string): string[] => texts(at(pyproject, 'tool', 'pycheckem', key));
  const patterns = listed('ignore_patterns');
  return {
    ignore: unique([
      ...listed('ignore_packages'),
      ...listed('ignore_env_vars'),
      ...patterns.flatMap((pattern) => toGlob(pattern) ?? []),
    ]),
    untranslated: patterns.filter((pattern) => toGlob(pattern) === undefined),
  };
}

const GLOB_TOKENS = dictionary(
  Object.entries({
    '.*': '*',
    '.+': '?*',
    '.': '?',
    '\\.': '.',
    '\\-': '-',
    '\\d': '[0-9]',
    '(?:': '{',
    '(': '{',
    '|': ',',
    ')': '}',
  }),
);

/** pycheckem matches a regular expression against the whole name. */
function toGlob(pattern: string): string | undefined {
  const bare = pattern.replace(/^\^|\$$/g, '');
  const grouped = bare.replace(/\([^()]*\)/g, '').includes('|') ? `(${bare})` : bare;
  const tokens = grouped.match(/\.[*+]|\\.|\(\?:|\[[\w-]+\]|[^]/g) ?? [];
  const parts = tokens.map((token) => GLOB_TOKENS[token] ?? (/^(?:[\w-]|\[.+\])$/.test(token) ? token : undefined));
  return parts.includes(undefined) ? undefined : parts.join('').replace(/\{([^{},]*)\}/g, '$1');
}
