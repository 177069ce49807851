import { mkdtempSync, rmSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import { codeOf, reasonOf, UserError } from '../base/errors.js';
import { stopChildren } from './process.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

function temporaryFolder(): string {
  try {
    return mkdtempSync(join(tmpdir(), 'pyguard-'));
  } catch (error) {
    const reason = codeOf(error) === 'ENOENT' ? 'it does not exist' : reasonOf(error);
    throw new UserError(`Could not use the temporary folder ${tmpdir()}: ${reason}. Set TMPDIR, or TEMP on Windows.`);
  }
}

/** Runs an action with a private temporary folder. The folder is removed afterwards, and also on an interrupt. */
export async function withScratchFolder<T>(action: (folder: string) => Promise<T>): Promise<T> {
  const folder = temporaryFolder();
  const remove = (): void => rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  const interrupted = (signal: NodeJS.Signals): void => {
    stopChildren();
    process.exit(128 + constants.signals[signal]);
  };
  process.on('exit', remove);
  for (const signal of SIGNALS) process.on(signal, interrupted);
  try {
    return await action(folder);
  } finally {
    process.off('exit', remove);
    for (const signal of SIGNALS) process.off(signal, interrupted);
    remove();
  }
}
