// The pins are those that the real installers need, and the fix goes where the job's install reads it.
import { release } from '../support/moving-project.js';
import { runnerProject, TOX_INI } from '../support/runner-project.js';
import { culpritsOf, failureOf, pinsOf, releases, testedProject } from '../support/tested-project.js';
import { posixTest, PYTHON_VERSION } from '../support/workspace.js';

const SCRIPT = { 'requirements.txt': 'lib', 'check.py': 'import lib; assert lib.VERSION == "1.0"' };

posixTest.each(['uv', 'pip'])(
  'with %s, an old release that breaks with its new dependency hides no release in between',
  async (installer) => {
    const lib = (version, requires, code) => release('lib', version, [requires], { code });
    const { check } = await testedProject({
      installer,
      tools: [],
      before: [lib('1.0', 'base', 'from base import old; name = 1'), release('base', '1.0', [], { code: 'old = 1' })],
      after: [lib('2.1', 'base>=2', ''), release('base', '2.0'), release('plugin', '2.0', ['lib>=2.1'])],
      others: [lib('2.0', 'base>=2', 'name = 1'), release('plugin', '1.0', ['lib'])],
      prepare: (workspace) => workspace.install([release('plugin', '1.0', ['lib'])]),
      files: { 'requirements.txt': 'lib\nplugin', 'check.py': 'from lib import name' },
    });
    expect(culpritsOf(await check('python check.py'))).toMatchObject([
      { pin: 'lib<2.1', error: "ImportError: cannot import name 'name' from 'lib'" },
    ]);
  },
);

posixTest('a release whose cap on Python uv ignores is kept out too', async () => {
  const capped = release('lib', '1.1', [], {
    headers: [`Requires-Python: >=3.6,<${PYTHON_VERSION.replace(/\.\d+$/, '')}`],
  });
  const { check } = await testedProject({
    tools: [],
    before: releases('lib', '1.0'),
    after: releases('lib', '1.2'),
    others: [capped],
    files: SCRIPT,
  });
  expect(pinsOf(await check('python check.py'))).toEqual(['lib<1.1']);
});

describe('the fix edits the file that the install reads', () => {
  posixTest("setup.py's extra, and not only a list that no job names", async () => {
    const { check } = await testedProject({
      tools: [],
      files: {
        ...SCRIPT,
        'setup.py': 'setup(name="app", extras_require={"test": ["lib"]})',
        'pyproject.toml': '[project]\nname = "app"\ndynamic = ["version", "optional-dependencies"]',
        '.github/workflows/ci.yml': 'jobs: { test: { steps: [{ run: "pip install .[test]" }] } }',
      },
      prepare: (workspace) => workspace.install([release('app', '1.0')]),
    });
    const [culprit] = culpritsOf(await check('python check.py'));
    expect(culprit.fix).toContain('`setup.py`');
    expect(culprit.editUntested).toBeUndefined();
  });

  posixTest('setup.py, where the project is installed from it', async () => {
    const { check } = await testedProject({
      tools: [],
      files: {
        ...SCRIPT,
        'setup.py': 'NEEDS = ["lib>=1"]\nsetup(keywords=["lib"], install_requires=NEEDS)',
        'pyproject.toml': '[project]\nname = "app"\ndynamic = ["version", "dependencies"]',
      },
      prepare: (workspace) => workspace.install(['app 1 lib>=1']),
    });
    expect(culpritsOf(await check('python check.py'))).toMatchObject([
      { fix: 'Change `lib>=1` to `lib>=1,<2.0` in `setup.py`.' },
    ]);
  });

  posixTest("tox's deps, and a list that tox never installs gives no finding", async () => {
    const files = {
      'tox.ini': TOX_INI.replace('-r requirements.txt', 'lib'),
      'requirements.txt': 'lib\nother\nabsent>=3\npytest<2',
    };
    const { workspace, release: releaseNew } = await runnerProject(files);
    const first = await workspace.report(['advance', '--test', 'tox -e one']);
    expect(first.findings.filter(({ severity }) => severity !== 'info')).toEqual([]);
    releaseNew();
    const [culprit] = culpritsOf(await workspace.report(['check', '--test', 'tox -e one']));
    expect(culprit).toMatchObject({ fix: 'Change `lib` to `lib<2.0` in `tox.ini`.', location: { file: 'tox.ini' } });
  });

  posixTest.each([
    ['a list', { 'requirements.txt': 'lib\nabsent' }],
    ['a group', { 'requirements.txt': '', 'pyproject.toml': '[dependency-groups]\ndev = ["lib", "absent"]' }],
  ])('not %s with a package that was never installed', async (_, files) => {
    const { check } = await testedProject({ tools: [], files: { 'check.py': SCRIPT['check.py'], ...files } });
    expect(culpritsOf(await check('python check.py'))).toMatchObject([
      { fix: 'Add `lib<2.0` to the command that installs lib.' },
    ]);
  });

  posixTest('and is not called tested where the workflow never names that file', async () => {
    const files = { ...SCRIPT, '.github/workflows/test.yml': 'jobs: { test: { steps: [{ run: pip install lib }] } }' };
    const { workspace } = await testedProject({ tools: [], files });
    const markdown = async () =>
      (await workspace.pyguard(['check', '--test', 'python check.py', '--format', 'markdown'])).stdout;
    expect(await markdown()).toContain('the pin is tested, this edit is not');
    workspace.edit('.github/workflows/test.yml', 'install lib', 'install -r requirements.txt');
    expect(await markdown()).toContain('Fix, tested');
  });
});

posixTest("a conda package's trials are said to have had the index's wheels", async () => {
  const record = (workspace, version) => {
    const files = [`${workspace.site.slice(workspace.path('.venv').length + 1)}/lib-${version}.dist-info/METADATA`];
    workspace.write({ [`.venv/conda-meta/lib-${version}-0.json`]: JSON.stringify({ files }) });
    workspace.write({ [`lib-${version}.dist-info/INSTALLER`]: 'conda' }, workspace.site);
  };
  const { workspace, check } = await testedProject({ tools: [], files: SCRIPT });
  record(workspace, '2.0');
  expect(culpritsOf(await check('python check.py'))).toMatchObject([
    { editUntested: true, message: expect.stringContaining("the index's wheels") },
  ]);
});

posixTest('what `pip install -U` deletes of a package that was split in two is no fault of the release', async () => {
  const engine = { files: { 'shared/engine.py': 'RUNS = True' } };
  const { workspace, index, check } = await testedProject({
    tools: [],
    before: [release('lib', '1.0', [], engine)],
    after: [],
    others: [release('lib', '2.0', ['lib-core']), release('lib-core', '2.0', [], engine)],
    files: { 'requirements.txt': 'lib', 'check.py': 'import shared.engine' },
  });
  await workspace.pip('install', '--upgrade', '--index-url', index.simple, 'lib');
  const report = await check('python check.py');
  expect(culpritsOf(report)).toEqual([]);
  expect(failureOf(report).message).toContain('The environment is damaged: files of lib-core are missing');
});

posixTest("a script whose process never exits hangs, also after the job's own run", async () => {
  const code = 'import threading, time; threading.Thread(target=time.sleep, args=[600]).start()';
  const { check } = await testedProject({
    tools: [],
    after: [release('lib', '2.0', [], { code })],
    files: { 'check.py': 'import lib' },
  });
  expect(culpritsOf(await check('python check.py', '--test-result', 'failure'))).toMatchObject([
    { subject: 'lib', error: expect.stringContaining('hangs') },
  ]);
});

posixTest(
  "a session fixture's teardown that the same culprit breaks has its real error, and costs no search",
  async () => {
    const conftest = `import pytest, lib
def fixture(name):
    @pytest.fixture(scope="session", autouse=True, name=name)
    def opened():
        yield
        if lib.VERSION != "1.0": raise OSError("cannot close")
    return opened
first, second = fixture("first"), fixture("second")`;
    const { check } = await testedProject({ files: { 'conftest.py': conftest, 'test_z.py': 'def test_last(): pass' } });
    const report = await check();
    expect(culpritsOf(report)).toMatchObject([
      { pin: 'lib<2.0', error: expect.not.stringContaining('ExceptionGroup') },
    ]);
    expect(report.test).toMatchObject({ blame: 'dependencies', wholeRuns: 2 });
  },
);
