// A command that is green without the observer is green with it, and does the same.
import { cpSync, readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { OLDEST, oldTool, TOX_OF_PYTHON_38 } from '../../scripts/tools.js';
import { expandGlob } from '../../src/io/find-files.js';
import { runAction } from '../support/action.js';
import { expectUnfeltObserver } from '../support/differential.js';
import { GitHub, TOKEN } from '../support/github.js';
import { runnerProject } from '../support/runner-project.js';
import { pinsOf, testedProject, verifiedOf } from '../support/tested-project.js';
import { posixTest } from '../support/workspace.js';

const WITH_DEFAULTS = {
  'src/app.py': '',
  'test_app.py': `import app, lib, os, subprocess, sys
def test_app():
    show = "import os; print(os.environ['PYTHONPATH'])"
    assert os.environ["PYTHONPATH"] == subprocess.check_output([sys.executable, "-c", show], text=True).strip() == "src"
    assert subprocess.check_output(["sh", "-c", "echo $PYTHONPATH"]) == b"src\\n"
    assert lib.VERSION != os.environ.get("BROKEN")`,
  Makefile: 'export PYTHONPATH ?= src\ntest:\n\t.venv/bin/pytest -rA',
  'test.sh': 'PYTHONPATH=${PYTHONPATH:-src} pytest -rA',
  '.env': 'PYTHONPATH=src',
};

const UNITTEST = `import unittest
class Some(unittest.TestCase):
    id = 7
    def test_case(self): self.test_case = self.id = None
`;

describe.each([
  ["a person's machine", {}],
  ['a job', { CI: 'true' }],
])('on %s', (_, variables) => {
  posixTest.each(['make test', 'sh test.sh', 'uv run --no-project --env-file .env pytest -rA'])(
    'the default for PYTHONPATH of `%s` applies',
    async (command) => {
      const { workspace } = await testedProject({ files: WITH_DEFAULTS });
      const inSite = () => readdirSync(workspace.site).filter((name) => name !== '__pycache__');
      const before = inSite();
      expect(verifiedOf(await expectUnfeltObserver(workspace, command, variables))).toEqual(['lib', 'other']);
      expect(inSite()).toEqual(before);
    },
  );
});

posixTest.each([
  ["a person's machine", 'sh test.sh', {}],
  ['a job', 'make test', { CI: 'true' }],
])('on %s, the culprit is found behind the default of `%s`', async (_, command, variables) => {
  const { workspace } = await testedProject({ files: WITH_DEFAULTS });
  const report = await workspace.report(['check', '--test', command], { ...variables, BROKEN: '2.0' });
  expect(pinsOf(report)).toEqual(['lib<2.0']);
});

posixTest("nothing is written into a person's environment, not even while the tests run", async () => {
  const test =
    'import os, site\ndef test_it(): assert not [f for f in os.listdir(site.getsitepackages()[0]) if "guard" in f]';
  const { workspace } = await testedProject({ files: { ...WITH_DEFAULTS, 'test_app.py': test } });
  await expectUnfeltObserver(workspace, 'make test');
});

posixTest.each([
  ['fills the environment for a make target', 'make test'],
  ['makes an environment of its own', 'uv run -q --isolated --group more python -m unittest -v'],
  ['is told another environment', 'UV_PROJECT_ENVIRONMENT=.other uv run -q --group more python -m unittest -v'],
])('`uv run` still %s', async (_, command) => {
  const { workspace } = await runnerProject({
    'pyproject.toml':
      '[project]\nname = "app"\nversion = "1"\nrequires-python = ">=3.9"\ndependencies = ["lib"]\n[dependency-groups]\nmore = ["other"]',
    'requirements.txt': '',
    'test_app.py': `import lib, other\n${UNITTEST}`,
    Makefile: 'test:\n\tuv run -q --group more python -m unittest -v',
  });
  await workspace.must(['uv', 'sync', '--quiet']);
  await expectUnfeltObserver(workspace, command);
});

const TESTTOOLS = `import testtools
class Some(testtools.TestCase):
    def test_fails(self): self.assertEqual(1, 2)
    def test_skips(self): self.skipTest("no")
    def test_passes(self): pass
`;
const OWN_FINDER = `import sys
class Finder:
    def find_spec(self, *args):
        return next(filter(None, (other.find_spec(*args) for other in sys.meta_path if other is not self)), None)
print("PASSED", ",".join(getattr(finder, "__name__", type(finder).__name__) for finder in sys.meta_path))
sys.meta_path.insert(0, Finder())
import unittest
unittest.main("test_app", argv=["", "-v"])
`;

posixTest.each([
  ['a test with its own `id` and `test_case`', [], { 'test_app.py': UNITTEST }, 'python -m unittest -v'],
  ['a failure under testtools', ['testtools'], { 'test_app.py': TESTTOOLS }, '! python -m unittest -v'],
  ['slipcover', ['pytest', 'slipcover'], { 'test_app.py': UNITTEST }, 'python -m slipcover -m pytest -rA'],
  ['an import hook that asks the others', [], { 'test_app.py': UNITTEST, 'run.py': OWN_FINDER }, 'python run.py'],
])('%s runs as without PyGuard', async (_, tools, files, command) => {
  const { workspace } = await testedProject({ tools, files, after: [] });
  const { skipped } = await expectUnfeltObserver(workspace, command);
  expect(JSON.stringify(skipped)).not.toContain('stopped watching');
});

posixTest('an error inside the observer is a gap in the report, and --verbose shows it', async () => {
  const conftest = 'import sys\nif "pyguard_pytest" in sys.modules: sys.modules["pyguard_pytest"].describe = None';
  const tests = 'import pytest\ndef test_a(): pytest.skip()\ndef test_b(): pass';
  const { workspace } = await testedProject({ files: { 'conftest.py': conftest, 'test_app.py': tests } });
  const { skipped, test } = await expectUnfeltObserver(workspace, 'pytest -rA');
  expect(test.counts).toMatchObject({ passed: 1, skipped: 1 });
  expect(skipped[0].reason).toContain('stopped watching the tests');
  expect((await workspace.pyguard(['check', '--verbose', '--test', 'pytest'])).stderr).toMatch(
    /observer stopped.*TypeError/,
  );
});

describe.each([OLDEST.tox[0], TOX_OF_PYTHON_38[0]])('with %s', (pin) => {
  const tox = oldTool(pin);
  posixTest.each([
    ['started by its script', tox],
    ['isolated', `${dirname(tox)}/python -Im tox`],
  ])("the variables of tox's passenv arrive when it is %s", async (_, start) => {
    const check = `python -c "import os; os.environ['WANTED']; print('PASSED passenv')"`;
    const { workspace } = await runnerProject({
      'tox.ini': `[tox]\nskipsdist = true\n[testenv]\npassenv = WANTED\ncommands = ${check}`,
      'requirements.txt': '',
    });
    await expectUnfeltObserver(workspace, `${start} -e py`, { WANTED: '1' });
  });
});

const OLD_RUNNERS = {
  tox: [
    { 'tox.ini': '[tox]\nskipsdist = true\n[testenv]\ndeps = -rrequirements.txt\ncommands = python -m unittest' },
    '-e py',
  ],
  nox: [
    {
      'noxfile.py':
        'import nox\n@nox.session\ndef tests(s):\n  s.install("-r", "requirements.txt")\n  s.run("python", "-m", "unittest")',
    },
    '',
  ],
  Hatch: [
    {
      'hatch.toml': '[envs.default]\ndetached = true\ndependencies = ["lib", "other"]',
      'pyproject.toml': '[project]\nname = "app"\nversion = "1"',
    },
    'run python -m unittest',
  ],
};

posixTest.each(Object.keys(OLD_RUNNERS))('the oldest %s is followed to the culprit', async (name) => {
  const [files, words] = OLD_RUNNERS[name];
  const tests = 'import lib, unittest\nclass T(unittest.TestCase):\n  def test(self): assert lib.VERSION < "2"';
  const { workspace, release } = await runnerProject({ ...files, 'test_app.py': tests });
  const command = `${oldTool(OLDEST[name][0])} ${words}`;
  expect((await workspace.report(['advance', '--test', command])).advance).toBe('moved');
  release();
  expect(pinsOf(await workspace.report(['check', '--test', command]))).toEqual(['lib<2.0']);
});

posixTest('the oldest pytest is followed to the culprit', async () => {
  const [site] = expandGlob(dirname(dirname(oldTool(OLDEST.pytest[0]))), 'lib/*/site-packages');
  const { check } = await testedProject({ prepare: (workspace) => cpSync(site, workspace.site, { recursive: true }) });
  expect((await check('python -m pytest')).test).toMatchObject({ blame: 'dependencies', wholeRuns: 2 });
});

posixTest.each(['check', 'advance', 'bounds'])(
  "under %s, the tests get the job's tokens and not PyGuard's",
  async (mode) => {
    const check = `import os
assert os.environ["GITHUB_TOKEN"] and os.environ["ACTIONS_ID_TOKEN_REQUEST_TOKEN"] == "of-the-job"
assert not {"INPUT_TOKEN", "PYGUARD_TOKEN", "ACTIONS_RUNTIME_TOKEN"} & set(os.environ)
open("ran", "w")`;
    const { workspace } = await testedProject({
      tools: [],
      files: { 'requirements.txt': 'lib>=1.0', 'check.py': check },
    });
    const own = { PYGUARD_TOKEN: TOKEN, ACTIONS_RUNTIME_TOKEN: 'of-actions' };
    const variables = { ...own, GITHUB_TOKEN: TOKEN, ACTIONS_ID_TOKEN_REQUEST_TOKEN: 'of-the-job' };
    const inputs = { mode, test: 'python check.py', publish: 'false' };
    await runAction(workspace, await new GitHub().start(), inputs, { variables });
    expect(workspace.has('ran')).toBe(true);
  },
);

posixTest('a file that a person saves during the trials is not put back', async () => {
  const save = 'if [ -e ran ]; then echo saved > form.xml; fi; echo > ran; pytest --junitxml=junit.xml';
  const { workspace, check } = await testedProject({ files: { 'form.xml': '<testsuite/>' } });
  expect(pinsOf(await check(save))).toEqual(['lib<2.0']);
  expect(workspace.read('form.xml')).toBe('saved\n');
  expect(workspace.read('junit.xml')).toContain('failures="1"');
});
