import * as v from 'valibot';

/** It becomes part of a file's name. */
export const environmentName = v.pipe(
  v.string(),
  v.regex(/^\w[\w.+ -]{0,99}$/, 'expected a name of letters, digits, spaces, dots, + and -'),
);
