import { parseArgs } from 'node:util';
import { option, type OptionName } from '../config/options.js';
import { FORMATS } from '../formats/formats.js';
import { UserError } from '../model/errors.js';
import { didYouMean } from '../model/nearest.js';

export interface Flag {
  /** Absent for a switch. */
  readonly placeholder?: string;
  readonly help: string;
}

/** Flags that steer one command, and are not settings. */
const COMMAND_FLAGS = {
  format: { placeholder: 'FORMAT', help: `One of ${Object.keys(FORMATS).join(', ')}. Default: text.` },
  output: { placeholder: 'FILE', help: 'Write the result to a file, not to standard output.' },
  report: { placeholder: 'FORMAT=FILE', help: 'Also write the report in another format. Repeatable.' },
  from: {
    placeholder: 'FILE',
    help: 'Take the snapshots from JSON reports or snapshots made in CI: files, folders or globs.',
  },
  ci: {
    placeholder: 'SYSTEM',
    help: 'One of github, gitlab, circleci, azure, bitbucket, jenkins, buildkite. Found by itself when not given.',
  },
  with: {
    placeholder: 'REQUIREMENT',
    help: "Resolve with this requirement in place of the project's own. Repeatable.",
  },
  'target-python': { placeholder: 'VERSION', help: 'List what blocks the move to this Python.' },
  schedule: { help: 'Write a daily GitHub workflow that looks upstream and keeps a tracking issue.' },
  apply: { help: 'Carry out the plan.' },
  verbose: { help: 'Say what is being done, on standard error.' },
  help: { help: 'Show this help.' },
} as const satisfies Record<string, Flag>;

export type FlagName = OptionName | keyof typeof COMMAND_FLAGS;

export function flag(name: FlagName): Flag {
  if (name in COMMAND_FLAGS) return COMMAND_FLAGS[name as keyof typeof COMMAND_FLAGS];
  const { type, help, default: usual } = option(name as OptionName);
  return { placeholder: type.placeholder, help: typeof usual === 'string' ? `${help} Default: ${usual}` : help };
}

export interface Arguments {
  /** Every value of each flag that was given. A switch has `true` or, after `--no-`, `false`. */
  readonly flags: Readonly<Partial<Record<FlagName, string[]>>>;
  readonly operands: readonly string[];
}

export function parseArguments(args: readonly string[], names: readonly FlagName[], command: string): Arguments {
  if (!args.length) return { flags: {}, operands: [] };
  const options = Object.fromEntries(
    names.map((name) => [name, { type: flag(name).placeholder ? 'string' : 'boolean' } as const]),
  );
  const flags: Partial<Record<FlagName, string[]>> = {};
  const operands: string[] = [];
  const fail = (problem: string): UserError => new UserError(`${problem} See \`pyguard ${command} --help\`.`);
  for (const token of parseArgs({ args: [...args], options, strict: false, tokens: true }).tokens) {
    if (token.kind === 'positional') operands.push(token.value);
    if (token.kind !== 'option') continue;
    const negated = options[token.name.replace(/^no-/, '')]?.type === 'boolean' && token.name.startsWith('no-');
    const name = names.find((known) => known === (token.name === 'h' ? 'help' : token.name.slice(negated ? 3 : 0)));
    if (!name)
      throw fail(
        `${command} has no option ${token.rawName}. ${didYouMean(
          token.rawName,
          names.map((known) => `--${known}`),
        )}`,
      );
    const { placeholder } = flag(name);
    if (placeholder && (token.value === undefined || (!token.inlineValue && token.value.startsWith('--')))) {
      throw fail(`--${name} needs a value (${placeholder}).`);
    }
    (flags[name] ??= []).push(token.value ?? String(!negated));
  }
  return { flags, operands };
}

export function oneOf<T extends string>(value: string, choices: readonly T[], name: FlagName): T {
  const found = choices.find((choice) => choice === value);
  if (found) return found;
  throw new UserError(
    `--${name} cannot be "${value}". ${didYouMean(value, choices)} The choices are ${choices.join(', ')}.`,
  );
}
