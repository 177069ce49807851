import { type ChildProcess, spawn } from 'node:child_process';
import { messageOf } from '../model/errors.js';
import type { Variables } from '../model/runtime.js';
import { clip, redactUrls } from '../model/text.js';
import { LIMITS } from './limits.js';

export interface ProcessOptions {
  readonly variables: Variables;
  readonly seconds: number;
  readonly cwd?: string;
  readonly input?: string;
}

export interface ProcessResult {
  /** Undefined when the program did not end by itself; `failure` then says why. */
  readonly status?: number;
  readonly failure?: string;
  readonly stdout: string;
  readonly stderr: string;
}

const running = new Set<ChildProcess>();

/** For an interrupt: ends every program that is still running. */
export function stopChildren(): void {
  for (const child of running) child.kill('SIGKILL');
}

/** Runs a program without a shell and within a time limit. It never rejects. */
export function runProcess([file = '', ...args]: readonly string[], options: ProcessOptions): Promise<ProcessResult> {
  return new Promise((resolve) => {
    const output = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
    let size = 0;
    let child: ReturnType<typeof start>;
    const start = () => spawn(file, args, { cwd: options.cwd, env: options.variables, windowsHide: true });
    try {
      child = start();
    } catch (error) {
      resolve({ failure: `could not start (${messageOf(error)})`, stdout: '', stderr: '' });
      return;
    }
    running.add(child);
    const finish = (ending: Pick<ProcessResult, 'status' | 'failure'>): void => {
      clearTimeout(timer);
      running.delete(child);
      const [stdout, stderr] = [Buffer.concat(output.stdout).toString(), Buffer.concat(output.stderr).toString()];
      resolve({ ...ending, stdout, stderr });
    };
    const abandon = (failure: string): void => {
      child.kill('SIGKILL');
      // A grandchild may keep the pipes open, so their end is not waited for.
      for (const stream of [child.stdin, child.stdout, child.stderr]) stream.destroy();
      finish({ failure });
    };
    const timer = setTimeout(() => abandon(tooSlow(options.seconds)), options.seconds * 1000);
    for (const name of ['stdout', 'stderr'] as const) {
      child[name].on('data', (chunk: Buffer) => {
        output[name].push(chunk);
        size += chunk.length;
        if (size > LIMITS.replyBytes) abandon(`printed more than ${LIMITS.replyBytes >> 20} MB, the limit`);
      });
    }
    child.on('error', (error) => finish({ failure: `could not start (${error.message})` }));
    child.on('close', (status, signal) =>
      finish(status === null ? { failure: `was ended by ${String(signal)}` } : { status }),
    );
    // A program that exits without reading its input is judged by its exit code.
    child.stdin.on('error', () => undefined);
    child.stdin.end(options.input);
  });
}

export function tooSlow(seconds: number): string {
  return `did not finish within ${seconds} s`;
}

/** The end of a sentence that starts with the program's name. */
export function describeFailure({ status, failure, stderr }: ProcessResult, lines = 3): string {
  const said = redactUrls(stderr)
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean)
    .slice(-lines)
    .join(' ');
  return (
    (failure ?? `exited with code ${String(status)}`) + (said ? `: ${clip(said, 200 * lines).replace(/\.$/, '')}` : '')
  );
}
