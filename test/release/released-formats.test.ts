// fixtures/ holds files as each released format wrote them. They never change, and every release must read them whole.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { ROOT } from '../../scripts/tools.js';
import { formatBaseline, parseBaseline } from '../../src/baseline/baseline-format.js';
import { parseSaved } from '../../src/report/saved-reports.js';

const read = (name) => readFileSync(join(ROOT, 'fixtures', 'format-1', name), 'utf8');

test('a baseline of format 1 is read whole', () => {
  expect(parseBaseline(read('baseline.json'), 'baseline.json')).toMatchObject(JSON.parse(read('baseline.json')));
});

test.each(['report.json', 'merged.json'])('%s of format 1 is read whole', (name) => {
  expect(parseSaved(read(name), name).report).toMatchObject(JSON.parse(read(name)));
});

test.each([2, 3])('a baseline of format %i is read whole, and written again the same', (format) => {
  const text = readFileSync(join(ROOT, `fixtures/format-${format}/baseline.json`), 'utf8');
  expect(formatBaseline(parseBaseline(text, 'baseline.json'))).toBe(text);
});
