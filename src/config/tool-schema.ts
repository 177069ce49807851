import * as v from 'valibot';
import { patternSchema } from '../base/user-regexp.js';

const SYSTEMS = ['linux', 'macos', 'windows'] as const;

export const toolName = v.pipe(
  v.string(),
  v.regex(/^\w[\w.+-]*$/, 'expected the name of a command on PATH, without a folder'),
);

/** A settings file must not point a tool at files outside the repository. */
const argument = v.pipe(
  v.string(),
  v.check(
    (text) => !/(?:^-?\w?|[=@])(?:[\\/~]|[a-z]:\\)(?![a-z?]$)|(?:^|[\\/=])\.\.(?:[\\/]|$)/i.test(text),
    'expected an argument that names no path outside the project',
  ),
);

const toolTable = v.strictObject({
  version: v.optional(v.string()),
  args: v.optional(v.array(argument)),
  pattern: v.optional(patternSchema),
  scheme: v.optional(v.picklist(['semver', 'pep440', 'exact', 'presence'])),
  'exit-codes': v.optional(v.array(v.pipe(v.number(), v.integer()))),
  os: v.optional(v.array(v.picklist(SYSTEMS))),
  /** A text that the tool's output must have, such as OpenJDK. */
  flavor: v.optional(v.string()),
  optional: v.optional(v.boolean()),
  tags: v.optional(v.array(v.string())),
});

/** A range alone, or a table. */
export const toolSchema = v.union([v.string(), toolTable], 'expected a range in quotes, or a table');

export type Tool = Readonly<v.InferOutput<typeof toolTable>>;
