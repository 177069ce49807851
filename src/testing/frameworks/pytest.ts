import type { Framework } from './framework.js';

/** An id can have spaces between its brackets, and the error follows after a dash. */
const FAILURE = /^(?:FAILED|ERROR) (\S+?\.\w+(?:::[^\s[]+(?:\[.*?\])?)?)(?: - |$)/;
const SUMMARY = /^=* ?((?:\d+ [a-z ]+, )*\d+ [a-z ]+|no tests ran) in [\d.]+s/;

export const pytest: Framework = {
  failureIn(line) {
    const id = FAILURE.exec(line)?.[1];
    return id ? { id, kind: id.includes('::') ? 'test' : 'file' } : undefined;
  },
  commandFor: (id) => ['python', '-m', 'pytest', id],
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
