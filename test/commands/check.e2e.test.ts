import { stripVTControlCharacters } from 'node:util';
import { expect, test } from '@jest/globals';
import { CLI, ROOT, tool } from '../../scripts/tools.js';
import { COMMANDS } from '../../src/cli/command-table.js';
import { posixTest, PYTHON, Workspace } from '../support/workspace.js';

const BASELINE = '.pyguard/default.json';

async function drifted(installer = 'uv') {
  const workspace = await Workspace.with([]);
  await workspace.install(['router 2.3.7', 'helper 1.0'], installer);
  await workspace.accept();
  await workspace.install(['router 3.0.0', 'helper 1.1'], installer);
  return workspace;
}

test('with no settings and no baseline, check passes and says what to do next', async () => {
  const { code, stdout } = await (await Workspace.with(['demo 1'])).pyguard('check');
  expect(code).toBe(0);
  expect(stdout).toContain('Run `pyguard accept` and commit `.pyguard/default.json`.');
  expect(stdout).toMatch(/skipped +packages: Drift needs a baseline/);
});

test.each(['pip', 'uv'])('drift through %s fails the check until it is accepted', async (installer) => {
  const workspace = await drifted(installer);
  expect(await workspace.report()).toMatchObject({
    code: 1,
    schemaVersion: 1,
    environment: 'default',
    severity: 'critical',
    passed: false,
    findings: [
      {
        rule: 'package-upgraded',
        section: 'packages',
        severity: 'critical',
        subject: 'router',
        before: '2.3.7',
        after: '3.0.0',
      },
      { subject: 'helper', severity: 'minor' },
    ],
  });
  await workspace.accept();
  expect(await workspace.report()).toMatchObject({ code: 0, severity: 'none', findings: [], skipped: [] });
});

test('fail-on, ignore and only decide the exit code', async () => {
  const workspace = await drifted();
  const codes = [
    '--fail-on never',
    '--ignore x,Router',
    '--ignore router --fail-on minor',
    '--only python,platform',
    '--only python --only packages',
  ];
  expect(await Promise.all(codes.map(async (flags) => (await workspace.pyguard(`check ${flags}`)).code))).toEqual([
    0, 0, 1, 0, 1,
  ]);
});

test('a report from CI is accepted without that environment, under its own name', async () => {
  const workspace = await drifted();
  const { stdout } = await workspace.pyguard(
    'check --environment linux --format markdown --output out/a.md --report json=ci.json',
  );
  expect([stdout, workspace.read('out/a.md').slice(0, 4)]).toEqual(['', '### ']);
  const laptop = new Workspace({ 'ci.json': workspace.read('ci.json') });
  await laptop.accept('--from ci.json', { PATH: '' });
  await workspace.accept();
  expect(laptop.read('.pyguard/linux.json')).toBe(workspace.read(BASELINE));
});

test.each([
  [
    'conflicted',
    (text) => text.replace('    "router"', '<<<<<<< HEAD\n    "router"'),
    'default.json:7: the file has merge conflict markers',
  ],
  ['cut off', (text) => text.slice(0, text.indexOf('"router"')), 'default.json:6: the file is cut off'],
  ['mistyped', (text) => text.replace('"2.3.7"', 'two'), 'default.json:7: this is not valid JSON'],
  [
    'of the wrong shape',
    (text) => text.replace('"2.3.7"', '2'),
    'default.json:7: packages.router.version: expected text',
  ],
  ['empty', () => '', 'default.json:1: the file is empty'],
])('a baseline that is %s is exit 2 and stays untouched, and accept is the way out', async (_, damage, message) => {
  const workspace = await drifted();
  const text = damage(workspace.read(BASELINE));
  workspace.write({ [BASELINE]: text });
  const { code, stderr } = await workspace.pyguard('check');
  expect([code, workspace.read(BASELINE)]).toEqual([2, text]);
  expect(stderr).toContain(message);
  expect(stderr).toContain('pyguard accept');
  await workspace.accept();
  expect(await workspace.findings()).toEqual([]);
});

test('accept replaces neither a newer baseline nor some other file, nor anything after a failure', async () => {
  const files = { [BASELINE]: '{ "schemaVersion": 99 }', 'notes.txt': 'These notes are not a baseline.' };
  const workspace = await Workspace.with([], files);
  expect((await workspace.pyguard('accept')).stderr).toContain('Upgrade PyGuard');
  expect((await workspace.pyguard('accept --baseline notes.txt')).stderr).toContain('this is not a baseline');
  expect((await workspace.pyguard('accept --python ./gone')).code).toBe(2);
  expect(Object.keys(files).map(workspace.read)).toEqual(Object.values(files));
});

test('a named baseline that does not exist is exit 2', async () => {
  expect((await (await Workspace.with([])).pyguard('check --baseline typo.json')).code).toBe(2);
});

test('diff reads snapshots, reports, pip freeze in UTF-16 and pip list', async () => {
  const workspace = await drifted();
  await workspace.pyguard('check --report json=report.json');
  workspace.write({
    'freeze.txt': Buffer.from(`\uFEFF${await workspace.pip('freeze')}`, 'utf16le'),
    'list.json': await workspace.pip('list', '--format', 'json'),
    'prose.txt': 'a==1\nnot a pin\n',
  });
  for (const file of ['report.json', 'freeze.txt', 'list.json']) {
    expect(await workspace.findings(['diff', BASELINE, file])).toEqual([
      'critical package-upgraded router',
      'minor package-upgraded helper',
    ]);
  }
  expect((await workspace.report('diff freeze.txt report.json')).skipped).toContainEqual({
    section: 'python',
    reason: expect.any(String),
  });
  expect((await workspace.pyguard('diff freeze.txt prose.txt')).stderr).toContain(
    'prose.txt:2: this line is not a pinned requirement',
  );
});

test.each([
  ['uv.lock', 'uv sync'],
  ['poetry.lock', 'poetry install'],
  ['requirements.txt', 'pip install -r requirements.txt'],
])('init fits a valid workflow to a project with %s, and overwrites nothing', async (file, command) => {
  const workspace = new Workspace({ [`api/${file}`]: '', 'api/.python-version': '3.10.4\n' });
  const workflow = '.github/workflows/pyguard-api.yml';
  await workspace.pyguard('init --project api');
  expect(workspace.read(workflow)).toContain(command);
  expect(workspace.read(workflow)).toContain("python-version: '3.10'");
  await workspace.must([tool('actionlint'), workflow]);
  await workspace.must([tool('zizmor'), '--offline', '--config', `${ROOT}/.github/zizmor.yml`, workflow]);
  workspace.write({ [workflow]: 'mine' });
  expect((await workspace.pyguard('init --project api')).stdout).toContain('left as it is');
  expect(workspace.read(workflow)).toBe('mine');
});

test.each([
  [['pixi.toml', 'pixi.lock'], 'pixi', 'pixi install --frozen'],
  [['pixi.toml'], 'pixi', 'pixi install\n'],
  [['environment.yml', 'conda-lock.yml'], 'micromamba', '--file conda-lock.yml'],
  [['environment.yml', 'setup.py'], 'micromamba', '--file environment.yml'],
])('init installs a project with %s through %s', async (files, program, command) => {
  const workspace = new Workspace(Object.fromEntries(files.map((file) => [file, ''])));
  const workflow = '.github/workflows/pyguard.yml';
  await workspace.pyguard('init');
  expect(workspace.read(workflow)).toContain(`/setup-${program}@`);
  expect(workspace.read(workflow)).toContain(command);
  await workspace.must([tool('actionlint'), workflow]);
  expect((await workspace.pyguard('init --ci gitlab')).stdout).toContain(`The job needs ${program} on its PATH`);
});

test('init --schedule writes a valid daily workflow that may write issues', async () => {
  const workspace = new Workspace({ 'requirements.txt': '' });
  const workflow = '.github/workflows/pyguard-upstream.yml';
  await workspace.pyguard('init --schedule');
  expect(workspace.read(workflow)).toMatch(/schedule:[^]*issues: write[^]*upstream: true\s+issue: true/);
  await workspace.must([tool('actionlint'), workflow]);
});

test.each(Object.keys(COMMANDS))('%s --help has an example', async (name) => {
  expect(await new Workspace().pyguard([name, '--help'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(`Example:\n  pyguard ${name}`),
  });
});

posixTest('colour is used on a terminal, unless NO_COLOR is set', async () => {
  const workspace = await drifted();
  const onTerminal = async (variables) =>
    (
      await workspace.run(
        [PYTHON, '-c', 'import pty, sys; pty.spawn(sys.argv[1:])', process.execPath, CLI, 'check'],
        variables,
      )
    ).stdout;
  const [coloured, plain] = [await onTerminal({}), await onTerminal({ NO_COLOR: '1' })];
  expect(coloured).toContain('\u001B[35mcritical  \u001B[39m');
  expect(stripVTControlCharacters(coloured)).toBe(plain);
  expect(plain.replaceAll('\r', '')).toBe((await workspace.pyguard('check')).stdout);
});
