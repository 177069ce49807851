import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ACTION, tool } from '../scripts/tools.js';
import {
  compare,
  earlierRelease,
  OFFLINE,
  peer,
  pip,
  prepare,
  project,
  pyguard,
  pythonIn,
  realProject,
  target,
} from './harness.js';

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

/** Installs a package beside the environment, and gives the variables under which the environment has it. */
function lend(/** @type {string} */ pin) {
  const flags = ['--quiet', '--compile-bytecode', '--python', tool('python'), '--target', 'site'];
  const home = project(pin, (path) => prepare(peer(path, 'uv', 'pip', 'install', ...flags, pin)));
  return { home, env: { ...OFFLINE, PYTHONPATH: join(home, 'site') } };
}

// pycheckem inspects the environment that it is installed in.
const lent = lend('pycheckem==0.4.1');
const pycheckem = (/** @type {string} */ command, /** @type {string[]} */ ...args) => ({
  name: `pycheckem ${command}`,
  command: [pythonIn(folder), '-c', 'from pycheckem.cli import main; main()', command, ...args],
  cwd: folder,
  env: lent.env,
});
prepare(pycheckem('snapshot', '-o', join(lent.home, 'snapshot.json')));
const peers = [
  pip(folder, 'check'),
  pycheckem('guard', join(lent.home, 'snapshot.json'), '--fail-severity', 'critical'),
  peer(folder, 'uv', 'pip', 'check'),
];
const floor = [
  { name: 'node -e 0', command: [process.execPath, '-e', '0'], cwd: folder },
  { name: 'python -I -S -c pass', command: [pythonIn(folder), '-I', '-S', '-c', 'pass'], cwd: folder },
];

const earlier = {
  ...check,
  name: 'release 00aa66f',
  command: check.command.with(1, join(earlierRelease('00aa66f'), 'dist/cli/index.js')),
};

const of = compare(
  `A real environment of ${listed.length} packages, whose names and versions equal pip's`,
  [list, check, earlier, action, ...peers, ...floor],
  21,
);
console.log(
  `The floor, Node's start and Python's, is ${(floor.reduce((sum, item) => sum + of(item).ms, 0) / of(list).ms).toFixed(2)}x.`,
);

for (const other of peers.filter((item) => of(item).ms < of(check).ms)) {
  console.log(`${other.name} is faster than pyguard check.`);
}
target('check / pip list', of(check).ms / of(list).ms, 0.6);
target('check / release 00aa66f', of(check).ms / of(earlier).ms, 1);
target('Action / pip list', of(action).ms / of(list).ms, 0.9);
target('Action, peak MB', of(action).mb, 120);
target('check, peak MB', of(check).mb, 120);
