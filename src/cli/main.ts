#!/usr/bin/env node
import { textLayer } from '../config/layers.js';
import { option, optionsIn } from '../config/options.js';
import { describeError, UserError } from '../model/errors.js';
import { didYouMean } from '../model/nearest.js';
import { VERSION } from '../model/product.js';
import { oneLine } from '../model/text.js';
import { openSession } from '../workflows/session.js';
import { type Command, COMMANDS, COMMON_FLAGS } from './commands.js';
import { type Arguments, parseArguments } from './flags.js';
import { commandHelp, overview } from './help.js';
import { terminalLog } from './output.js';
import { handleWriteErrors } from './streams.js';

async function main([name = '', ...rest]: readonly string[]): Promise<number> {
  if (name === '--version' || name === '-V') return show(`${VERSION}\n`);
  if (name === 'help' && rest[0]) return main([rest[0], '--help']);
  if (['--help', '-h', 'help'].includes(name)) return show(overview());
  if (!name) {
    process.stderr.write(overview());
    return 2;
  }
  const command = Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined;
  if (!command) {
    const hint = name.startsWith('-') ? 'Options go after the command.' : didYouMean(name, Object.keys(COMMANDS));
    throw new UserError(`There is no command ${name}. ${hint} See \`pyguard --help\`.`);
  }
  const args = parseArguments(rest, [...command.flags, ...COMMON_FLAGS], name);
  if (args.flags.help) return show(commandHelp(name, command));
  checkOperands(name, command, args);

  const texts = optionsIn('flag').map((key) => {
    const values = args.flags[key];
    // A list adds up over repeated flags; otherwise the last one counts.
    return [key, option(key).type.placeholder?.endsWith('…') ? values?.join('\n') : values?.at(-1)] as const;
  });
  const runtime = {
    cwd: process.cwd(),
    variables: { ...process.env },
    now: new Date(),
    log: terminalLog(Boolean(args.flags.verbose)),
  };
  const session = await openSession(
    textLayer(Object.fromEntries(texts), (key) => `--${key}`),
    runtime,
  );
  return (await command.load()).run(session, args);
}

function checkOperands(name: string, { operands = [], example }: Command, { operands: given }: Arguments): void {
  const least = operands.filter((operand) => !operand.startsWith('[') && operand !== '--').length;
  const most = operands.some((operand) => operand.includes('…')) ? Infinity : operands.length;
  if (given.length >= least && given.length <= most) return;
  throw new UserError(`${name} takes ${operands.join(' ') || 'only options'}. For example: ${example}`);
}

function show(text: string): number {
  process.stdout.write(text);
  return 0;
}

function fail(error: unknown): void {
  process.exitCode = 2;
  process.stderr.write(`pyguard: ${oneLine(describeError(error))}\n`);
  if (process.argv.includes('--verbose') && !(error instanceof UserError)) console.error(error);
}

handleWriteErrors(fail);
// A failed write has set the exit code already.
main(process.argv.slice(2)).then((code) => (process.exitCode ??= code), fail);
