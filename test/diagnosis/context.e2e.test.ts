// "Also fails with the baseline's packages" is said only of a run that gave the test all that it needs.
import { createServer } from 'node:net';
import { release } from '../support/moving-project.js';
import { culpritsOf, failureOf, needs, PASSING_TEST, pinsOf, testedProject } from '../support/tested-project.js';
import { posixTest, PYTHON } from '../support/workspace.js';

const READS_GENERATED = 'def test_generated():\n    assert open("generated.txt").read() == "1.0"';
const GENERATOR = 'import lib; open("generated.txt", "w").write(lib.VERSION)';

posixTest('a step before the tests runs with the packages of each trial', async () => {
  const { check } = await testedProject({ files: { 'codegen.py': GENERATOR, 'test_app.py': READS_GENERATED } });
  const report = await check('python codegen.py && pytest -q');
  expect(report.test).toMatchObject({ blame: 'dependencies' });
  expect(pinsOf(report)).toEqual(['lib<2.0']);
});

describe('what no trial takes back leaves the blame open', () => {
  posixTest('a file that make builds once', async () => {
    const Makefile = 'test: generated.txt\n\tpytest -q\ngenerated.txt:\n\tpython codegen.py\n';
    const { workspace, check } = await testedProject({
      files: { Makefile, 'codegen.py': GENERATOR, 'test_app.py': READS_GENERATED },
    });
    await workspace.commit();
    const report = await check('make test');
    expect(report.test.blame).toBe('undecided');
    expect(failureOf(report).message).toContain('the built file `generated.txt`');
  });

  posixTest('a server of an earlier step', async () => {
    const server = createServer((socket) => socket.on('error', () => undefined).end('2.0'));
    await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
    const { port } = server.address();
    const tests = `import socket\ndef test_server():\n    with socket.create_connection(("127.0.0.1", ${port})) as s: assert s.recv(9) == b"1.0"`;
    const { check } = await testedProject({ files: { 'test_app.py': tests } });
    const [withServer] = [await check(), await new Promise((closed) => server.close(closed))];
    expect(withServer.test.blame).toBe('undecided');
    expect(failureOf(withServer).message).toContain(`a server on port ${port}`);
    expect((await check()).test.blame).toBe('code');
  });

  posixTest("another environment, such as a hook's", async () => {
    const run =
      'import subprocess, sys; sys.exit(subprocess.call(["hook/bin/python", "-c", "raise SystemExit(\'hook failed\')"]))';
    const { workspace, check } = await testedProject({ tools: [], files: { 'check.py': run } });
    await workspace.must([PYTHON, '-m', 'venv', '--without-pip', 'hook']);
    expect(failureOf(await check('python check.py')).message).toContain('the environment `hook`');
  });

  posixTest('an extension module that was compiled for the project', async () => {
    const built =
      'import _struct, glob, importlib.util as u, os, shutil, sysconfig\nshutil.copy(glob.glob(sysconfig.get_config_var("DESTSHARED") + "/_bisect*")[0], ".")';
    const { workspace, check } = await testedProject({
      tools: [],
      files: { 'check.py': 'import _bisect; assert False' },
      prepare: (fresh) => fresh.must([PYTHON, '-c', built]),
    });
    workspace.variables.PYTHONPATH = workspace.folder;
    expect(failureOf(await check('python check.py')).message).toMatch(/the built file `_bisect.*\.so`/);
  });
});

posixTest('two calls of pytest that share a test id each get their own blame', async () => {
  const { check } = await testedProject({
    files: { 'a/test_it.py': needs('lib', '1.0'), 'b/test_it.py': 'def test_lib(): assert False' },
  });
  const { test } = await check('(cd a && pytest -q) || failed=1; (cd b && pytest -q) || failed=1; exit $failed');
  expect(test.failures.map(({ blame }) => blame).sort()).toEqual(['code', 'dependencies']);
});

posixTest('a recorded variable can be the culprit', async () => {
  const { workspace, check } = await testedProject({
    tools: [],
    files: { '.pyguard/config.yml': 'variables: [TZ]', 'check.py': 'import time; assert time.timezone == 0' },
    prepare: (fresh) => (fresh.variables.TZ = 'UTC0'),
  });
  workspace.variables.TZ = 'JST-9';
  expect(culpritsOf(await check('python check.py'))).toMatchObject([
    {
      subject: 'TZ',
      message: 'The change of `TZ` from `UTC0` to `JST-9` breaks `python check.py`.',
      fix: expect.stringContaining('Set `TZ`'),
    },
  ]);
});

posixTest('a commit that has not changed since its baseline is said not to have', async () => {
  const { workspace, check } = await testedProject({ tools: [], files: { 'check.py': 'raise OSError("service")' } });
  await workspace.commit();
  expect(failureOf(await check('python check.py')).message).toContain('No tracked file has changed either');
  workspace.write({ 'check.py': 'raise OSError("edited")' });
  expect(failureOf(await check('python check.py')).message).toBe(
    "`python check.py` also fails with the baseline's packages.",
  );
});

posixTest("the job's failure is run again although no package has changed", async () => {
  const { check } = await testedProject({ after: [] });
  expect((await check('pytest -q', '--test-result', 'failure')).test.blame).toBe('flaky');
});

posixTest('a command that cannot run twice is not blamed for that', async () => {
  const { workspace, check } = await testedProject();
  const report = await check('python -c "import os; os.mkdir(\'session\')" && pytest -q');
  expect([report.test.blame, pinsOf(report), workspace.has('session')]).toEqual(['dependencies', ['lib<2.0'], true]);
  expect(failureOf(report).message).toContain('tested with its test process alone');
});

posixTest('a dependency that the pull request adds stays in every trial', async () => {
  const { workspace, check } = await testedProject({
    tools: [],
    files: { 'check.py': 'import importlib.util as u; assert not u.find_spec("fresh")' },
  });
  workspace.write({ 'requirements.txt': 'lib\nother\nfresh' });
  await workspace.install([release('fresh', '1.0')]);
  const report = await check('python check.py');
  expect(culpritsOf(report)).toEqual([]);
  expect(failureOf(report).message).toContain("the baseline's packages and the newly added fresh");
});

describe('the command in a report for upstream shows the break', () => {
  const DJANGO = `import django, sys
from django.conf import settings
settings.configure()
django.setup()
from django.test.runner import DiscoverRunner
sys.exit(DiscoverRunner().run_tests([]))`;
  const CASE =
    'import lib, django.test\nclass Case(django.test.SimpleTestCase):\n    def test_lib(self): assert lib.VERSION == "1.0"';

  posixTest("of Django's runner in a script of the project", async () => {
    const { check } = await testedProject({ tools: ['django'], files: { 'runtests.py': DJANGO, 'test_app.py': CASE } });
    expect(culpritsOf(await check('python runtests.py'))[0].reproduce).toBe(
      'python -m pip install lib==2.0 && python runtests.py',
    );
  });

  posixTest('of a doctest, with what was expected and what it got', async () => {
    const { check } = await testedProject({
      files: { 'test_app.py': PASSING_TEST, 'app.py': '"""\n>>> import lib; lib.VERSION\n\'1.0\'\n"""' },
    });
    expect(culpritsOf(await check('pytest -q --doctest-modules'))).toMatchObject([
      {
        details: ['Expected:', "'1.0'", 'Got:', "'2.0'", 'at app.py:2'],
        reproduce: expect.stringContaining('pytest --doctest-modules app.py::app'),
      },
    ]);
  });
});
