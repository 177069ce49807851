// What a user waits for while `advance --update-lock` refreshes a lock around one culprit.
import { delimiter, dirname, join } from 'node:path';
import { CLI, executable, run, tool } from '../scripts/tools.js';
import { AFTER, BEFORE, BROKEN_BY_CLICK, SLOW_SUITE } from './broken-month.js';
import {
  compare,
  manifest,
  OFFLINE,
  peer,
  prepare,
  project,
  pyguard,
  target,
  WEB_STACK,
  writeFiles,
} from './harness.js';

const folder = project('refresh', (path) => {
  // Without a repository of its own, git would take the lock for an ignored file.
  run(['git', 'init', '--quiet'], { cwd: path });
  writeFiles(path, {
    'pyproject.toml': manifest([...WEB_STACK, 'typer==0.15.2']),
    'test_cli.py': BROKEN_BY_CLICK,
    'test_slow.py': SLOW_SUITE,
  });
  prepare(peer(path, 'uv', 'sync', '--quiet', '--exclude-newer', BEFORE, '--python', tool('python')));
  prepare(pyguard(path, 'accept'));
  run(['tar', '-cf', '.git/before.tar', 'uv.lock', '.pyguard'], { cwd: path });
});

const env = { ...OFFLINE, UV_EXCLUDE_NEWER: AFTER, PATH: [dirname(tool('uv')), process.env.PATH].join(delimiter) };
const reset = 'tar -xf .git/before.tar && uv sync --quiet --frozen';
const refresh = {
  name: 'going back to the old lock, and advance --update-lock',
  command: ['sh', '-c', `${reset} && "$0" "$1" advance --update-lock --test 'pytest -q'`, process.execPath, CLI],
  cwd: folder,
  env,
};
// This fills the download cache.
prepare(refresh);
const suite = { name: 'pytest -q', command: [executable(join(folder, '.venv'), 'pytest'), '-q'], cwd: folder };
const of = compare('A lock with one culprit, and a suite of 20 s', [suite, refresh], 1);
target('the refresh / one run of the suite', of(refresh).ms / of(suite).ms, 3.5);
