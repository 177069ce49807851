// What a user waits for while PyGuard finds a culprit.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { executable, tool } from '../scripts/tools.js';
import { AFTER, BEFORE, BROKEN_BY_CLICK, SLOW_SUITE, SLOW_TESTS } from './broken-month.js';
import {
  compare,
  earlierRelease,
  OFFLINE,
  peer,
  prepare,
  project,
  pyguard,
  target,
  WEB_STACK,
  writeFiles,
} from './harness.js';

/** @typedef {import('./harness.js').Case} Case */

const FILES = {
  'conftest.py': 'def pytest_runtest_call():\n    open("executed.log", "a").write(".")\n',
  'test_cli.py': BROKEN_BY_CLICK,
  'test_heavy.py': `import boto3, celery, django, fastapi, flask, pandas, sqlalchemy\n${BROKEN_BY_CLICK}`,
  'test_hidden.py': `import environs\n${BROKEN_BY_CLICK}`,
  'test_slow.py': SLOW_SUITE,
};

const folder = project('culprits', (path) => {
  writeFiles(path, { 'requirements.txt': [...WEB_STACK, 'matplotlib', 'typer==0.15.2', 'environs<11'].join('\n') });
  for (const day of [BEFORE, AFTER]) {
    const flags = ['--quiet', '--compile-bytecode', '--exclude-newer', day];
    prepare(peer(path, 'uv', 'venv', '--quiet', '--clear', '--python', tool('python')));
    prepare(peer(path, 'uv', 'pip', 'install', ...flags, '-r', 'requirements.txt'));
    if (day === BEFORE) prepare(pyguard(path, 'accept'));
  }
});
writeFiles(folder, FILES);

const earlier = earlierRelease('00aa66f');

/** @type {(files: string, installer: 'uv' | 'pip', release?: string) => Case} */
function diagnosis(files, installer, release) {
  const { command, ...rest } = pyguard(folder, 'check', '--test', `pytest -q ${files}`);
  const PATH = [...(installer === 'uv' ? [dirname(tool('uv'))] : []), '/usr/bin', '/bin'].join(delimiter);
  return {
    ...rest,
    name: `${release ? 'release 00aa66f' : 'pyguard check --test'}, with ${installer}`,
    command: release ? command.with(1, join(release, 'dist', 'cli', 'index.js')) : command,
    env: { ...OFFLINE, ...process.env, VIRTUAL_ENV: undefined, UV_EXCLUDE_NEWER: AFTER, PATH },
    code: 1,
  };
}

/** @type {(files: string) => Case} */
const once = (files) => ({
  name: `pytest -q ${files}`,
  command: [executable(join(folder, '.venv'), 'pytest'), '-q', ...files.split(' ')],
  cwd: folder,
  code: 1,
});

/** The tests that a diagnosis executes, in suites. @type {(files: string) => number} */
function suitesExecuted(files) {
  const log = join(folder, 'executed.log');
  writeFileSync(log, '');
  const {
    command: [file = '', ...args],
    env,
  } = diagnosis(files, 'uv');
  spawnSync(file, args, { cwd: folder, env, stdio: 'ignore' });
  return readFileSync(log).length / (SLOW_TESTS + 1);
}

const SUITE = 'test_cli.py test_slow.py';
const [suite, whole] = [once(SUITE), diagnosis(SUITE, 'uv')];
const ofSuite = compare('One culprit, and a suite of 20 s', [suite, whole], 1);
target('the diagnosis / one run of the suite', ofSuite(whole).ms / ofSuite(suite).ms, 2.5);
target('tests executed, in suites', suitesExecuted(SUITE), 2.5);
target('the same where one culprit hides another', suitesExecuted('test_hidden.py test_slow.py'), 3.5);

for (const [file, title] of Object.entries({
  'test_cli.py': 'a quick test',
  'test_heavy.py': 'a test that imports half of them',
})) {
  const pairs = /** @type {const} */ (['uv', 'pip']).map((installer) => ({
    installer,
    now: diagnosis(file, installer),
    then: diagnosis(file, installer, earlier),
  }));
  const of = compare(
    `One culprit among 165 packages, and ${title}`,
    [once(file), ...pairs.flatMap(({ now, then }) => [now, then])],
    1,
  );
  for (const { installer, now, then } of pairs) {
    target(`with ${installer} / release 00aa66f`, of(now).ms / of(then).ms, 1);
  }
}
