import { mkdtempSync, rmSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import { stopChildren } from './process.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Runs an action with a private temporary folder. The folder is removed afterwards, and also on an interrupt. */
export async function withScratchFolder<T>(action: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'pyguard-'));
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
