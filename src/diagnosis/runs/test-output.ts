import { groupBy, unique } from '../../base/collections.js';
import { oneLine, truncate } from '../../base/text.js';
import { INTERFACE_ERROR } from '../../packaging/module.js';

// Reads the output of a failed command. It is untrusted text, and only ever gives hints and quotations.

/** The result of one run of the test command. */
export interface TestRun {
  readonly passed: boolean;
  readonly timedOut?: boolean;
  /** Masked, and cut to its end. It is empty where the job ran the command and gave no log. */
  readonly output: readonly string[];
}

/** The line that says best what went wrong, and where it is in the output. */
export interface ErrorLine {
  readonly text: string;
  readonly index: number;
}

const EXCEPTION = /^(?:E {2,}|INTERNALERROR> )?((?:\w+\.)*\w*(?:Error|Exception|Warning|NotFound|Exit)\w*(?::.*)?)$/;

/** For output without a Python exception, the most telling first. */
const OTHER_ERRORS = [/^E {2,}(\S.*)/, /^((?:FAILED|FAIL:|ERROR:?) .*)/, /^(.*\berror\b[:[].*)/i, /^([A-Z]+\d+ .*)/];

export function findErrorLine(output: readonly string[]): ErrorLine | undefined {
  const matches = (pattern: RegExp): ErrorLine[] =>
    output.flatMap((line, index) => {
      const text = pattern.exec(line.trimEnd())?.[1];
      return text ? { text, index } : [];
    });
  const exceptions = matches(EXCEPTION).filter(({ index }) => !isChainedFrom(output, index));
  // One broken import fails many tests in the same way, so the commonest exception wins, and then the last.
  const [commonest] = [...groupBy(exceptions.toReversed(), ({ text }) => text).values()].sort(
    (a, b) => b.length - a.length,
  );
  if (commonest) {
    const [{ text, index }] = commonest;
    return { index, text: text.endsWith(':') ? `${text} ${output[index + 1]?.replace(/^E /, '').trim() ?? ''}` : text };
  }
  return OTHER_ERRORS.map((pattern) => matches(pattern)[0]).find(Boolean) ?? matches(/^\s*(\S.*)/).at(-1);
}

/** Whether another exception was raised while this one was handled. */
function isChainedFrom(output: readonly string[], index: number): boolean {
  return output
    .slice(index + 1, index + 6)
    .some((line) => /^(?:During handling of the|The) above exception/.test(line));
}

/** The error line without what differs between machines, fit to be quoted between backticks. */
export function quoteError({ output }: TestRun): string | undefined {
  const text = findErrorLine(output)
    ?.text.replace(/ \((?:\/|\w:\\)[^()]*\)$/, '')
    .replace(/(?:\/|\b\w:\\)[^\s'"]*(?:site|dist)-packages[\\/]/g, '')
    .replace(/\b0x[\da-f]{6,}/g, '0x…')
    .replaceAll('`', "'");
  return text && truncate(oneLine(text), 300);
}

/** Two runs failed in the same way when they have the same error and the same tests failed. */
export function failSameWay(a: TestRun, b: TestRun): boolean {
  return signatureOf(a) === signatureOf(b);
}

function signatureOf(run: TestRun): string {
  const failedTests = run.output.flatMap((line) => /^(?:FAILED|FAIL:|ERROR:?) (\S+)/.exec(line)?.[1] ?? []);
  // Paths, times and counts differ from run to run.
  const error = (quoteError(run) ?? '').replace(/\S*[\\/]\S*/g, '').replace(/\d+/g, '0');
  return [error, ...unique(failedTests).sort()].join('\n');
}

export function isInterfaceError({ output }: TestRun): boolean {
  return INTERFACE_ERROR.test(findErrorLine(output)?.text ?? '');
}

/** Whether Python printed this failure. */
export function isFromPython({ output }: TestRun): boolean {
  return output.some((line) => /^Traceback \(most recent|\b\d+ (?:failed|errors?)\b.* in [\d.]+s/.test(line));
}
