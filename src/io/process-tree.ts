import type { ChildProcess } from 'node:child_process';
import { constants } from 'node:os';
import spawn from 'cross-spawn';
import { messageOf } from '../base/errors.js';
import { timerDelay } from '../base/limits.js';
import type { StreamedProgram } from '../base/runtime.js';
import { killDescendants, tryKill } from './descendants.js';
import { withCleanUp } from './interrupts.js';
import { WINDOWS } from './paths.js';

/** How long output is still read after the program has exited, in case something outside its group holds the pipes. */
const DRAIN_MILLISECONDS = 1000;

export type ProcessEnd =
  | { readonly kind: 'exited'; readonly status: number }
  | { readonly kind: 'timed-out' | 'stopped' }
  | { readonly kind: 'not-started'; readonly reason: string };

export interface TreeLimits {
  readonly seconds: number;
  readonly stop?: AbortSignal;
  /** A text that is in this program's environment variables and in no other's. Daemons are found by it. */
  readonly mark: string;
}

/** Runs a program that may start others, such as a test suite. None of them outlives it, a time-out or a signal. */
export function runProcessTree(program: StreamedProgram, { seconds, stop, mark }: TreeLimits): Promise<ProcessEnd> {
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
  for (const name of ['stdout', 'stderr'] as const) {
    const stream = child[name];
    stream?.on('data', (chunk: Buffer) => {
      const written = program.onOutput(name, chunk);
      // What a program that has ended left in the pipe is little, and must be read before the pipe is closed.
      if (!written || child.exitCode !== null || child.signalCode !== null) return;
      stream.pause();
      void written.then(() => stream.resume());
    });
    child.on('exit', () => stream?.resume());
  }
  const kill = (): void => killTree(child, mark);
  return withCleanUp(kill, () => waitForEnd(child, kill, { seconds, stop }));
}

function waitForEnd(
  child: ChildProcess,
  kill: () => void,
  { seconds, stop }: Omit<TreeLimits, 'mark'>,
): Promise<ProcessEnd> {
  return new Promise((resolve) => {
    let forced: ProcessEnd | undefined;
    const end = (kind: 'timed-out' | 'stopped'): void => {
      forced = { kind };
      kill();
    };
    let timer = setTimeout(() => end('timed-out'), timerDelay(seconds));
    stop?.addEventListener('abort', () => end('stopped'));
    child.on('error', (error) => {
      clearTimeout(timer);
      resolve({ kind: 'not-started', reason: messageOf(error) });
    });
    child.on('exit', () => {
      clearTimeout(timer);
      kill();
      timer = setTimeout(() => child.stdio.forEach((stream) => stream?.destroy()), DRAIN_MILLISECONDS);
    });
    child.on('close', (status, signal) => {
      clearTimeout(timer);
      // As in a shell, an end by a signal is 128 plus the signal's number.
      resolve(forced ?? { kind: 'exited', status: status ?? 128 + (signal ? constants.signals[signal] : 0) });
    });
  });
}

function killTree({ pid, exitCode, signalCode }: ChildProcess, mark: string): void {
  if (pid === undefined) return;
  // The descendants are looked for first, while they still have their parents.
  killDescendants({ pid: exitCode === null && signalCode === null ? pid : undefined, mark });
  if (!WINDOWS) tryKill(-pid);
}
