// Finds the error in the output of a failed command. That is untrusted text, and only ever gives hints and quotations.
import { groupBy } from '../base/collections.js';
import { oneLine, truncate } from '../base/text.js';
import type { Frame, TestError } from './test-run.js';
import { framesAround } from './printed-frames.js';

/** The line that says best what went wrong, and where it is in the output. */
interface ErrorLine {
  readonly text: string;
  readonly index: number;
}

const EXCEPTION =
  /^(?:E {2,}|INTERNALERROR> | {4})?((?:\w{1,80}\.){0,12}\w{0,80}(?:Error|Exception|Warning|NotFound|Exit)\w{0,80}(?::.*)?)$/;

/** For output without a Python exception, the most telling first. */
const OTHER_ERRORS = [
  /^E {2,}(\S.*)/,
  // tox and pip give these reasons before their last words.
  /^([\w.-]+: failed with .*)/,
  /^(WARNING: Ignoring version .* invalid metadata):/,
  /^((?:FAILED|FAIL:|ERROR:?) .*)/,
  /^(.*\berror\b[:[].*)/i,
  /^(.*\bWARNING: .*)/,
  /^([A-Z]+\d+ .*)/,
];

/** What programs print around an error: a usage line, a request for a bug report, a pointer to a log, and the last words of make. */
const BOILERPLATE =
  /^(?:ERROR: )?usage: |^ERROR: Ignored the following |\bbug report\b|\breport this\b|^Check the log at |^make(?:\[\d+\])?: /i;

const CHAINED = /^(?:E\s+|INTERNALERROR> |\s+)?(?:During handling of the|The) above exception/;
const FRAME = /^\s*File "(.+)", line (\d+)/;
const INSTALLED =
  /(?:site|dist)-packages[\\/]|[\\/]lib[\\/](?:python|pypy)[\d.]+t?[\\/]|\\Lib\\|^<(?:frozen |pyguard_)/;

/** The lines before an error that can hold its traceback. */
const LINES_BEFORE = 120;
/** The lines after an error that can hold a linter's explanation. */
const LINES_AFTER = 8;

export function errorInOutput(output: readonly string[]): TestError | undefined {
  const lines = withoutWarningsSummary(output);
  const exception = findException(lines);
  const found = exception ?? findOtherError(lines);
  if (!found) return undefined;
  const context = lines.slice(Math.max(0, found.index - LINES_BEFORE), found.index + LINES_AFTER);
  const frames = context.flatMap((line) => {
    const [, file, number] = FRAME.exec(line) ?? [];
    return file ? [[file, Number(number)] as const] : [];
  });
  const type = exception?.text.replace(/:.*/, '').replace(/^.*\./, '');
  const places = { ...(type && placesOf(frames)), frames: framesAround(context, Math.min(found.index, LINES_BEFORE)) };
  return { type, text: quotable(found.text), details: [], ...places, context };
}

type Frames = readonly Frame[];

export function placesOf(frames: Frames): Pick<TestError, 'location' | 'origin'> {
  return { location: projectLocation(frames), origin: frames.at(-1)?.[0].split(/[\\/]/).slice(-2).join('/') };
}

/** The innermost frame that belongs neither to an installed package nor to Python. */
export function projectLocation(frames: Frames): string | undefined {
  return frames
    .findLast(([file]) => !INSTALLED.test(file) && !/[\\/](?:bin|Scripts)[\\/][^\\/]+$/.test(file))
    ?.join(':');
}

/** pytest lists warnings with the paths that raised them, which have nothing to do with a failure. */
function withoutWarningsSummary(output: readonly string[]): string[] {
  let isInSummary = false;
  return output.filter((line) => {
    if (line.startsWith('=') && line.endsWith('=')) isInSummary = line.includes(' warnings summary ');
    // With `-q`, no line of equals signs follows it.
    if (line.startsWith('-- Docs: ')) isInSummary = false;
    return !isInSummary;
  });
}

function linesMatching(output: readonly string[], pattern: RegExp): ErrorLine[] {
  return output.flatMap((line, index) => {
    const text = BOILERPLATE.test(line) ? undefined : pattern.exec(line.trimEnd())?.[1];
    return text ? { text, index } : [];
  });
}

function findException(output: readonly string[]): ErrorLine | undefined {
  const all = linesMatching(output, EXCEPTION);
  // An exception that led to another one is followed by a line that says so, before the next exception.
  const final = all.filter(
    ({ index }, i) => !output.slice(index + 1, all[i + 1]?.index).some((line) => CHAINED.test(line)),
  );
  // One broken import fails many tests in the same way, so the commonest exception wins, and then the last.
  const [commonest] = [...groupBy(final.toReversed(), ({ text }) => text).values()].sort((a, b) => b.length - a.length);
  if (!commonest) return undefined;
  const [{ text, index }] = commonest;
  return { index, text: text.endsWith(':') ? `${text} ${output[index + 1]?.replace(/^E /, '').trim() ?? ''}` : text };
}

function findOtherError(output: readonly string[]): ErrorLine | undefined {
  const first = OTHER_ERRORS.map((pattern) => linesMatching(output, pattern)[0]).find(Boolean);
  // uv gives its reason on the next line.
  const cause = first && /^ +(?:Caused by|cause): (.*)/.exec(output[first.index + 1] ?? '')?.[1];
  if (first && cause) return { ...first, text: `${first.text}: ${cause}` };
  return first ?? linesMatching(output, /^\s*(\S.*)/).at(-1);
}

/** A line without what differs between machines, fit to be quoted between backticks. */
export function quotable(line: string): string {
  const text = truncate(line, 2000)
    .replace(/ \((?:\/|\w:\\)[^()]*\)$/, '')
    .replace(/(?<![^\s'"(])[^\s'"(]*(?:site|dist)-packages[\\/]/g, '')
    .replace(/\b0x[\da-f]{6,}/g, '0x…')
    .replaceAll('`', "'");
  return truncate(oneLine(text), 300);
}

/** Whether Python printed a failure. */
export function isFromPython(output: readonly string[]): boolean {
  return output.some((line) => /^Traceback \(most recent|\b\d+ (?:failed|errors?)\b.* in [\d.]+s/.test(line));
}
