// One step, and the job's own scripts after it.
import { readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { release } from '../support/moving-project.js';
import { culpritsOf, needs, PASSING_TEST, pinsOf, TOOL_WHEELS, verifiedOf } from '../support/tested-project.js';
import { watchedProject, WORKFLOW, workflowWith } from '../support/watched-job.js';
import { posixTest, PYTHON } from '../support/workspace.js';

const PASSING = { 'test_app.py': PASSING_TEST };
const reasonsOf = ({ skipped }) => skipped.map(({ reason }) => reason).join('\n');
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile());

posixTest("a failed test gets its culprit, what follows it never runs, and the step's secret is nowhere", async () => {
  const secret = 'tok-6f1d9c0b7a';
  const test = 'import os, lib\ndef test_it():\n    assert lib.VERSION == "1.0", os.environ["API_TOKEN"]\n';
  const { workspace, watch } = await watchedProject({ files: { 'tests/test_lib.py': test, ...PASSING } });
  const { end, report, temp } = await watch([
    'python -m pytest -q ./test_app.py',
    { run: 'cd tests\npytest -q\ntouch ../deployed', env: { API_TOKEN: secret } },
  ]);
  expect(end).toMatchObject({ code: 0, outputs: { culprits: 'lib', passed: 'false' } });
  expect(culpritsOf(report)).toMatchObject([{ pin: 'lib<2.0', error: 'AssertionError: ***' }]);
  expect(culpritsOf(report)[0].untested).toBeUndefined();
  expect(report.test.command).toBe('python -m pytest -q ./test_app.py && (cd tests && pytest -q)');
  expect(workspace.has('deployed')).toBe(false);
  expect(filesIn(temp).filter((path) => readFileSync(path).includes(secret))).toEqual([]);
  expect(filesIn(workspace.path('.venv')).filter((path) => path.endsWith('pyguard-watch.pth'))).toEqual([]);
});

posixTest('a green job verifies only what its tests had, and fails for a stale lock alone', async () => {
  const { workspace, watch } = await watchedProject({ files: PASSING, others: [release('uploader', '1.0')] });
  const green = await watch(['pytest --version', 'pytest -q', 'uv pip install uploader']);
  expect(green.end.code).toBe(0);
  expect(verifiedOf(green.report)).toEqual(['lib', 'other']);
  expect(green.report.snapshot.packages.uploader).toBeUndefined();
  expect(green.report.warnings).toContainEqual(expect.stringContaining('no workflow moves that'));

  const replaced = await watch(['pytest -q', 'uv pip install lib==1.0']);
  expect(reasonsOf(replaced.report)).toContain('replaced or removed lib 2.0 after its tests');

  workspace.write({
    'requirements.in': 'lib>=3\n',
    'requirements.txt': '#    pip-compile requirements.in\nlib==1.0\n    # via -r requirements.in\n',
  });
  expect((await watch(['true'])).end.code).toBe(1);
  expect((await watch(['true'], { inputs: { 'fail-on': 'never' } })).end.code).toBe(0);
});

posixTest(
  'a failure that the job ignores is explained and fails nothing, also in another shell than bash',
  async () => {
    const { watch } = await watchedProject();
    const { end, report } = await watch([{ run: 'pytest -q || true', shell: 'sh' }]);
    expect(end.code).toBe(0);
    expect(pinsOf(report)).toEqual(['lib<2.0']);
  },
);

posixTest("a test that needs its step's server is repeated with the script up to the tests", async () => {
  const test = `import os\n${needs('lib', '1.0').replace(':\n', ':\n    os.remove("ready")\n')}`;
  const { workspace, watch } = await watchedProject({ files: { 'test_app.py': test } });
  const { report } = await watch(['trap "echo bye" EXIT\ntouch ready\npytest -q; touch done']);
  expect(pinsOf(report)).toEqual(['lib<2.0']);
  expect(workspace.has('done')).toBe(false);
});

posixTest('a checker is repeated alone, and any other failed step is not', async () => {
  const files = {
    ...PASSING,
    'mypy.py': 'import lib\nassert lib.VERSION == "1.0"',
    Makefile: 'check:\n\tpython -m mypy\n\ttouch done\n',
  };
  const { workspace, watch } = await watchedProject({ files });
  expect(pinsOf((await watch(['make check'])).report)).toEqual(['lib<2.0']);
  expect(workspace.has('done')).toBe(false);

  const { end, report } = await watch(['pytest -q', 'echo x >>count\npython -c "import lib; exit(1)"']);
  expect(end.code).toBe(0);
  expect(reasonsOf(report)).toContain('It repeats nothing else');
  expect(workspace.read('count')).toBe('x\n');
});

posixTest('a project that reads PYTHONPATH keeps its default, and its tests are still seen', async () => {
  const files = {
    Makefile: 'PYTHONPATH ?= src\nexport PYTHONPATH\ntest:\n\tpytest -q\n',
    'src/own.py': '',
    'test_app.py': `import own\n${PASSING_TEST}`,
  };
  const { watch } = await watchedProject({ files });
  const inOneStep = `uv venv -q --clear --python ${PYTHON} && uv pip install -q --find-links ${TOOL_WHEELS} pytest\ntrue word\ntest "$_" = word\n[[ abc =~ a(.) ]]\ntest "\${BASH_REMATCH[1]}" = b\ntest "$(bash -xc true 2>&1)" = '+ true'\nmake test`;
  const { hasFailed, report } = await watch([inOneStep]);
  expect(hasFailed).toBe(false);
  expect(report.test.counts).toMatchObject({ passed: 1 });
});

posixTest('tests in an environment that uv deletes get their culprit', async () => {
  const { watch } = await watchedProject({
    files: { 'pyproject.toml': '[project]\nname="app"\nversion="1"\ndependencies=["lib>=2", "pytest"]' },
  });
  const { report } = await watch([`uv run --isolated --find-links ${TOOL_WHEELS} pytest -q`]);
  expect(culpritsOf(report).map(({ subject }) => subject)).toEqual(['lib']);
});

posixTest("without a baseline, a red job goes back to a sibling's, and else to the last green run", async () => {
  const { workspace, github, watch } = await watchedProject();
  const job = { workflow: 'ci.yml', name: 'test', matrix: { python: 'old' } };
  workspace.write({
    '.pyguard/test-old.json': JSON.stringify({
      ...JSON.parse(workspace.read('.pyguard/test.json')),
      schemaVersion: 3,
      job,
    }),
  });
  rmSync(workspace.path('.pyguard/test.json'));
  const sibling = await watch(['pytest -q'], { matrix: { python: 'new' } });
  expect(sibling.start.stdout).toContain('.pyguard/test-old.json, since this leg has no baseline yet');
  expect(sibling.report).toMatchObject({ environment: 'test-new', test: { blame: 'dependencies' } });

  rmSync(workspace.path('.pyguard'), { recursive: true });
  github.runs.push({
    id: 1,
    workflow: 'ci.yml',
    branch: 'main',
    conclusion: 'success',
    commit: github.remote.head('main'),
    time: '2024-03-01T00:00:00Z',
  });
  const { report } = await watch(['pytest -q']);
  expect(pinsOf(report)).toEqual(['lib<2.0']);
  expect(reasonsOf(report)).toContain('2024-03-01, the day of the last green run');
});

posixTest('a job without a checkout is held at the baseline that the host has', async () => {
  const { workspace, github, watch } = await watchedProject({ files: PASSING });
  for (const name of ['.git', '.github', '.pyguard']) rmSync(workspace.path(name), { recursive: true });
  const { report } = await watch(['uv pip install --upgrade lib', 'pytest -q']);
  expect(report.snapshot.packages.lib.version).toBe('1.0');
  expect(github.artifactService.artifacts).toHaveLength(1);

  github.artifactService.isFull = true;
  const { end } = await watch(['pytest -q']);
  expect(end).toMatchObject({ code: 0, stdout: expect.stringContaining('Could not keep the report') });
});

posixTest(
  "neither a damaged baseline, nor the job's time limit, nor a cancellation fails the job or leaves a recording",
  async () => {
    const { workspace, watch } = await watchedProject({
      files: { [WORKFLOW]: workflowWith('timeout-minutes: ${{ matrix.limit }}') },
    });
    const options = { matrix: { limit: 1 }, inputs: { environment: 'test' } };
    const short = await watch(['pytest -q'], options);
    expect(short.report.test.blame).toBe('undecided');
    expect(short.report.warnings).toContainEqual(expect.stringContaining("the job's own limit"));

    const cancelled = await watch(['pytest -q'], { status: 'cancelled' });
    expect(filesIn(cancelled.temp).filter((path) => path.includes('pyguard-watch-'))).toEqual([]);

    workspace.write({ '.pyguard/test.json': '{' });
    const { start, end } = await watch(['true']);
    expect(start).toMatchObject({ code: 0, stdout: expect.stringContaining('::warning') });
    expect(end.code).toBe(0);
  },
);

posixTest("on the daily run's branch, only a green job in which tests ran proposes a baseline", async () => {
  const { watch } = await watchedProject({ files: { ...PASSING, '.pyguard/newest.plan': '{}' } });
  const stateAfter = async (steps) =>
    (await watch(steps, { variables: { GITHUB_REF: 'refs/heads/pyguard/newest' } })).report.advance;
  expect(await stateAfter(['pytest -q'])).toBe('moved');
  expect(await stateAfter(['true'])).toBeUndefined();
  expect(await stateAfter(['pytest -q', 'false'])).toBe('failed');
  expect(await stateAfter(['false'])).toBe('failed');
});
