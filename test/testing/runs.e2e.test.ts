// Each run is observed from inside, and the project's tests do not notice.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { release } from '../support/moving-project.js';
import { culpritsOf, needs, PASSING_TEST, pinsOf, testedProject } from '../support/tested-project.js';
import { posixTest } from '../support/workspace.js';

/** A test that notes each time it runs. */
const COUNTED = 'def test_counted():\n    open("counted", "a").write("x")\n';

const UNITTEST = `import unittest
class Case(unittest.TestCase):
    def test_counted(self):
        open("counted", "a").write("x")
    def test_lib(self):
        import lib
        with self.subTest(1):
            self.assertEqual(lib.VERSION, "1.0")
`;
const DJANGO = {
  'manage.py':
    'import sys\nfrom django.core.management import execute_from_command_line as run\nif __name__ == "__main__": run()',
  'settings.py': 'SECRET_KEY = "x"',
  'test_app.py': `${UNITTEST}class Second(unittest.TestCase):\n    def test_skipped(self): self.skipTest("no")`,
};

posixTest.each([
  ['pytest -q -n 2', ['pytest-xdist'], { 'test_more.py': COUNTED }, 'test_app.py::test_lib'],
  ['python -m unittest', [], { 'test_app.py': UNITTEST }, 'test_app.Case.test_lib'],
  ['python manage.py test --settings settings', ['django'], DJANGO, 'test_app.Case.test_lib'],
])('`%s` runs its other tests only at the start and the end', async (command, tools, files, id) => {
  const { workspace, check } = await testedProject({ tools, files });
  const report = await check(command);
  expect(report.test).toMatchObject({
    blame: 'dependencies',
    wholeRuns: 2,
    counts: { passed: 1, failed: 1 },
    failures: [{ id, blame: 'dependencies', culprits: ['lib'] }],
  });
  expect([pinsOf(report), workspace.read('counted')]).toEqual([['lib<2.0'], 'xx']);
});

posixTest("the project's own sitecustomize, plugins and reports are as without PyGuard", async () => {
  const { workspace, check } = await testedProject({
    tools: ['pytest-cov'],
    files: {
      'own/sitecustomize.py': 'MINE = True',
      'conftest.py': 'pytest_plugins = ["pytester"]',
      'test_more.py': `import os, sys, sitecustomize
def test_unnoticed(pytester):
    assert sitecustomize.MINE and not any(os.path.exists(f"{path}/pyguard_observer.py") for path in sys.path)
    pytester.makepyfile("def test_inner(): assert False")
    pytester.runpytest_inprocess().assert_outcomes(failed=1)
    pytester.runpytest_subprocess().assert_outcomes(failed=1)
`,
    },
  });
  Object.assign(workspace.variables, { PYTHONPATH: workspace.path('own'), PYTHONDONTWRITEBYTECODE: '1' });
  const files = () => readdirSync(workspace.path('.venv'), { recursive: true }).sort();
  const before = files();
  const report = await check('pytest -q --cov --cov-fail-under=95 --cov-report=xml --junitxml=out/junit.xml');
  expect(report.test).toMatchObject({ blame: 'dependencies', wholeRuns: 2, counts: { passed: 1, failed: 1 } });
  expect(workspace.read('out/junit.xml')).toMatch(/failures="1".*tests="2"/);
  expect(files()).toEqual(before);
});

posixTest('a unittest class may have a `test_case` and an `id` of its own', async () => {
  const tests = `import unittest, lib
class Some(unittest.TestCase):
    def setUp(self): self.id = 7
    def test_case(self): assert lib.VERSION == "1.0"`;
  const { check } = await testedProject({ tools: [], files: { 'test_app.py': tests } });
  const report = await check('python -m unittest');
  expect(report.test.failures).toMatchObject([{ id: 'test_app.Some.test_case', culprits: ['lib'] }]);
});

posixTest('a test that fails only after another one is searched for with its file', async () => {
  const tests = `seen = []
def test_first():
    import lib
    seen.append(lib.VERSION)
def test_second():
    assert "2.0" not in seen`;
  const { workspace, check } = await testedProject({ files: { 'test_app.py': tests, 'test_more.py': COUNTED } });
  expect([pinsOf(await check()), workspace.read('counted')]).toEqual([['lib<2.0'], 'xx']);
});

posixTest('a test that needs what the script sets up is run inside that script', async () => {
  const { workspace, check } = await testedProject({
    files: {
      'run.sh': 'trap "mv service gone" EXIT\necho > service\npytest -q',
      'test_app.py': `def test_lib():\n    import lib\n    open("service")\n    assert lib.VERSION == "1.0"`,
      'test_more.py': COUNTED,
    },
  });
  workspace.variables.PATH += ':/usr/bin:/bin';
  expect([pinsOf(await check('sh run.sh')), workspace.read('counted')]).toEqual([['lib<2.0'], 'xx']);
});

posixTest.each(['test_app.py', 'conftest.py'])('an import error in %s hides no second culprit', async (file) => {
  const { workspace, check } = await testedProject({
    after: [release('lib', '2.0', [], { code: '' }), release('other', '2.0')],
    files: {
      'test_app.py': PASSING_TEST,
      [file]: 'from lib import VERSION',
      'test_more.py': needs('other', '1.0') + COUNTED,
    },
  });
  const report = await check();
  expect([report.test.blame, pinsOf(report), workspace.read('counted')]).toEqual([
    'dependencies',
    ['lib<2.0', 'other<2.0'],
    'xx',
  ]);
});

posixTest.each([
  ['names the failed tests, so only the closing run has them all', ['--test-log', 'tests.log'], 'xx'],
  ['is missing, so the first trial has them all', [], 'xxx'],
])("the job's log %s", async (_, flags, counted) => {
  const { workspace, check } = await testedProject({ files: { 'test_more.py': COUNTED } });
  workspace.write({ 'tests.log': (await workspace.run([workspace.python, '-m', 'pytest', '-q'])).stdout });
  const report = await check('pytest -q', '--test-result', 'failure', ...flags);
  expect(report.test).toMatchObject({ counts: { passed: 1, failed: 1 }, failures: [{ culprits: ['lib'] }] });
  expect(workspace.read('counted')).toBe(counted);
});

posixTest('with `rerun: all`, every trial runs the whole command', async () => {
  const { workspace, check } = await testedProject({ files: { 'test_more.py': COUNTED } });
  const { test } = await check('pytest -q', '--rerun', 'all');
  expect([test.blame, test.wholeRuns, workspace.read('counted').length]).toEqual([
    'dependencies',
    test.runs,
    test.runs,
  ]);
});

posixTest("a trial of a large environment shares its files, and a test's write still stays in the trial", async () => {
  const many = Object.fromEntries(Array.from({ length: 3100 }, (_, i) => [`large/data/${i}.txt`, 'as installed']));
  const { workspace, check } = await testedProject({
    tools: [],
    prepare: (fresh) => fresh.install([release('large', '1.0', [], { files: many })]),
    files: {
      'check.py': `import large, lib, os, sys
path = os.path.join(large.__path__[0], "data", "0.txt")
if "trial" in sys.prefix:
    assert os.stat(path.replace("0.txt", "1.txt")).st_nlink > 1
    open(path, "a").write(", and changed")
assert lib.VERSION == "1.0"`,
    },
  });
  expect(pinsOf(await check('python check.py'))).toEqual(['lib<2.0']);
  expect(workspace.read(join(workspace.site, 'large/data/0.txt'))).toBe('as installed');
});

posixTest('the comment names the tests of each cause, the fix, and a report for upstream', async () => {
  const tests = `${needs('lib', '1.0')}def test_message():\n    assert "a" * 60 + "b" == "a" * 60 + "c"\n${PASSING_TEST}`;
  const { workspace } = await testedProject({ files: { 'requirements.txt': 'lib>=1\nother', 'test_app.py': tests } });
  const { stdout } = await workspace.pyguard(['check', '--test', 'pytest -q', '--format', 'markdown']);
  expect(stdout.replaceAll('&#8288;', '').replace(/Python: .*/, 'Python: …')).toMatchSnapshot();
});

posixTest.each([
  ['no test ran', 'pytest -q -k absent', 'No test ran'],
  ['a module was never installed', 'python -c "import absent"', '`absent` is not installed'],
  ['a service is missing', `python -c "import socket; socket.create_connection(('127.0.0.1', 1))"`, 'service'],
  ['a release may be the cause', 'pytest -q', '--since 7d'],
])('without a baseline, the next step fits where %s', async (_, command, advice) => {
  const { check } = await testedProject();
  const report = await check(command, '--environment', 'new');
  expect([culpritsOf(report), report.findings[0].fix]).toEqual([[], expect.stringContaining(advice)]);
});

posixTest('coverage that starts with every Python does not see the observer', async () => {
  const { workspace, check } = await testedProject({
    tools: ['pytest-cov'],
    files: { '.coveragerc': '[run]\nparallel = true', 'test_app.py': PASSING_TEST },
  });
  workspace.variables.COVERAGE_PROCESS_START = workspace.path('.coveragerc');
  expect((await check('python -m pytest -q')).code).toBe(0);
  delete workspace.variables.COVERAGE_PROCESS_START;
  await workspace.must([workspace.python, '-m', 'coverage', 'combine']);
  const report = await workspace.must([workspace.python, '-m', 'coverage', 'report']);
  expect(report.match(/\S+\.py/g)).toEqual(['test_app.py']);
});
