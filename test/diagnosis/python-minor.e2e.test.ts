// A minor release of Python as the culprit, after the move and before it.
import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { tool, TOOLS } from '../../scripts/tools.js';
import { runAction } from '../support/action.js';
import { GitHub } from '../support/github.js';
import { movedProject, release } from '../support/moving-project.js';
import { culpritsOf, TOOL_WHEELS } from '../support/tested-project.js';
import { watchedProject } from '../support/watched-job.js';

const PYTHONS = { '3.12.11': join(TOOLS, 'conda/pythons/3.12.11'), '3.15.0': join(TOOLS, 'conda/envs/newest') };
const withPythons = existsSync(PYTHONS['3.15.0']) || process.env.NO_SKIPPED_TESTS ? test : test.skip;
const CHECK = ['check', '--test', 'python check.py'];
const FORECAST = ['forecast', '--target-python', '3.15', '--test', 'python check.py'];

const useVersion = (workspace, version) =>
  workspace.must([tool('uv'), 'venv', '--clear', '--python', join(PYTHONS[version], 'bin/python'), '.venv']);

/** A wheel for one Python, whose module loads on no other. */
const compiled = (version, minor) =>
  release('fast', version, [], {
    tag: `cp3${minor}-none-any`,
    code: `import sys; assert sys.version_info[1] == ${minor}`,
  });

function putIntoPyenv({ home }) {
  mkdirSync(join(home, '.pyenv/versions'), { recursive: true });
  for (const [version, folder] of Object.entries(PYTHONS)) symlinkSync(folder, join(home, '.pyenv/versions', version));
}

/** A project on 3.12 with its baseline. pyenv has both Pythons. */
async function onOldPython(before, others, files) {
  const project = await movedProject({
    before,
    after: [],
    others,
    files,
    prepare: (fresh) => useVersion(fresh, '3.12.11'),
  });
  putIntoPyenv(project.workspace);
  return project.workspace;
}

withPythons(
  "it is blamed at the project's line, with the wheels and the backports that the earlier one needs",
  async () => {
    const lib = release('lib', '1.0', ['backport; python_version < "3.13"'], {
      code: 'import sys\nif sys.version_info < (3, 13): import backport',
    });
    const files = { 'requirements.txt': 'lib\nfast', 'check.py': 'import lib, fast\nimport cgi' };
    const workspace = await onOldPython(
      [lib, release('backport', '1.0'), compiled('1.0', 12)],
      [compiled('1.0', 15)],
      files,
    );
    await useVersion(workspace, '3.15.0');
    await workspace.install([lib, compiled('1.0', 15)]);
    expect(culpritsOf(await workspace.report(CHECK))).toMatchObject([
      {
        subject: 'python',
        lastGood: '3.12.11',
        sites: [{ file: 'check.py', line: 2 }],
        fix: expect.stringContaining("python-version: '3.12'`"),
      },
    ]);
  },
);

withPythons('a release that came with the new Python is not hidden behind it', async () => {
  const onlyNew = release('lib', '2.0', [], { headers: ['Requires-Python: >=3.15'] });
  const files = {
    'requirements.txt': 'lib',
    'check.py': 'import own\nassert own.works',
    'own.py': 'works = __import__("l" "ib").VERSION == "1.0"',
  };
  const workspace = await onOldPython([release('lib', '1.0')], [onlyNew], files);
  await useVersion(workspace, '3.15.0');
  await workspace.install([onlyNew]);
  expect(culpritsOf(await workspace.report(CHECK))).toMatchObject([{ subject: 'lib', pin: 'lib<2.0' }]);
});

withPythons('before the move, each package that blocks it has the lowest release that clears it', async () => {
  const lib = (version, code) => release('lib', version, [], { code });
  const workspace = await onOldPython(
    [lib('1.0', 'import cgi'), compiled('1.0', 12)],
    [lib('1.1', 'import cgi'), lib('1.2', ''), lib('1.3', ''), compiled('2.0', 15), compiled('3.0', 15)],
    { 'requirements.txt': 'lib==1.0\nfast', 'check.py': 'import fast, lib' },
  );
  await workspace.commit();
  const live = await workspace.snapshot();
  const { findings, code } = await workspace.report(FORECAST);
  expect(code).toBe(1);
  expect(findings.filter(({ rule }) => rule === 'upgrade-blocked')).toMatchObject([
    { after: '2.0', fix: 'Change `fast` to `fast>=2.0` in `requirements.txt`.' },
    { after: '1.2', fix: 'Change `lib==1.0` to `lib==1.2` in `requirements.txt`.' },
    { message: 'With all of these upgrades, `python check.py` passes on Python 3.15.0.' },
  ]);
  expect(culpritsOf({ findings })).toMatchObject([{ subject: 'python', upgrade: ['lib>=1.2'] }]);
  expect(await workspace.snapshot()).toEqual(live);
  expect(await workspace.must(['git', 'status', '--short'])).toBe('');
});

withPythons(
  'where every package is pinned and a line blocks too, all are listed in the order of their errors',
  async () => {
    const web = (version, requires, code) => release('web', version, requires, { code });
    const workspace = await onOldPython(
      [web('1.0', ['base', 'fast'], 'import cgi'), release('base', '1.0'), compiled('1.0', 12)],
      [web('2.0', ['base>=1.1', 'fast'], ''), release('base', '1.1'), release('base', '1.2'), compiled('2.0', 15)],
      {
        'requirements.txt': 'web==1.0\nbase==1.0\nfast==1.0',
        'check.py': 'import fast, web\nprint()\n__import__("cg" "i")',
      },
    );
    const { findings } = await workspace.report(FORECAST);
    expect(findings.filter(({ rule }) => rule === 'upgrade-blocked')).toMatchObject([
      { fix: expect.stringContaining('`fast==1.0` to `fast==2.0`') },
      { fix: expect.stringContaining('`web==1.0` to `web==2.0`') },
      { fix: expect.stringContaining('`base==1.0` to `base==1.1`') },
      { location: { file: 'check.py', line: 3 }, message: expect.stringContaining('passes on Python 3.12.11') },
    ]);
  },
);

withPythons('a package that pins one without a wheel rises with it', async () => {
  const model = (version, core) => release('model', version, [`fast==${core}`]);
  const workspace = await onOldPython(
    [model('1.0', '1.0'), compiled('1.0', 12)],
    [
      model('1.1', '1.0'),
      model('1.2', '2.1'),
      model('1.3', '3.0'),
      ...['2.0', '2.1', '3.0'].map((version) => compiled(version, 15)),
    ],
    { 'requirements.txt': 'model==1.0', 'check.py': 'import fast, model' },
  );
  expect((await workspace.report(FORECAST.slice(0, 3))).findings).toMatchObject([
    { fix: 'Upgrade model, since model 1.0 requires `fast==1.0`.' },
  ]);
  expect(await workspace.report(FORECAST)).toMatchObject({
    test: { outcome: 'passed' },
    findings: [
      { subject: 'fast', after: '2.1', message: expect.stringContaining('model 1.2 requires `fast==2.1`') },
      { subject: 'model', after: '1.2', fix: 'Change `model==1.0` to `model==1.2` in `requirements.txt`.' },
    ],
  });
});

withPythons('a pinned package whose first wheel there still fails gets one edit', async () => {
  const failing = release('fast', '2.0', [], { tag: 'cp315-none-any', code: 'import cgi' });
  const files = { 'requirements.txt': 'fast==1.0', 'check.py': 'import fast' };
  const workspace = await onOldPython([compiled('1.0', 12)], [failing, compiled('3.0', 15)], files);
  const { findings } = await workspace.report(FORECAST);
  expect(findings.flatMap(({ fix, upgradeFix }) => upgradeFix ?? fix ?? [])).toEqual([
    expect.stringContaining('Change `fast==1.0` to `fast==3.0`'),
  ]);
});

withPythons('a pin that nothing needs does not keep the tests from running', async () => {
  const files = { 'requirements.txt': 'lib\nfast==1.0', 'check.py': 'import lib' };
  const workspace = await onOldPython([release('lib', '1.0'), compiled('1.0', 12)], [], files);
  expect(await workspace.report(FORECAST)).toMatchObject({
    test: { outcome: 'passed' },
    findings: [{ subject: 'fast', fix: expect.stringContaining('No installed package requires it.') }],
  });
});

withPythons('a suite that passes there clears the move, and a Python that is missing gets advice', async () => {
  const files = { 'requirements.txt': 'lib', 'check.py': 'import lib, sys; assert sys.version_info[1] == 15' };
  const workspace = await onOldPython([release('lib', '1.0')], [], files);
  expect(await workspace.pyguard(FORECAST)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('The tests pass on that Python.'),
  });
  expect(await workspace.pyguard(FORECAST.with(2, '3.99'))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('uv python install 3.99'),
  });
  const elsewhere = await workspace.report(FORECAST.with(4, '.venv/bin/python check.py'));
  expect(elsewhere).toMatchObject({
    code: 0,
    skipped: [{ reason: expect.stringContaining('have not run on Python 3.15') }],
  });
  const inPlugin = {
    PYGUARD_INPUT_MODE: 'forecast',
    PYGUARD_INPUT_TARGET_PYTHON: '3.15',
    PYGUARD_INPUT_TEST: 'python check.py',
  };
  expect(await workspace.pyguard('ci', inPlugin)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('The tests pass on that Python.'),
  });
  const github = await new GitHub().start();
  const inAction = await runAction(workspace, github, {
    mode: 'forecast',
    'target-python': '3.15',
    test: 'python check.py',
  });
  expect([inAction.outputs.passed, inAction.summary, github.writes]).toEqual([
    'true',
    expect.stringContaining('The tests pass on that Python.'),
    [],
  ]);
});

withPythons(
  'a watched job that has moved to it gets the same verdict, and stays green where it ignores the failure',
  async () => {
    async function useWithPytest(workspace, version) {
      await useVersion(workspace, version);
      await workspace.uvPip('install', '--no-index', '--find-links', TOOL_WHEELS, 'pytest');
    }
    const { workspace, watch } = await watchedProject({
      after: [],
      files: { 'test_app.py': 'def test_it():\n    import cgi\n' },
      prepare: (fresh) => useWithPytest(fresh, '3.12.11'),
    });
    await useWithPytest(workspace, '3.15.0');
    await workspace.install([release('lib', '1.0'), release('other', '1.0')]);
    putIntoPyenv(workspace);
    const { end, report } = await watch(['pytest -q || true']);
    expect(culpritsOf(report)).toMatchObject([{ subject: 'python', sites: [{ file: 'test_app.py', line: 2 }] }]);
    expect(end.code).toBe(0);
  },
);
