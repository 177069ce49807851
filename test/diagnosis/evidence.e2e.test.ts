// No verdict is stated without the runs that show it.
import { rmSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { tool } from '../../scripts/tools.js';
import { release } from '../support/moving-project.js';
import {
  culpritsOf,
  failureOf,
  needs,
  PASSING_TEST,
  pinsOf,
  testedProject,
  TOOL_WHEELS,
  verifiedOf,
} from '../support/tested-project.js';
import { posixTest, PYTHON_VERSION } from '../support/workspace.js';

const SCRIPT = { tools: [], files: { 'check.py': 'import lib; assert lib.VERSION == "1.0"' } };
const baselineOf = (workspace) => JSON.parse(workspace.read('.pyguard/default.json')).packages;

describe('a command that leads away from the trial', () => {
  posixTest.each([
    ['a linter and then a path', 'python -c pass\n\t.venv/bin/pytest -q'],
    ['an installer that undoes the swap', 'uv pip install --quiet --upgrade lib other\n\tpytest -q'],
  ])('make with %s', async (_, recipe) => {
    const { workspace, check } = await testedProject({ files: { Makefile: `test:\n\t${recipe}\n` } });
    const before = await workspace.snapshot();
    const report = await check('make test');
    expect([report.test.blame, pinsOf(report)]).toEqual(['dependencies', ['lib<2.0']]);
    expect(await workspace.snapshot()).toEqual(before);
  });

  posixTest('a plain script after an installer, also one that is told to use the system', async () => {
    const { check } = await testedProject(SCRIPT);
    expect(pinsOf(await check('uv pip install --quiet --upgrade lib && python check.py'))).toEqual(['lib<2.0']);
  });

  posixTest('make with tox, which lets no variable through', async () => {
    const { workspace, index, check } = await testedProject({
      files: {
        Makefile: 'test:\n\ttox -e py\n',
        'tox.ini':
          '[testenv]\nskip_install = true\ndeps = pytest\n  lib\ncommands = pytest -q\n' +
          '[testenv:py]\npass_env = HOME\nset_env = PYTHONPATH = {toxinidir}\n',
      },
    });
    const pip = { PIP_FIND_LINKS: TOOL_WHEELS, PIP_INDEX_URL: index.simple };
    Object.assign(workspace.variables, pip);
    workspace.write({ 'old.txt': 'lib==1.0' });
    await workspace.must([tool('tox'), '-e', 'py'], { PIP_CONSTRAINT: 'old.txt' });
    await workspace.accept('--python .tox/py');
    await workspace.must([tool('uv'), 'pip', 'install', '--python', '.tox/py', 'lib==2.0']);
    const report = await check('make test', '--python', '.tox/py');
    expect([report.test.blame, pinsOf(report)]).toEqual(['dependencies', ['lib<2.0']]);
  });

  posixTest('a Python that cannot be followed decides nothing', async () => {
    const { check } = await testedProject({
      tools: [],
      files: { ...SCRIPT.files, Makefile: 'test:\n\t.venv/bin/python -I check.py\n' },
    });
    const report = await check('make test');
    expect([report.test.blame, failureOf(report).message]).toEqual([
      'undecided',
      expect.stringContaining("did not use the trial's packages"),
    ]);
  });
});

describe('state that a failed run leaves behind', () => {
  const files = {
    'test_app.py': `import os, sqlite3
def test_database():
    import lib
    sqlite3.connect("app.db").execute("create table users (name)")
    assert lib.VERSION == "1.0"
    os.remove("app.db")
`,
  };

  posixTest('is named, and nothing is blamed', async () => {
    const report = await (await testedProject({ files })).check();
    expect(report.test.blame).toBe('undecided');
    expect(failureOf(report).message).toMatch(/already exists.*`app\.db`/);
  });

  posixTest("is not taken for the code's fault after the job's own run", async () => {
    const { workspace, check } = await testedProject({ files });
    workspace.write({ 'tests.log': (await workspace.run([workspace.python, '-m', 'pytest', '-q'])).stdout });
    for (const log of [['--test-log', 'tests.log'], []]) {
      expect((await check('pytest -q', '--test-result', 'failure', ...log)).test.blame).toBe('undecided');
    }
  });
});

describe('each failure has its own blame', () => {
  posixTest.each(['pytest -q', 'pytest -q -x'])(
    'a test that was red already hides no culprit from %s',
    async (line) => {
      const tests = `import pytest
@pytest.mark.parametrize("case", ["a b", "a c"])
def test_p(case):
    import lib
    assert case == "a c" and lib.VERSION == "1.0"
${PASSING_TEST}`;
      const report = await (await testedProject({ files: { 'test_app.py': tests } })).check(line);
      expect(report.test).toMatchObject({
        blame: 'code',
        counts: { passed: 1, failed: 2, skipped: 0 },
        failures: [
          { id: 'test_app.py::test_p[a b]', blame: 'code' },
          { id: 'test_app.py::test_p[a c]', blame: 'dependencies', culprits: ['lib'] },
        ],
      });
      expect(pinsOf(report)).toEqual(['lib<2.0']);
    },
  );

  posixTest("trials do not share pytest's cache, so advance holds back both culprits", async () => {
    const files = { 'test_app.py': needs('lib', '1.0') + needs('other', '1.0') };
    const { workspace } = await testedProject({ files });
    const report = await workspace.report(['advance', '--test', 'pytest --lf -x']);
    expect(pinsOf(report)).toEqual(['lib<2.0', 'other<2.0']);
    expect(baselineOf(workspace)).toMatchObject({ lib: { version: '1.0' }, other: { version: '1.0' } });
  });

  posixTest('a test that fails now and then inside an upgraded package is flaky', async () => {
    const code = `import os
def work():
    open("runs", "a").write("x")
    if os.path.getsize("runs") in (1, 2, 4): raise TypeError("unlucky")`;
    const { check } = await testedProject({
      before: [release('lib', '1.0', [], { code })],
      after: [release('lib', '2.0', [], { code })],
      files: { 'requirements.txt': 'lib', 'test_app.py': 'def test_work():\n    import lib\n    lib.work()' },
    });
    const report = await check();
    expect([report.test.blame, culpritsOf(report)]).toEqual(['flaky', []]);
  });
});

describe('a command that passes verifies nothing', () => {
  posixTest('when pytest belongs to another Python, and both are named', async () => {
    const { workspace, check } = await testedProject({ tools: [], files: { 'test_app.py': PASSING_TEST } });
    workspace.variables.PATH += delimiter + dirname(tool('pytest'));
    for (const report of [await check(), await check('pytest -q', '--test-result', 'success')]) {
      expect([report.code, verifiedOf(report)]).toEqual([1, []]);
      expect(report.skipped[0].reason).toMatch(/\.tools.python.*\.venv/);
    }
    expect(await workspace.report(['advance', '--test', 'pytest -q'])).toMatchObject({ advance: 'failed' });
    expect(baselineOf(workspace).lib.version).toBe('1.0');
  });

  posixTest('when no test ran', async () => {
    const { check } = await testedProject({ files: { 'test_app.py': 'import pytest\ndef test_a(): pytest.skip()' } });
    const report = await check();
    expect([report.code, verifiedOf(report)]).toEqual([1, []]);
    expect(report.skipped[0].reason).toContain('No test ran');
  });

  posixTest('about a release whose tests are skipped since it cannot be imported', async () => {
    const { workspace, check } = await testedProject({
      after: [release('lib', '2.0', [], { code: 'import forgotten' }), release('other', '2.0')],
      files: {
        'test_lib.py': `import pytest\npytest.importorskip("lib")\n${PASSING_TEST}`,
        'test_app.py': PASSING_TEST,
      },
    });
    const report = await check();
    expect([report.code, report.test.outcome, verifiedOf(report)]).toEqual([1, 'passed', ['other']]);
    await workspace.pyguard(['advance', '--test', 'pytest -q']);
    expect(baselineOf(workspace)).toMatchObject({ lib: { version: '1.0' }, other: { version: '2.0' } });
  });
});

posixTest('tests that were skipped with the baseline too do not stand in the way', async () => {
  const files = { 'test_lib.py': 'import pytest\npytest.importorskip("lib.optional")', 'test_app.py': PASSING_TEST };
  const report = await (await testedProject({ files })).check();
  expect([report.code, verifiedOf(report)]).toEqual([0, ['lib', 'other']]);
});

posixTest('a verified change that the tests never import passes, and says so', async () => {
  const report = await (await testedProject({ files: { 'test_app.py': needs('lib', '2.0') } })).check();
  expect(report).toMatchObject({
    code: 0,
    test: { counts: { passed: 1, failed: 0 }, wholeRuns: 1 },
    findings: [
      { subject: 'lib', verified: true, imported: true },
      { subject: 'other', verified: true, imported: false },
    ],
  });
});

describe('time', () => {
  posixTest('a limit that is shorter than the suite is said to be', async () => {
    const { workspace } = await testedProject({ tools: [], files: { 'check.py': 'import time; time.sleep(60)' } });
    const { code, stderr } = await workspace.pyguard('bisect --timeout 2s -- python check.py');
    expect([code, stderr]).toEqual([2, expect.stringMatching(/`timeout` of 2s is too short/)]);
  });

  posixTest('tests that pass in a process that never exits hang', async () => {
    const code = 'import threading, time; threading.Thread(target=time.sleep, args=[600]).start()';
    const { check } = await testedProject({
      after: [release('lib', '2.0', [], { code })],
      files: { 'test_app.py': 'def test_import():\n    import lib' },
    });
    const report = await check('pytest -q', '--test-timeout', '4s');
    expect(culpritsOf(report)).toMatchObject([{ subject: 'lib', error: expect.stringContaining('hangs') }]);
  });

  posixTest('a segmentation fault is a crash of the test that was running', async () => {
    const { check } = await testedProject({
      after: [release('lib', '2.0', [], { code: 'import os; os.kill(os.getpid(), 11)' })],
      files: { 'test_app.py': `${PASSING_TEST}def test_import():\n    import lib` },
    });
    const report = await check();
    expect(report.test.failures).toMatchObject([{ id: 'test_app.py::test_import', culprits: ['lib'] }]);
    expect(culpritsOf(report)[0].error).toContain('crashes');
  });
});

posixTest('files that an upgrade in place has deleted are no fault of the release', async () => {
  const { workspace, check } = await testedProject({
    after: [release('lib', '2.0', [], { files: { 'lib/core.py': '' }, code: 'import lib.core' })],
    files: { 'test_app.py': 'def test_import():\n    import lib' },
  });
  rmSync(join(workspace.site, 'lib/core.py'));
  const report = await check();
  expect([report.test.blame, culpritsOf(report)]).toEqual(['undecided', []]);
  expect(failureOf(report).message).toMatch(/environment is damaged.*lib/);
});

describe('bisect --since', () => {
  const bisect = (workspace, since) => workspace.pyguard(['bisect', '--since', since, '--', 'python', 'check.py']);

  posixTest.each([
    ['only the install line', { 'requirements.txt': 'other' }],
    ['only setup.py', { 'requirements.txt': '', 'setup.py': 'setup(install_requires=read())' }],
  ])('takes back a package that %s names', async (_, files) => {
    const { workspace } = await testedProject({ ...SCRIPT, files: { ...SCRIPT.files, ...files } });
    await workspace.install(['private 1.0']);
    expect(await bisect(workspace, '2024-03-01')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('lib<2.0'),
      stderr: expect.stringMatching(/private stays as it is/),
    });
  });

  posixTest('does not blame the code for a break that is older', async () => {
    const { workspace } = await testedProject(SCRIPT);
    const { stderr } = await bisect(workspace, '2024-07-01');
    expect(stderr).toMatch(/also fails with the packages of 2024-07-01.*earlier/);
    expect(stderr).not.toContain('cause is in the code');
  });
});

describe('a release that cannot be fetched', () => {
  posixTest.each([
    ['uv', 429],
    ['pip', 500],
  ])('by %s, since the index answers %s, is an outage', async (installer, status) => {
    const { index, check } = await testedProject({ ...SCRIPT, installer });
    index.intercept = () => ({ status });
    const { message, fix } = failureOf(await check('python check.py'));
    expect([message, fix]).toEqual([expect.stringContaining(`HTTP ${status}`), expect.stringContaining('again')]);
    expect(message).not.toContain('any more');
  });

  posixTest('from a silent index does not outlast the budget', async () => {
    const { index, check } = await testedProject(SCRIPT);
    index.intercept = () => new Promise(() => undefined);
    const { message } = failureOf(await check('python check.py', '--bisect-timeout', '5s'));
    expect(message).toContain('did not answer');
  });

  posixTest('with a local version is on no known index', async () => {
    const { workspace, check } = await testedProject(SCRIPT);
    workspace.edit('.pyguard/default.json', '"version": "1.0"', '"version": "1.0+cpu"');
    const { message, fix } = failureOf(await check('python check.py'));
    expect([message, fix]).toEqual([
      expect.stringContaining('lib 1.0+cpu is on no index that PyGuard knows'),
      expect.stringContaining('PIP_EXTRA_INDEX_URL'),
    ]);
    workspace.write({ 'requirements.txt': 'lib\nother>=2\n' });
    expect((await workspace.pyguard('hold')).stdout).toContain('lib==1.0+cpu');
  });
});

posixTest('with another interpreter than the baseline had, the code is not blamed', async () => {
  const { workspace, check } = await testedProject({ files: { 'test_app.py': 'def test_a(): assert False' } });
  workspace.edit('.pyguard/default.json', PYTHON_VERSION, '3.6.0');
  expect((await check()).test).toMatchObject({ blame: 'undecided', failures: [{ blame: 'undecided' }] });
});
