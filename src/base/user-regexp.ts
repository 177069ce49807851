import * as v from 'valibot';

/** Python's spelling of a named group works too. */
export function toRegExp(pattern: string): RegExp {
  return new RegExp(pattern.replaceAll('(?P<', '(?<'), 'm');
}

export const patternSchema = v.pipe(
  v.string(),
  v.check((pattern) => {
    try {
      return toRegExp(pattern).source !== '';
    } catch {
      return false;
    }
  }, 'expected a regular expression'),
);
