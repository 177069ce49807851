// The project's own command is the test, also where a runner makes the environment.
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { condaTool, tool } from '../../scripts/tools.js';
import { pythonChannel } from '../support/conda-channel.js';
import { runnerProject, TOX_INI } from '../support/runner-project.js';
import { failureOf, pinsOf, TOOL_WHEELS } from '../support/tested-project.js';
import { pathWith } from '../support/upstream.js';
import { buildWheels, posixTest, PYTHON, Workspace } from '../support/workspace.js';

const NOXFILE = `import nox
@nox.session(venv_backend="uv")
def tests(session):
    session.install("pytest", "-r", "requirements.txt")
    session.run("pytest", "-q", env={"FROM_RUNNER": "1"})
if __name__ == "__main__": nox.main()`;

const HATCH = `[project]\nname = "app"\nversion = "1"
[tool.hatch.envs.default]\ninstaller = "uv"\nskip-install = true\ndependencies = ["pytest", "lib", "other"]
env-vars = { FROM_RUNNER = "1" }\nscripts = { test = "pytest -q" }
[tool.hatch.envs.hatch-test]\nskip-install = true\ndependencies = ["pytest", "lib", "other"]
env-vars = { FROM_RUNNER = "1" }\nscripts = { run = "pytest -q" }`;

posixTest.each([
  ['tox -e one', { 'tox.ini': TOX_INI }],
  ['make test', { 'noxfile.py': NOXFILE, Makefile: 'test:\n\tnox -s tests\n' }],
  ['hatch run test', { 'pyproject.toml': HATCH }],
  ['hatch test', { 'pyproject.toml': HATCH }],
  ['FROM_RUNNER=1 uv run --no-project --with pytest --with lib --with other pytest -q', {}],
])('`%s` gets a baseline from advance, and then names the culprit', async (command, files) => {
  const { workspace, release } = await runnerProject(files);
  expect(await workspace.report(['advance', '--test', command])).toMatchObject({
    advance: 'moved',
    snapshot: { packages: { lib: { version: '1.0' }, pytest: {} } },
  });
  await release();
  const report = await workspace.report(['check', '--test', command]);
  expect([report.test, pinsOf(report)]).toMatchObject([{ blame: 'dependencies', wholeRuns: 2 }, ['lib<2.0']]);
  expect(report.findings.filter(({ severity }) => severity !== 'info').map(({ subject }) => subject)).toEqual([
    'lib',
    'test',
    'other',
  ]);
});

const pixiTest = existsSync(condaTool('pixi')) ? test : test.skip;

pixiTest('`pixi run` gets a baseline from advance, and names the culprit that a new lock brings', async () => {
  const { workspace, index, release } = await runnerProject({ 'names.json': '{}', '.gitignore': '.pixi\n' });
  const channel = pythonChannel();
  workspace.write({
    'pixi.toml': `[workspace]\nchannels = ["${channel}"]\nplatforms = ["linux-64"]
conda-pypi-map = { "${channel}" = "names.json" }
[pypi-options]\nindex-url = "${index.simple}"\nfind-links = [{ path = "${TOOL_WHEELS}" }]
[dependencies]\npython = "3.12.*"
[pypi-dependencies]\npytest = "*"\nlib = "*"\nother = "*"
[tasks]\ntest = { cmd = "pytest -q", env = { FROM_RUNNER = "1" } }\n`,
  });
  const command = `${condaTool('pixi')} run test`;
  expect(await workspace.report(['advance', '--test', command])).toMatchObject({
    advance: 'moved',
    snapshot: { packages: { lib: { version: '1.0' } } },
  });

  // The lock is stale now, so `pixi run` itself writes the next one.
  release();
  rmSync(join(workspace.home, '.cache'), { recursive: true, force: true });
  workspace.edit('pixi.toml', 'lib = "*"', 'lib = ">=2"');
  const { test: result, findings } = await workspace.report(['check', '--test', command]);
  expect([result.blame, findings[0]]).toMatchObject([
    'dependencies',
    { rule: 'culprit', pin: 'lib<2.0', fix: expect.stringContaining('the range of lib') },
  ]);
});

posixTest.each([
  ['is followed in a job', { CI: 'true' }, { blame: 'dependencies' }],
  ["is not blamed on a person's machine", {}, { blame: 'undecided' }],
])('a runner whose command replaces PYTHONPATH %s', async (_, variables, test) => {
  // A job that runs at the same time would put its start-up file into a tox that is shared.
  const { workspace, release, tox } = await runnerProject({ 'tox.ini': TOX_INI }, { withToxUv: true });
  workspace.variables.PATH = `${pathWith(undefined, ['tox', tox])}:${workspace.variables.PATH}`;
  await workspace.report(['advance', '--test', 'tox -e one']);
  release();
  const report = await workspace.report(['check', '--test', 'PYTHONPATH=. tox -e one'], variables);
  expect(report.test).toMatchObject(test);
  expect(JSON.stringify(report)).not.toContain('tox itself failed');
});

posixTest('with tox-uv, each of several environments has its own baseline, and there is one report', async () => {
  const { workspace, release, tox } = await runnerProject({ 'tox.ini': TOX_INI }, { withToxUv: true });
  const command = `${tox} -e one,old,lint`;
  expect((await workspace.report(['advance', '--test', command])).advance).toBe('moved');
  expect(readdirSync(workspace.path('.pyguard'))).toEqual(['old.json', 'one.json']);
  await release();
  const report = await workspace.report(['check', '--test', command]);
  expect(report).toMatchObject({
    code: 1,
    parts: [
      { name: 'one', passed: false, test: { blame: 'dependencies' } },
      { name: 'old', passed: true, test: { outcome: 'passed' } },
    ],
  });
  expect(report.findings[0]).toMatchObject({ rule: 'culprit', subject: 'lib', environments: ['one'] });

  const handed = await workspace.report(['check', '--test', command, '--test-result', 'failure']);
  expect(pinsOf(handed)).toEqual(['lib<2.0']);
  expect((await workspace.pyguard(['bisect', '--environment', 'one', '--', tox, '-e', 'one'])).stdout).toContain(
    'lib<2.0',
  );
});

posixTest('where the runner itself broke, that is the finding', async () => {
  const { workspace } = await runnerProject({ 'noxfile.py': 'import nox\nnox.removed_in_this_release()' });
  for (const command of ['check', 'advance']) {
    const report = await workspace.report([command, '--test', 'nox']);
    expect([report.code, failureOf(report)]).toMatchObject([
      1,
      {
        message: expect.stringContaining('nox itself failed'),
        error: expect.stringContaining('removed_in_this_release'),
      },
    ]);
  }
});

describe('accept records the environment of the tests', () => {
  const baselineOf = (workspace) => Object.keys(JSON.parse(workspace.read('.pyguard/default.json')).packages);

  posixTest('where Hatch is installed apart, and the job has a Python with one package', async () => {
    const { workspace } = await runnerProject({ 'pyproject.toml': HATCH, 'requirements.txt': '' });
    await workspace.must([tool('uv'), 'venv', '--quiet', '--no-project', '--python', PYTHON]);
    await workspace.install(['single 1.0']);
    await workspace.must([tool('hatch'), 'test']);
    await workspace.accept();
    expect(baselineOf(workspace)).toContain('lib');
  });

  posixTest.each([
    ['beside another tool', { 'requirements.txt': 'lib\nother' }],
    [
      'and needs the project itself',
      { 'requirements.txt': '', 'pyproject.toml': '[project]\nname = "pluggy"\nversion = "1"' },
    ],
  ])('where tox is installed %s', async (_, files) => {
    const { workspace } = await runnerProject({ 'tox.ini': TOX_INI.replace('-r requirements.txt', 'lib'), ...files });
    await workspace.must([tool('uv'), 'venv', '--quiet', '--no-project', '--python', PYTHON]);
    await workspace.uvPip('install', '--find-links', TOOL_WHEELS, 'tox', 'coverage');
    await workspace.must([workspace.python, '-m', 'tox', '-e', 'one']);
    await workspace.accept();
    expect([baselineOf(workspace).includes('lib'), baselineOf(workspace).includes('tox')]).toEqual([true, false]);
  });

  posixTest('and refuses one that has none of the requirements, unless it is named', async () => {
    const workspace = await Workspace.with(['single 1.0'], { 'requirements.txt': 'lib' });
    expect(await workspace.pyguard('accept')).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/none of the project's requirements, such as lib.*--python/),
    });
    expect(workspace.has('.pyguard')).toBe(false);
    await workspace.accept('--python .venv');
  });
});

posixTest(
  'a package that the project deletes from its compiled file on purpose is recorded, and the project itself is not unlocked',
  async () => {
    const { workspace } = await runnerProject({
      'requirements.in': 'lib\nother',
      'setup.py': 'setup(name="app", install_requires=read("requirements.in"))',
    });
    await workspace.must([
      tool('uv'),
      'pip',
      'compile',
      '--quiet',
      'requirements.in',
      '--output-file',
      'requirements.txt',
    ]);
    workspace.edit('requirements.txt', /^lib==.*\n/m, '');
    await workspace.must([tool('uv'), 'venv', '--quiet', '--no-project', '--python', PYTHON]);
    // tox installs the project from a source distribution that it has built.
    const { folder } = buildWheels(['app 1.0 lib other'], workspace.path('.tox/.tmp/package/1'));
    await workspace.uvPip('install', `${folder}/app-1.0-py3-none-any.whl`, 'lib==0.9');
    expect(await workspace.findings()).toEqual(['major lock-stale requirements.txt']);
    expect(await workspace.accept()).not.toContain('will still fail');
    expect([(await workspace.report()).code, (await workspace.report('check --only locks')).code]).toEqual([0, 0]);
    workspace.write({ 'requirements.in': 'lib\nother\nforgotten' });
    expect((await workspace.report()).findings[0].message).toContain('forgotten');
  },
);
