import * as v from 'valibot';

/** The type of an option: its schema, and how to parse it from a flag, an input or an environment variable. */
export interface ValueType<T> {
  readonly schema: v.GenericSchema<unknown, T>;
  /** The name of its value in the help, such as FILE. A switch has none. */
  readonly placeholder?: string;
  readonly isList?: true;
  readonly fromText: (text: string) => unknown;
}

const asIs = (text: string): string => text;
export const word = v.pipe(v.string(), v.minLength(1, 'expected some text'));

export function text(placeholder: string, schema: v.GenericSchema<unknown, string> = word): ValueType<string> {
  return { schema, placeholder, fromText: asIs };
}

export function choice<const T extends string>(choices: readonly T[]): ValueType<T> {
  return { schema: v.picklist(choices), placeholder: choices.join('|'), fromText: asIs };
}

/** Items are separated by commas or newlines, except inside the braces of a glob. */
export function list<T>(placeholder: string, item: v.GenericSchema<unknown, T>): ValueType<readonly T[]> {
  const fromText = (value: string): string[] =>
    (value.match(/(?:\{[^{}]*\}|[^,\n])+/g) ?? []).map((part) => part.trim()).filter(Boolean);
  return { schema: v.array(item), placeholder: `${placeholder},…`, isList: true, fromText };
}

const SWITCH = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
]);

export function parseSwitch(text: string): boolean | undefined {
  return SWITCH.get(text.toLowerCase());
}

export const toggle: ValueType<boolean> = {
  schema: v.boolean(),
  fromText: (value) => parseSwitch(value) ?? value,
};

/** A value that can only be written in a settings file. */
export function structured<T>(schema: v.GenericSchema<unknown, T>): ValueType<T> {
  return { schema, fromText: asIs };
}

const UNIT_SECONDS: Readonly<Record<string, number>> = { s: 1, m: 60, h: 3600, d: 86_400, w: 604_800 };
const DURATION = /^(\d{1,6}) ?(s|seconds?|m|minutes?|h|hours?|d|days?|w|weeks?)$/;
const NEEDS_UNIT = 'expected a time with its unit, such as 90s, 30m, 24h, 7d or 2w';

export const duration = text('TIME', v.pipe(v.string(NEEDS_UNIT), v.regex(DURATION, NEEDS_UNIT)));

export function isDuration(text: string): boolean {
  return DURATION.test(text);
}

export function secondsOf(time: string): number {
  const [, count, unit = ''] = DURATION.exec(time) ?? [];
  return Number(count) * (UNIT_SECONDS[unit.charAt(0)] ?? NaN);
}
