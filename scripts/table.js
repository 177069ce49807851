import { readFileSync } from 'node:fs';

/**
 * The rows of a tab-separated file whose first line names the columns.
 * @type {(file: string) => Record<string, string>[]}
 */
export function readTable(file) {
  const [header = [], ...rows] = readFileSync(file, 'utf8')
    .trimEnd()
    .split(/\r?\n/)
    .map((line) => line.split('\t'));
  return rows.map((row) => Object.fromEntries(header.map((column, i) => [column, row[i] ?? ''])));
}
