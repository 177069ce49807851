// Reads the lines of code that the output names for one error: a traceback of Python's or pytest's, or a linter's line.
import type { Frame } from './test-run.js';

const PYTHON_FRAME = /^(?:E|INTERNALERROR>)?\s{0,20}File "(.{1,1000})", line (\d{1,9})/;
/** pytest and mypy start a line with the place, and ruff puts an arrow before it. */
const SHORT_FRAME = /^(?:\s{0,20}--> )?((?:\w:)?[^\s:]{1,1000}\.pyi?):(\d{1,9})(?::|$)/;
const START_OF_TRACEBACK = /Traceback \(most recent call last\)|^_{2,} .* _{2,}$|^\w*Error while /;

function frameIn(line: string): Frame[] {
  const [, file, number] = PYTHON_FRAME.exec(line) ?? SHORT_FRAME.exec(line) ?? [];
  return file ? [[file, Number(number)]] : [];
}

/** `index` is that of the error's own line. */
export function framesAround(lines: readonly string[], index: number): Frame[] {
  const [error = '', next = '', afterNext = ''] = lines.slice(index);
  const start = lines.slice(0, index).findLastIndex((line) => START_OF_TRACEBACK.test(line));
  const own = [error, ...(next.includes('--> ') ? [next] : [])].flatMap(frameIn);
  if (own.length || start < 0) return own.slice(0, 1);
  // pytest's long form names the innermost frame below the error.
  const below = error.startsWith('E ') && !next ? frameIn(afterNext) : [];
  return [...lines.slice(start, index).flatMap(frameIn), ...below];
}
