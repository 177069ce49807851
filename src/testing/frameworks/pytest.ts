import type { Framework } from './framework.js';

/** An id can have spaces between its brackets, and the error follows after a dash. */
const FAILURE = /^(?:FAILED|ERROR) (\S+?\.\w+(?:::[^\s[]+(?:\[.*?\])?)?)(?: - |$)/;
const SUMMARY = /^=* ?((?:\d+ [a-z ]+, )*\d+ [a-z ]+|no tests ran) in [\d.]+s/;
/** These change how much runs or what is reported, and not the outcome of a test. */
const HARMLESS_OPTION = /^-(?:[qvxs]+$|r\w+$|n\w*$|-(?:cov|junit|tb|color|maxfail|durations|verbose|quiet))/;

export const pytest: Framework = {
  failureIn(line) {
    const id = FAILURE.exec(line)?.[1];
    return id ? { id, kind: id.includes('::') ? 'test' : 'file' } : undefined;
  },
  commandFor(id, words) {
    const start = words.findIndex((word) => /(?:^|[\\/])py\.?test(?:\.exe)?$/.test(word));
    const isPlain = start > 0 && words.slice(1, start).every((word) => word === '-m');
    const options = words.slice(start + 1).filter((word) => word.startsWith('-') && !HARMLESS_OPTION.test(word));
    const isComplete = options.every((word) => /^--(?:doctest-modules$|.+=)/.test(word));
    return isPlain && isComplete ? ['python', '-m', 'pytest', ...options, id] : undefined;
  },
  countsIn(output) {
    const summary = output.map((line) => SUMMARY.exec(line)?.[1]).findLast(Boolean);
    if (!summary) return undefined;
    const count = (words: RegExp): number =>
      summary.split(', ').reduce((sum, part) => sum + (words.test(part) ? parseInt(part, 10) : 0), 0);
    return {
      passed: count(/\d (?:x?passed|xfailed)/),
      failed: count(/\d (?:failed|error)/),
      skipped: count(/\d skipped/),
    };
  },
};
