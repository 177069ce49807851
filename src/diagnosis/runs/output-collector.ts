import { StringDecoder } from 'node:string_decoder';
import { stripVTControlCharacters } from 'node:util';
import type { StreamedProgram } from '../../base/runtime.js';
import { truncate } from '../../base/text.js';

/** The end of the output says most about a failure, so that is what is kept. */
const KEPT_LINES = 5000;
const LINE_LENGTH = 2000;
/** Output without newlines is handed on in pieces of about this size. */
const LONGEST_PENDING = 1 << 16;

/** Turns a command's output into plain, masked lines, hands each on, and keeps a bounded number of them. */
export class OutputCollector {
  private readonly lines: string[] = [];
  private readonly streams = {
    stdout: { decoder: new StringDecoder(), pending: '' },
    stderr: { decoder: new StringDecoder(), pending: '' },
  };

  constructor(
    private readonly mask: (line: string) => string,
    private readonly show: (line: string) => void,
  ) {}

  readonly write: StreamedProgram['onOutput'] = (name, chunk) => {
    const stream = this.streams[name];
    const lines = (stream.pending + stream.decoder.write(chunk)).split(/\r?\n|\r(?!$)/);
    stream.pending = lines.pop() ?? '';
    if (stream.pending.length > LONGEST_PENDING) {
      // Cutting at a space keeps a secret in one piece, where it can be recognised.
      const cut = stream.pending.lastIndexOf(' ') + 1 || stream.pending.length;
      lines.push(stream.pending.slice(0, cut));
      stream.pending = stream.pending.slice(cut);
    }
    for (const line of lines) this.add(line);
  };

  finish(): string[] {
    for (const { pending } of Object.values(this.streams)) if (pending) this.add(pending);
    return this.lines.slice(-KEPT_LINES);
  }

  private add(raw: string): void {
    const line = this.mask(stripVTControlCharacters(raw).replaceAll('\t', '    '));
    this.show(line);
    if (this.lines.push(truncate(line, LINE_LENGTH)) > 2 * KEPT_LINES) this.lines.splice(0, KEPT_LINES);
  }
}
