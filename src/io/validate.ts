import * as v from 'valibot';
import { didYouMean } from '../base/suggestions.js';
import { truncate } from '../base/text.js';
import { redactUrls } from '../base/urls.js';

/** Why a value does not match its schema, in words for the user. */
export interface Mismatch {
  readonly path: readonly unknown[];
  /** The text of the wrong value, where it is a word out of a list. */
  readonly word?: string;
  readonly problem: string;
  readonly advice: string;
}

const TYPES: Readonly<Record<string, string>> = {
  array: 'a list',
  boolean: 'true or false',
  number: 'a number',
  string: 'text (put it in quotes)',
};

export function validate<S extends v.GenericSchema>(
  schema: S,
  value: unknown,
  fail: (misfit: Mismatch) => Error,
): v.InferOutput<S> {
  const result = v.safeParse(schema, value, { abortEarly: true });
  if (result.success) return result.output;
  throw fail(explain(result.issues[0], [], schema));
}

function explain(issue: v.BaseIssue<unknown>, outer: readonly unknown[], root: v.GenericSchema): Mismatch {
  const path = [...outer, ...(issue.path ?? []).map(({ key }) => key)];
  const inner = issue.issues?.find((candidate) => candidate.path || candidate.kind === 'validation');
  if (inner) return explain(inner, path, root);
  const name = truncate(path.map(String).join('.'), 200) || 'the content';
  if (issue.expected === 'never') {
    const advice = didYouMean(String(issue.input), keysAt(root, path.slice(0, -1)));
    return { path, problem: `${name} is not a known key`, advice };
  }
  if (issue.input === undefined) return { path, problem: `${name} is missing`, advice: '' };
  if (issue.type === 'picklist') {
    const word = typeof issue.input === 'string' ? truncate(redactUrls(issue.input), 40) : issue.received;
    const choices = issue.expected?.match(/[\w-]+/g) ?? [];
    const all = choices.length <= 12 ? ` The choices are ${choices.join(', ')}.` : '';
    return { path, word, problem: `${name} cannot be "${word}"`, advice: didYouMean(word, choices) + all };
  }
  const expected = TYPES[issue.type] ?? (/object|record/.test(issue.type) ? 'a table' : issue.expected);
  const problem = issue.message.startsWith('expected') ? issue.message : `expected ${expected ?? 'another value'}`;
  return { path, problem: `${name}: ${problem}`, advice: '' };
}

/** The parts of valibot's schemas through which a path leads. */
interface Shape {
  readonly entries?: Readonly<Record<string, Shape>>;
  readonly wrapped?: Shape;
  readonly options?: readonly Shape[];
  readonly item?: Shape;
  readonly value?: Shape;
}

function keysAt(schema: object | undefined, path: readonly unknown[]): string[] {
  const { entries, wrapped, options, item, value } = (schema ?? {}) as Shape;
  if (!schema) return [];
  if (wrapped) return keysAt(wrapped, path);
  if (options) return options.flatMap((option) => keysAt(option, path));
  if (!path.length) return Object.keys(entries ?? {});
  return keysAt(entries?.[String(path[0])] ?? item ?? value, path.slice(1));
}
