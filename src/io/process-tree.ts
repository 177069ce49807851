import type { ChildProcess } from 'node:child_process';
import { constants } from 'node:os';
import { join } from 'node:path';
import spawn from 'cross-spawn';
import { messageOf } from '../base/errors.js';
import { timerDelay } from '../base/limits.js';
import type { StreamedProgram } from '../base/runtime.js';
import { withCleanUp } from './interrupts.js';
import { WINDOWS } from './paths.js';

/** How long output is still read after the program has exited, in case something outside its group holds the pipes. */
const DRAIN_MILLISECONDS = 1000;

export type Ending =
  | { readonly kind: 'exited'; readonly status: number }
  | { readonly kind: 'timed-out' | 'stopped' }
  | { readonly kind: 'not-started'; readonly reason: string };

/** Runs a program that may start others, such as a test suite. None of them outlives it, a time-out or a signal. */
export function runProcessTree(program: StreamedProgram, seconds: number, stop?: AbortSignal): Promise<Ending> {
  const [file = '', ...args] = program.command;
  const child = spawn(file, args, {
    cwd: program.cwd,
    env: program.variables,
    stdio: ['ignore', 'pipe', 'pipe'],
    // This gives it a process group of its own, which can be ended as a whole.
    detached: !WINDOWS,
    windowsHide: true,
    windowsVerbatimArguments: program.verbatim,
  });
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream]?.on('data', (chunk: Buffer) => program.onOutput(stream, chunk));
  }
  return withCleanUp(
    () => killTree(child),
    () => endingOf(child, seconds, stop),
  );
}

function endingOf(child: ChildProcess, seconds: number, stop: AbortSignal | undefined): Promise<Ending> {
  return new Promise((resolve) => {
    let forced: Ending | undefined;
    const end = (kind: 'timed-out' | 'stopped'): void => {
      forced = { kind };
      killTree(child);
    };
    let timer = setTimeout(() => end('timed-out'), timerDelay(seconds));
    stop?.addEventListener('abort', () => end('stopped'));
    child.on('error', (error) => {
      clearTimeout(timer);
      resolve({ kind: 'not-started', reason: messageOf(error) });
    });
    child.on('exit', () => {
      clearTimeout(timer);
      killTree(child);
      timer = setTimeout(() => child.stdio.forEach((stream) => stream?.destroy()), DRAIN_MILLISECONDS);
    });
    child.on('close', (status, signal) => {
      clearTimeout(timer);
      // As in a shell, an end by a signal is 128 plus the signal's number.
      resolve(forced ?? { kind: 'exited', status: status ?? 128 + (signal ? constants.signals[signal] : 0) });
    });
  });
}

function killTree({ pid, exitCode }: ChildProcess): void {
  if (pid === undefined) return;
  if (WINDOWS) {
    if (exitCode === null) {
      spawn.sync(
        join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', 'taskkill.exe'),
        ['/pid', String(pid), '/t', '/f'],
        { windowsHide: true },
      );
    }
    return;
  }
  try {
    process.kill(-pid, 'SIGKILL');
  } catch {
    // Every process of the group has ended already.
  }
}
