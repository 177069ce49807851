import type { Writable } from 'node:stream';
import { oneLine } from '../base/text.js';

/** Writes lines that cannot act as commands in a log. Where the reader is behind, it returns a promise to wait for. */
export function writeLinesTo(stream: Writable, lines: readonly string[]): Promise<void> | undefined {
  let written = (): void => undefined;
  // The callback also runs after an error, as when the reader has gone.
  const hasRoom = stream.write(lines.map((line) => `${oneLine(line)}\n`).join(''), () => written());
  return hasRoom ? undefined : new Promise((resolve) => (written = resolve));
}
