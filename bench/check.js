import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ACTION, tool } from '../scripts/tools.js';
import { compare, OFFLINE, peer, pip, prepare, project, pyguard, pythonIn, realProject, target } from './harness.js';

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

const first = { ...pyguard(folder, 'check', '--no-cache'), name: 'pyguard check, with no compiled code kept' };
// pycheckem inspects the environment that it is installed in, so it is lent to this one.
const lent = project('pycheckem', (path) =>
  prepare(
    peer(path, 'uv', 'pip', 'install', '--quiet', '--python', tool('python'), '--target', 'site', 'pycheckem==0.4.1'),
  ),
);
const pycheckem = (/** @type {string} */ command, /** @type {string[]} */ ...args) => ({
  name: `pycheckem ${command}`,
  command: [pythonIn(folder), '-c', 'from pycheckem.cli import main; main()', command, ...args],
  cwd: folder,
  env: { ...OFFLINE, PYTHONPATH: join(lent, 'site') },
});
prepare(pycheckem('snapshot', '-o', join(lent, 'snapshot.json')));
const peers = [
  pip(folder, 'check'),
  pycheckem('guard', join(lent, 'snapshot.json'), '--fail-severity', 'critical'),
  peer(folder, 'uv', 'pip', 'check'),
];
const floor = [
  { name: 'node -e 0', command: [process.execPath, '-e', '0'], cwd: folder },
  { name: 'python -I -S -c pass', command: [pythonIn(folder), '-I', '-S', '-c', 'pass'], cwd: folder },
];

const of = compare(
  `A real environment of ${listed.length} packages, whose names and versions equal pip's`,
  [list, check, first, action, ...peers, ...floor],
  21,
);
console.log(
  `The floor, Node's start and Python's, is ${(floor.reduce((sum, item) => sum + of(item).ms, 0) / of(list).ms).toFixed(2)}x.`,
);
for (const other of peers.filter((item) => of(item).ms < of(check).ms))
  console.log(`${other.name} is faster than pyguard check.`);
target('check / pip list', of(check).ms / of(list).ms, 1 / 5);
target('Action / pip list', of(action).ms / of(list).ms, 1 / 3);
target('check, peak MB', of(check).mb, 120);
