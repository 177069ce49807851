import { Command, CommanderError, Option } from 'commander';
import { UserError } from '../base/errors.js';
import { VERSION } from '../base/product.js';
import { capitalize, withoutFullStop } from '../base/text.js';
import { type OptionName, optionsIn } from '../config/options.js';
import { type CommandDefinition, COMMANDS, EVERYDAY_COMMANDS, COMMON_FLAGS } from './command-table.js';
import { type CommandFlags, flag, type Flag, type FlagName, formatHelp, normalizeFlags } from './flags.js';
import type { Arguments } from './handler.js';
import { groupFlags, LAST_GROUP } from './help-groups.js';

/** A command that the user asked for, with its settings as they were typed. */
export interface Invocation {
  readonly kind: 'run';
  readonly command: CommandDefinition;
  readonly settings: Partial<Record<OptionName, string>>;
  readonly args: Arguments;
}

/** The help or the version was printed, and there is nothing to run. */
interface Answered {
  readonly kind: 'answered';
  readonly exitCode: number;
}

const OVERVIEW_FOOTER = `
Example:
  pyguard init --apply              # add PyGuard to the CI job that runs your tests
  pyguard accept                    # record the environment, then commit .pyguard/default.json
  pyguard check --test 'pytest -q'  # later: what changed, and what broke the tests

Exit codes: 0 passed, 1 a finding at or above --fail-on, 2 could not check.
Run \`pyguard COMMAND --help\` for a command's options.`;

/**
 * commander would print a usage error itself and exit with 1, which is the code of a failed check. So its errors are
 * thrown as a UserError, which ends in one line and exit code 2.
 */
export function parseCommandLine(words: readonly string[]): Invocation | Answered {
  const [name = '', ...rest] = words;
  const definition = Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined;
  const program = createProgram(name === 'help' ? rest[0] : name);
  const normalized = definition ? [name, ...normalizeFlags(rest, flagsOf(definition))] : words;
  try {
    program.parse(normalized, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0 || error.code === 'commander.help') {
      return { kind: 'answered', exitCode: error.exitCode && 2 };
    }
    throw new UserError(`${describeUsageError(error)} ${usageAdvice(error, name, definition)}`);
  }
  const parsed = program.commands.find((command) => command.name() === name);
  if (!definition || !parsed) throw new UserError('The command must come first. See `pyguard --help`.');
  const values = parsed.opts<Record<string, string | string[] | boolean | undefined>>();
  const settings = optionsIn('flag').map((setting) => {
    const value = values[new Option(`--${setting}`).attributeName()];
    return [setting, [value ?? []].flat().join('\n')] as const;
  });
  return {
    kind: 'run',
    command: definition,
    settings: Object.fromEntries(settings),
    args: { flags: parsed.opts<CommandFlags>(), operands: parsed.args },
  };
}

const flagsOf = ({ flags }: CommandDefinition): FlagName[] => [...flags, ...COMMON_FLAGS];

/** Only the chosen command is given its flags. The others appear in the overview and in suggestions. */
function createProgram(chosen: string | undefined): Command {
  const program = new Command('pyguard')
    .description('PyGuard finds what changed in a Python environment, and which release broke the tests.')
    .usage('COMMAND [OPTIONS]')
    .version(VERSION, '-V, --version', 'Print the version.')
    .helpOption('-h, --help', 'Show this help.')
    .commandsGroup('More commands:')
    .helpCommand('help [COMMAND]', "Show a command's options")
    .enablePositionalOptions()
    .configureOutput({ outputError: () => undefined })
    .configureHelp({ helpWidth: 110, subcommandTerm: (command) => command.name() })
    .addHelpText('after', OVERVIEW_FOOTER)
    .exitOverride();
  for (const [name, definition] of Object.entries(COMMANDS)) {
    const group = EVERYDAY_COMMANDS.includes(name) ? 'Everyday commands:' : 'More commands:';
    const command = program.command(name).summary(definition.summary).helpGroup(group);
    if (name === chosen) defineCommand(command, definition);
  }
  return program;
}

function defineCommand(command: Command, definition: CommandDefinition): void {
  const { summary, operands = [], formats, example } = definition;
  command
    .description(`${summary}.`)
    .usage(['[OPTIONS]', ...operands].join(' '))
    .addHelpText('after', `\nExample:\n  ${example}`);
  for (const operand of operands.filter((word) => word !== '--')) command.argument(operand.replace('…', '...'));
  for (const [name, heading] of groupFlags(flagsOf(definition))) {
    const described = flag(name, command.name());
    const help = name === 'format' && formats ? formatHelp(formats) : described.help;
    for (const added of optionsOf(name, { ...described, help })) command.addOption(added.helpGroup(heading));
  }
  command.addHelpOption(new Option('-h, --help', 'Show this help.').helpGroup(LAST_GROUP));
}

/** A switch has two forms. The help shows the one that changes something. */
function optionsOf(name: FlagName, { placeholder, help, repeatable, isOnByDefault = false }: Flag): Option[] {
  if (!placeholder) {
    return [
      new Option(`--${name}`, help).hideHelp(isOnByDefault),
      new Option(`--no-${name}`, help).hideHelp(!isOnByDefault),
    ];
  }
  const added = new Option(`--${name} <${placeholder}>`, help);
  return [repeatable ? added.argParser((value, earlier: string[] | undefined) => [...(earlier ?? []), value]) : added];
}

/** commander's message as whole sentences. The value of an unknown flag is left out, since it may be a secret. */
function describeUsageError({ message }: CommanderError): string {
  const [problem = '', suggestion = ''] = message
    .replace(/^error: /, '')
    .replace(/('--[\w-]+)=.*'/s, "$1'")
    .split('\n');
  return `${withoutFullStop(capitalize(problem))}. ${suggestion.replace(/^\(|\)$/g, '')}`.trim();
}

function usageAdvice({ code }: CommanderError, name: string, definition: CommandDefinition | undefined): string {
  const isUnknownFlag = code === 'commander.unknownOption';
  if (!definition) return `${isUnknownFlag ? 'Options go after the command. ' : ''}See \`pyguard --help\`.`;
  return isUnknownFlag ? `See \`pyguard ${name} --help\`.` : `For example: ${definition.example}`;
}
