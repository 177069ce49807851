import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT } from '../scripts/tools.js';
import { compare, project, pyguard, target, writeFiles } from './harness.js';

const folder = project('merge', () => undefined);
const names = Array.from({ length: 300 }, (_, i) => `package-${i}`);

/** @type {(index: number) => string} */
function report(index) {
  // Half of each report's findings are shared by all, and half are its own.
  const findings = names.slice(0, 20).map((subject, i) => {
    const after = i % 2 ? '2.0' : `2.${index}`;
    return {
      rule: 'package-upgraded',
      section: 'packages',
      severity: 'critical',
      subject,
      before: '1.0',
      after,
      message: `${subject} went from 1.0 to ${after}.`,
    };
  });
  const snapshot = {
    schemaVersion: 1,
    python: { implementation: 'cpython', version: '3.13.1' },
    platform: { os: 'linux', architecture: 'x86_64' },
    packages: Object.fromEntries(
      names.map((name, i) => [name, { version: findings[i]?.after ?? '1.0', requires: names.slice(i + 1, i + 3) }]),
    ),
  };
  return JSON.stringify(
    {
      schemaVersion: 1,
      environment: `job-${index}`,
      severity: 'critical',
      passed: false,
      findings,
      skipped: [],
      snapshot,
    },
    undefined,
    2,
  );
}

/** @type {(count: number) => import('./harness.js').Case} */
function merging(count) {
  writeFiles(folder, Object.fromEntries(Array.from({ length: count }, (_, i) => [`${count}/${i}.json`, report(i)])));
  return {
    ...pyguard(folder, 'merge', String(count), '--report', `json=${count}.json`, '--report', `html=${count}.html`),
    name: `pyguard merge, ${count} reports`,
    code: 1,
  };
}

const [few, many] = [merging(26), merging(256)];
const of = compare('Merging reports of 300 packages, to text, JSON and HTML', [few, many], 5);
target('256 reports / 26 reports', of(many).ms / of(few).ms, 12);
target('256 reports, peak MB', of(many).mb, 500);

const { render } = await import(pathToFileURL(join(ROOT, 'dist', 'api', 'index.mjs')).href);
const comment = await render(JSON.parse(readFileSync(join(folder, '256.json'), 'utf8')), 'markdown', { bytes: 65_000 });
assert.match(comment, /package-0/);
target('characters in the comment', comment.length, 65_536);
