import { StringDecoder } from 'node:string_decoder';
import type { Log, StreamedProgram } from '../base/runtime.js';
import { truncate, withoutTerminalCodes } from '../base/text.js';
import type { Masker } from './secrets/masker.js';

/** The end of the output says most about a failure, so that is what is kept. */
const KEPT_CHARACTERS = 2 << 20;
const KEPT_LINES = 5000;
const LINE_LENGTH = 2000;
/** Output without newlines is handed on in pieces of about this size. */
const LONGEST_PENDING = 1 << 16;
/** A secret can be wrapped over lines, so the last ones wait a moment for what follows. */
const CONTEXT = 256;
const WAIT_MILLISECONDS = 200;

interface Stream {
  readonly decoder: StringDecoder;
  /** A line that has not ended yet, the whole lines that wait before it, and the end of what was shown before those. */
  unfinished: string;
  waiting: string;
  shown: string;
}

const openStream = (): Stream => ({ decoder: new StringDecoder(), unfinished: '', waiting: '', shown: '' });

/** Turns a command's output into plain, masked lines, hands them on, and keeps a bounded number of them. */
export class OutputCollector {
  private readonly streams = { stdout: openStream(), stderr: openStream() };
  private readonly kept: string[] = [];
  private keptLength = 0;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly masker: Masker,
    private readonly show: Log['output'],
  ) {}

  readonly write: StreamedProgram['onOutput'] = (name, chunk) => {
    const stream = this.streams[name];
    const text = stream.unfinished + stream.decoder.write(chunk);
    // A carriage return at the very end may be half of a line end.
    const lineEnd = Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r', text.length - 2)) + 1;
    const end = text.length - lineEnd > LONGEST_PENDING ? text.length : lineEnd;
    stream.unfinished = text.slice(end);
    this.addLines(stream, text.slice(0, end));
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.flush(), WAIT_MILLISECONDS);
    const last = stream.waiting.length - CONTEXT;
    return this.handOn(stream, last > 0 ? stream.waiting.lastIndexOf('\n', last) + 1 : 0);
  };

  /** What was learned late is masked in all of these lines, although the log has shown the earlier ones. */
  finish(): string[] {
    clearTimeout(this.timer);
    for (const stream of Object.values(this.streams)) this.addLines(stream, stream.unfinished);
    this.flush();
    const lines = this.kept.join('').split('\n').slice(0, -1).slice(-KEPT_LINES);
    if (!lines.length) return [];
    return this.masker
      .mask(lines.join('\n'))
      .split('\n')
      .map((line) => truncate(line, LINE_LENGTH));
  }

  private addLines(stream: Stream, raw: string): void {
    if (!raw) return;
    const text = withoutTerminalCodes(raw).replace(/\r\n?/g, '\n');
    this.masker.learnFrom(text);
    stream.waiting += text.endsWith('\n') ? text : `${text}\n`;
  }

  private flush(): void {
    for (const stream of Object.values(this.streams)) void this.handOn(stream, stream.waiting.length);
  }

  private handOn(stream: Stream, length: number): Promise<void> | undefined {
    if (!length) return undefined;
    const text = stream.waiting.slice(0, length);
    const rest = stream.waiting.slice(length);
    const masked = this.masker.maskBetween(stream.shown, text, rest.slice(0, CONTEXT)).replaceAll('\t', '    ');
    stream.shown = (stream.shown + text.slice(-CONTEXT)).slice(-CONTEXT);
    stream.waiting = rest;
    this.kept.push(masked);
    this.keptLength += masked.length;
    if (this.keptLength > 2 * KEPT_CHARACTERS) {
      const end = this.kept.splice(0).join('').slice(-KEPT_CHARACTERS);
      this.kept.push(end.slice(end.indexOf('\n') + 1));
      this.keptLength = KEPT_CHARACTERS;
    }
    return this.show(masked.slice(0, -1).split('\n'));
  }
}
