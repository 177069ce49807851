// Output is written at once and in full, so the process may exit at any time, and Node's streams need not be started.
import { writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { codeOf, reasonOf, UserError } from '../model/errors.js';

const DESCRIPTORS = { stdout: 1, stderr: 2 } as const;
type Channel = keyof typeof DESCRIPTORS;

export function isTerminal(channel: Channel): boolean {
  return isatty(DESCRIPTORS[channel]);
}

export function print(text: string, channel: Channel = 'stdout'): void {
  // Only the stream gets Unicode onto a Windows console.
  if (isTerminal(channel)) {
    process[channel].write(text);
    return;
  }
  const bytes = Buffer.from(text);
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(DESCRIPTORS[channel], bytes, written);
    } catch (error) {
      // A reader that stops early, such as head, changes nothing about the verdict.
      if (codeOf(error) === 'EPIPE' || codeOf(error) === 'EOF') return;
      if (codeOf(error) !== 'EAGAIN') {
        // Nor does a lost note, and there is nowhere left to tell of it.
        if (channel === 'stderr') return;
        throw new UserError(`Could not write to standard output: ${reasonOf(error)}.`);
      }
      // The pipe is full, and whoever made it does not let it block.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}
