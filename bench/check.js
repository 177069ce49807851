import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ACTION } from '../scripts/tools.js';
import { compare, OFFLINE, pip, pyguard, pythonIn, realProject, target } from './harness.js';

const folder = realProject();
const list = pip(folder, 'list', '--format', 'json');
const check = pyguard(folder, 'check');
const action = {
  name: 'the Action, with nothing to post',
  command: [process.execPath, ACTION],
  cwd: folder,
  env: { ...OFFLINE, RUNNER_TEMP: join(folder, '.git') },
};

/** @type {{ name: string, version: string }[]} */
const listed = JSON.parse(execFileSync(pythonIn(folder), list.command.slice(1), { encoding: 'utf8' }));
/** @type {{ packages: Record<string, { version: string }> }} */
const { packages } = JSON.parse(readFileSync(join(folder, '.pyguard', 'default.json'), 'utf8'));
assert.deepEqual(
  Object.entries(packages)
    .map(([name, { version }]) => `${name} ${version}`)
    .sort(),
  listed.map(({ name, version }) => `${name.toLowerCase().replace(/[-_.]+/g, '-')} ${version}`).sort(),
);

const of = compare(`A real environment of ${listed.length} packages, whose names and versions equal pip's`, [
  list,
  check,
  action,
]);
target('check / pip list', of(check).ms / of(list).ms, 1 / 3);
target('Action / pip list', of(action).ms / of(list).ms, 1 / 2);
target('check, peak MB', of(check).mb, 120);
