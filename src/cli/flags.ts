import { UserError } from '../base/errors.js';
import { didYouMean } from '../base/suggestions.js';
import { helpInCommand } from '../config/option-help.js';
import { option, type OptionName } from '../config/options.js';
import { parseSwitch } from '../config/values.js';
import { FORMATS } from '../report/formats/format-table.js';

export interface Flag {
  /** Absent for a switch. */
  readonly placeholder?: string;
  readonly help: string;
  /** The help shows and describes such a switch in its `--no-` form. */
  readonly isOnByDefault?: boolean;
  /** Its values add up when it is given several times. Otherwise the last one counts. */
  readonly repeatable?: boolean;
}

export const DEFAULT_FORMAT = 'text';

export function formatHelp(formats: readonly string[]): string {
  return `One of ${formats.join(', ')}. Default: ${DEFAULT_FORMAT}`;
}

/** Flags that steer one command, and are not settings. */
const COMMAND_FLAGS = {
  format: { placeholder: 'FORMAT', help: formatHelp(Object.keys(FORMATS)) },
  output: { placeholder: 'FILE', help: 'Write the result to a file, not to standard output.' },
  report: {
    placeholder: 'FORMAT=FILE',
    help: 'Also write the report in another format. Repeatable.',
    repeatable: true,
  },
  from: {
    placeholder: 'FILE',
    help: 'Take the snapshots from JSON reports or snapshots made in CI: files, folders or globs.',
    repeatable: true,
  },
  ci: {
    placeholder: 'SYSTEM',
    help: 'One of github, gitlab, circleci, azure, bitbucket, jenkins, buildkite. Found by itself when not given.',
  },
  with: {
    placeholder: 'REQUIREMENT',
    help: "Resolve with this requirement in place of the project's own. Repeatable.",
    repeatable: true,
  },
  suspects: { placeholder: 'PACKAGE,…', help: 'Continue with the packages that an earlier search had left to try.' },
  schedule: { help: 'Write a daily GitHub workflow that reports new releases in a tracking issue.' },
  'pre-releases': { help: 'Write a daily GitHub workflow that tests pre-releases and keeps a tracking issue.' },
  job: {
    placeholder: 'NAME',
    help: 'A job to watch, as NAME or FILE:NAME. Repeatable. Without it, init takes the likeliest test job.',
    repeatable: true,
  },
  weekly: { help: 'Try the newest releases once a week, and not every day.' },
  remove: { help: 'Take out what init has added to your jobs, and its own workflow.' },
  standalone: { help: "Write a workflow of its own, and leave the project's test job alone." },
  apply: {
    help: 'Make the changes. Without it, restore prints its plan, and init prints its changes to your jobs as a patch.',
  },
  conda: { help: "Print match specs for conda's pinned packages, in place of pip's constraints." },
  verbose: { help: 'Say what is being done, on standard error.' },
} as const satisfies Record<string, Flag>;

export type FlagName = OptionName | keyof typeof COMMAND_FLAGS;

/** The values of `COMMAND_FLAGS`, under the names that commander gives them. */
export interface CommandFlags {
  readonly format?: string;
  readonly output?: string;
  readonly report?: readonly string[];
  readonly from?: readonly string[];
  readonly ci?: string;
  readonly with?: readonly string[];
  readonly suspects?: string;
  readonly schedule?: boolean;
  readonly preReleases?: boolean;
  readonly job?: readonly string[];
  readonly weekly?: boolean;
  readonly remove?: boolean;
  readonly standalone?: boolean;
  readonly apply?: boolean;
  readonly conda?: boolean;
  readonly verbose?: boolean;
}

export function flag(name: FlagName, command = ''): Flag {
  if (name in COMMAND_FLAGS) return COMMAND_FLAGS[name as keyof typeof COMMAND_FLAGS];
  const { type, default: defaultValue } = option(name as OptionName);
  return {
    placeholder: type.placeholder,
    help: helpInCommand(name as OptionName, command),
    isOnByDefault: defaultValue === true,
    repeatable: type.isList,
  };
}

/**
 * Covers two things that commander does not. A switch may have a value, as in `--smoke=false`. And a flag whose value
 * was forgotten must not swallow the flag after it.
 */
export function normalizeFlags(args: readonly string[], names: readonly FlagName[]): string[] {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  const normalized = args.slice(0, end).flatMap((arg, index) => {
    const [, negation, typedName, value] = /^--(no-)?([\w-]+)(?:=(.*))?$/s.exec(arg) ?? [];
    const name = names.find((known) => known === typedName);
    if (!name) return arg;
    const { placeholder } = flag(name);
    if (placeholder) {
      const lacksValue = !negation && value === undefined && (args[index + 1] ?? '--').startsWith('--');
      if (lacksValue) throw new UserError(`--${name} needs a value (${placeholder}).`);
      return arg;
    }
    if (value === undefined) return arg;
    // As with inputs and environment variables, an empty value counts as not given.
    if (!value.trim()) return [];
    const isOn = parseSwitch(value.trim());
    if (isOn === undefined) throw new UserError(`--${name}: expected true or false.`);
    return isOn === !negation ? `--${name}` : `--no-${name}`;
  });
  return [...normalized, ...args.slice(end)];
}

export function oneOf<T extends string>(value: string, choices: readonly T[], name: FlagName): T {
  const found = choices.find((choice) => choice === value);
  if (found) return found;
  throw new UserError(
    `--${name} cannot be "${value}". ${didYouMean(value, choices)} The choices are ${choices.join(', ')}.`,
  );
}
