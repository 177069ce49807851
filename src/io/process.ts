import type { ChildProcess } from 'node:child_process';
import spawn from 'cross-spawn';
import { messageOf } from '../base/errors.js';
import { LIMITS, timerDelay } from '../base/limits.js';
import type { Variables } from '../base/runtime.js';
import { truncate, withoutFullStop } from '../base/text.js';
import { redactUrls } from '../base/urls.js';
import { killDescendants } from './descendants.js';
import { findPrograms, WINDOWS } from './paths.js';

export interface ProcessOptions {
  readonly variables: Variables;
  readonly seconds: number;
  readonly cwd?: string;
  readonly input?: string;
  /** Ends the program once its result is no longer needed. */
  readonly signal?: AbortSignal;
}

/** Why a program did not run to its own end. */
export interface ProcessFailure {
  readonly kind: 'not-started' | 'timed-out' | 'too-much-output' | 'killed';
  /** The rest of a sentence that starts with the program's name. */
  readonly description: string;
}

/** It has either the program's exit `status` or a `failure`. */
export interface ProcessResult {
  readonly status?: number;
  readonly failure?: ProcessFailure;
  readonly stdout: string;
  readonly stderr: string;
}

const running = new Set<ChildProcess>();

/** Ends every program that is still running, as is needed on an interrupt. */
export function stopChildren(): void {
  for (const child of running) killWithDescendants(child);
}

/** An installer starts build tools, which would go on without it. */
function killWithDescendants(child: ChildProcess): void {
  if (child.exitCode === null && child.signalCode === null) killDescendants({ pid: child.pid });
  child.kill('SIGKILL');
}

/**
 * Runs a program without a shell, and never rejects. cross-spawn also starts `.bat` and `.cmd` files on Windows; the
 * limits on time and output are added here.
 */
export function runProcess([file = '', ...args]: readonly string[], options: ProcessOptions): Promise<ProcessResult> {
  let child: ChildProcess;
  try {
    child = spawn(onPathOnly(file, options.variables), args, {
      cwd: options.cwd,
      env: options.variables,
      windowsHide: true,
      signal: options.signal,
      killSignal: 'SIGKILL',
    });
  } catch (error) {
    return Promise.resolve({ failure: notStarted(error), stdout: '', stderr: '' });
  }
  running.add(child);

  return new Promise((resolve) => {
    const output = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
    let size = 0;

    function finish(end: Pick<ProcessResult, 'status' | 'failure'>): void {
      clearTimeout(timer);
      if (!running.delete(child)) return;
      resolve({
        ...end,
        stdout: Buffer.concat(output.stdout).toString(),
        stderr: Buffer.concat(output.stderr).toString(),
      });
    }

    function kill(failure: ProcessFailure): void {
      killWithDescendants(child);
      // A grandchild may keep the pipes open, so their end is not waited for.
      for (const stream of child.stdio) stream?.destroy();
      finish({ failure });
    }

    const timer = setTimeout(() => {
      kill({ kind: 'timed-out', description: `did not finish within ${options.seconds} s` });
    }, timerDelay(options.seconds));
    for (const name of ['stdout', 'stderr'] as const) {
      child[name]?.on('data', (chunk: Buffer) => {
        output[name].push(chunk);
        size += chunk.length;
        if (size <= LIMITS.replyBytes) return;
        kill({ kind: 'too-much-output', description: `printed more than ${LIMITS.replyBytes >> 20} MB, the limit` });
      });
    }
    child.on('error', (error) => finish({ failure: notStarted(error) }));
    child.on('close', (status, signal) => {
      if (status === null) finish({ failure: { kind: 'killed', description: `was ended by ${String(signal)}` } });
      else finish({ status });
    });
    // A program that exits without reading its input is judged by its exit code.
    child.stdin?.on('error', () => undefined).end(options.input);
  });
}

/** Windows looks for a bare name in the working folder first, where a checkout could have a program of that name. */
function onPathOnly(file: string, variables: Variables): string {
  if (!WINDOWS || /[\\/]/.test(file)) return file;
  const [found] = findPrograms(file, variables);
  if (!found) throw Object.assign(new Error(`${file} is not on PATH`), { code: 'ENOENT' });
  return found;
}

function notStarted(error: unknown): ProcessFailure {
  return { kind: 'not-started', description: `could not start (${messageOf(error)})` };
}

/** The rest of a sentence that starts with the program's name, with the last lines of its error output. */
export function describeFailure({ status, failure, stderr }: ProcessResult, lines = 3): string {
  const end = failure?.description ?? `exited with code ${String(status)}`;
  const lastLines = redactUrls(stderr)
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean)
    .slice(-lines)
    .join(' ');
  return lastLines ? `${end}: ${withoutFullStop(truncate(lastLines, 200 * lines))}` : end;
}
