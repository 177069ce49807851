import { appendFileSync } from 'node:fs';
import type { Log } from '../model/runtime.js';
import { oneLine } from '../model/text.js';

// The runner's protocol: variables in, log commands and command files out. @actions/core does the same, but loading
// it takes about as long as a whole check, since it brings an HTTP client along.

export function input(name: string): string | undefined {
  return process.env[`INPUT_${name.toUpperCase()}`];
}

export function setOutputs(outputs: Readonly<Record<string, string | boolean>>): void {
  append(
    'GITHUB_OUTPUT',
    Object.entries(outputs)
      .map(([name, value]) => `${name}=${String(value).replace(/[\r\n]/g, ' ')}\n`)
      .join(''),
  );
}

export function addSummary(markdown: string): void {
  append('GITHUB_STEP_SUMMARY', markdown);
}

export function command(
  name: string,
  message: string,
  properties: Readonly<Record<string, string | number | undefined>> = {},
): void {
  const escape = (text: string, special: RegExp): string => oneLine(text).replace(special, encodeURIComponent);
  const pairs = Object.entries(properties).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}=${escape(String(value), /[%:,]/g)}`,
  );
  process.stdout.write(`::${`${name} ${pairs.join(',')}`.trim()}::${escape(message, /%/g)}\n`);
}

export const runnerLog: Log = {
  warn: (message) => command('warning', message),
  note: (message) => process.stdout.write(`${oneLine(message)}\n`),
  progress: () => undefined,
  debug: (message) => process.env.RUNNER_DEBUG && command('debug', message),
};

function append(variable: string, text: string): void {
  const file = process.env[variable];
  if (file) appendFileSync(file, text);
}
