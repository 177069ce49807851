import { constants } from 'node:os';
import { stopChildren } from './process.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;

const pending: (() => void)[] = [];

/** The newest comes first, so that programs have ended before the folders that they write to are removed. */
function cleanUpAll(): void {
  for (const cleanUp of pending.splice(0).reverse()) cleanUp();
}

function interrupted(signal: NodeJS.Signals): void {
  stopChildren();
  process.exit(128 + constants.signals[signal]);
}

/** Runs an action and then `cleanUp`, also when a signal ends the process in between. */
export async function withCleanUp<T>(cleanUp: () => void, action: () => Promise<T>): Promise<T> {
  if (pending.push(cleanUp) === 1) listen('on');
  try {
    return await action();
  } finally {
    pending.splice(pending.indexOf(cleanUp), 1);
    if (!pending.length) listen('off');
    cleanUp();
  }
}

function listen(method: 'on' | 'off'): void {
  const events: NodeJS.EventEmitter = process;
  events[method]('exit', cleanUpAll);
  for (const signal of SIGNALS.filter((name) => name in constants.signals)) events[method](signal, interrupted);
}
