// Pipes bring Node's streams to life, which takes a tenth of a check. A program that is given files needs none.
import { spawn } from 'node:child_process';
import { closeSync, fstatSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { LIMITS } from './limits.js';
import { type ProcessOptions, type ProcessResult, tooSlow } from './process.js';

const WATCH_MS = 50;

/**
 * As `runProcess`, for a program that is harmless to run twice. Undefined when anything but its time limit kept it from
 * succeeding, which may be the fault of the temporary folder: `runProcess` then does better, or says why.
 */
export async function runSpooled(
  [file = '', ...args]: readonly string[],
  { cwd, variables: env, seconds, input = '' }: ProcessOptions,
): Promise<ProcessResult | undefined> {
  const opened: number[] = [];
  let watch: NodeJS.Timeout | undefined;
  try {
    const [stdin, stdout] = [namelessFile(opened), namelessFile(opened)];
    if (writeSync(stdin, input, 0) < Buffer.byteLength(input)) return undefined;
    const child = spawn(file, args, { cwd, env, windowsHide: true, stdio: [stdin, stdout, 'ignore'] });
    const deadline = process.uptime() + seconds;
    const ending = await new Promise<number | 'late' | null>((resolve, reject) => {
      child.on('error', reject).on('exit', resolve);
      watch = setInterval(() => {
        const isLate = process.uptime() > deadline;
        if (!isLate && fstatSync(stdout).size <= LIMITS.replyBytes) return;
        child.kill('SIGKILL');
        resolve(isLate ? 'late' : null);
      }, WATCH_MS);
    });
    if (ending === 'late') return { failure: tooSlow(seconds), stdout: '', stderr: '' };
    const { size } = fstatSync(stdout);
    if (ending !== 0 || size > LIMITS.replyBytes) return undefined;
    const output = Buffer.allocUnsafe(size);
    return { status: 0, stdout: output.toString('utf8', 0, readSync(stdout, output, 0, size, 0)), stderr: '' };
  } catch {
    return undefined;
  } finally {
    clearInterval(watch);
    for (const descriptor of opened) closeSync(descriptor);
  }
}

/** It loses its name while still empty, so nobody else can read it and a kill leaves nothing behind. */
function namelessFile(opened: number[]): number {
  const path = join(tmpdir(), `pyguard-${process.pid}-${Math.random()}`);
  const descriptor = openSync(path, 'wx+', 0o600);
  opened.push(descriptor);
  unlinkSync(path);
  return descriptor;
}
