import { runInNewContext } from 'node:vm';
import picomatch from 'picomatch';
import { UserError } from './errors.js';
import { truncate } from './text.js';

const MAX_ALTERNATIVES = 1000;
/** With more stars than this, a regular expression can take very long to find that a name does not match. */
const HARMLESS_STARS = 3;

export function isGlob(pattern: string): boolean {
  return /[*?[{]/.test(pattern);
}

/**
 * A glob as picomatch and tinyglobby must be given it. PyGuard's globs know `*`, `?`, `[]` and `{}`, so the characters
 * of the libraries' further syntax are escaped, and `[!a]` gets their spelling.
 */
export function toLibraryGlob(glob: string): string {
  const groups = glob.match(/\{[^{}]*\}/g) ?? [];
  if (groups.reduce((count, group) => count * group.split(',').length, 1) > MAX_ALTERNATIVES) {
    throw new UserError(`The glob ${truncate(glob, 60)} has more than ${MAX_ALTERNATIVES} alternatives, the limit.`);
  }
  return glob.replace(/\[[^\]]{1,100}\]|[()|+@!"\\^$[\]]/g, (token) =>
    token.length > 1 ? token.replace(/^\[!/, '[^') : `\\${token}`,
  );
}

/** Matches names against globs. A name can be a path, and `*` matches its slashes and leading dots too. */
export function nameMatcher(globs: readonly string[]): (name: string) => boolean {
  const matchers = globs.map(compile);
  return (name) => matchers.some((matches) => matches(asPlainName(name)));
}

/** picomatch gives slashes and leading dots a meaning, so both are hidden from it. */
function asPlainName(text: string): string {
  return `_${text.replaceAll('/', '\uE000').replaceAll('\\', '\uE001')}`;
}

function compile(glob: string): (name: string) => boolean {
  const options = { literalBrackets: false, fastpaths: false };
  const pattern = picomatch.makeRe(toLibraryGlob(asPlainName(glob).replace(/\*+/g, '*')), options);
  if ((glob.match(/\*+/g) ?? []).length <= HARMLESS_STARS) return (name) => pattern.test(name);
  return (name) => {
    try {
      return runInNewContext('pattern.test(name)', { pattern, name }, { timeout: 1000 }) as boolean;
    } catch {
      throw new UserError(`The glob ${truncate(glob, 60)} did not finish within a second, the limit. Use fewer stars.`);
    }
  };
}
