import { mkdirSync, mkdtempSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { keepReports } from '../../src/trials/project-folder.js';

test.each([
  ['junit.xml', '<?xml version="1.0"?><testsuites name="pytest tests">', true],
  ['coverage.xml', '<?xml version="1.0" ?>\n<coverage version="7.6">', true],
  ['coverage.json', '{"meta": {"format": 3}}', true],
  ['.coverage', 'SQLite format 3', true],
  ['form.xml', '<?xml version="1.0"?><form/>', false],
  ['report.html', '<html><h1>Our report</h1></html>', false],
  ['results.json', '{"winner": "nobody"}', false],
])('whether %s is put back after the trials depends on what has written it', (name, text, isPutBack) => {
  const folder = mkdtempSync(join(tmpdir(), 'pyguard-'));
  const path = join(folder, 'project', name);
  mkdirSync(join(folder, 'project'));
  writeFileSync(path, text);
  utimesSync(path, 1, 1);
  const restore = keepReports(join(folder, 'project'), join(folder, 'store'));
  writeFileSync(path, 'saved later');
  restore();
  const found = readFileSync(path, 'utf8');
  rmSync(folder, { recursive: true });
  expect(found).toBe(isPutBack ? text : 'saved later');
});
