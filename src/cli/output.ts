import { resolve } from 'node:path';
import { UserError } from '../base/errors.js';
import type { Log, Variables } from '../base/runtime.js';
import { oneLine, safeJson } from '../base/text.js';
import { writeAtomically } from '../io/files.js';
import { writeLinesTo } from '../io/write-lines.js';
import { type Format, FORMATS, render } from '../report/formats/format-table.js';
import type { Report } from '../report/report.js';
import { DEFAULT_FORMAT, oneOf } from './flags.js';
import type { Arguments } from './handler.js';

export function terminalLog(verbose: boolean): Log {
  const note = (message: string): void => {
    process.stderr.write(`${oneLine(message)}\n`);
  };
  const progress = (message: string): void => {
    if (process.stderr.isTTY) process.stderr.write(`\r\u001B[K${oneLine(message)}`);
  };
  return {
    note,
    progress,
    output: (lines) => writeLinesTo(process.stderr, lines),
    isVerbose: verbose,
    warn: (message) => note(`warning: ${message}`),
    debug: verbose ? note : () => undefined,
  };
}

/** Writes a result to `--output`, or else to standard output. */
export function writeOutput(text: string, { flags }: Pick<Arguments, 'flags'>): void {
  const file = flags.output;
  if (file && file !== '-') writeAtomically(resolve(file), text);
  else process.stdout.write(text);
}

export function writeLines(lines: readonly string[], args: Pick<Arguments, 'flags'>): void {
  writeOutput(lines.map((line) => `${oneLine(line)}\n`).join(''), args);
}

export function writeJson(value: unknown, args: Pick<Arguments, 'flags'>): void {
  writeOutput(`${safeJson(value, 2)}\n`, args);
}

/**
 * Checks the output flags before any work is done. The function returned writes a report and gives its exit code.
 * `asText` takes the place of the default text format.
 */
export function reportWriter(
  { flags }: Arguments,
  variables: Variables,
  asText?: (report: Report) => string[],
): (report: Report, sides?: readonly string[]) => number {
  const names = Object.keys(FORMATS) as Format[];
  const format = oneOf(flags.format ?? DEFAULT_FORMAT, names, 'format');
  const extras = (flags.report ?? []).map((value) => {
    const [, name, file] = /^([^=]+)=(.+)$/.exec(value) ?? [];
    if (!name || !file) throw new UserError('--report takes FORMAT=FILE, such as --report json=pyguard.json.');
    return { format: oneOf(name, names, 'report'), file };
  });
  return (report, sides) => {
    const color = !flags.output && !variables.NO_COLOR && variables.TERM !== 'dumb' && process.stdout.isTTY;
    if (asText && format === 'text') writeLines(asText(report), { flags });
    else writeOutput(render(report, format, { color, sides }), { flags });
    for (const extra of extras) writeAtomically(resolve(extra.file), render(report, extra.format, { sides }));
    return report.passed ? 0 : 1;
  };
}
