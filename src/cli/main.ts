#!/usr/bin/env node
import { describeError, UserError } from '../base/errors.js';
import { oneLine } from '../base/text.js';
import { openSession } from '../commands/session.js';
import { textLayer } from '../config/layers.js';
import { withinAddressSpace } from '../io/address-space.js';
import { parseCommandLine } from './command-line.js';
import { terminalLog } from './output.js';
import { handleWriteErrors } from './streams.js';

async function main(words: readonly string[]): Promise<number> {
  const parsed = parseCommandLine(words);
  if (parsed.kind === 'answered') return parsed.exitCode;
  const { command, settings, args } = parsed;
  const session = await openSession(
    textLayer(settings, (name) => ({ layer: 'argument', label: `--${name}` })),
    {
      cwd: process.cwd(),
      variables: { ...process.env },
      now: new Date(),
      log: terminalLog(args.flags.verbose ?? false),
    },
  );
  const handle = await command.load();
  return handle(session, args);
}

function fail(error: unknown): void {
  process.exitCode = 2;
  process.stderr.write(`pyguard: ${oneLine(describeError(error))}\n`);
  if (process.argv.includes('--verbose') && !(error instanceof UserError)) console.error(error);
}

handleWriteErrors(fail);
// A failed write has set the exit code already.
withinAddressSpace(() => main(process.argv.slice(2))).then((code) => (process.exitCode ??= code), fail);
