// The installs that a job's hold is meant for get the baseline's versions, and none of them fails because of it.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { OLDEST, oldTool, tool } from '../../scripts/tools.js';
import { hold, runStep } from '../support/differential.js';
import { jobToHold, VERSIONS } from '../support/held-job.js';
import { release } from '../support/moving-project.js';
import { runnerProject, TOX_INI } from '../support/runner-project.js';
import { posixTest, PYTHON } from '../support/workspace.js';

const INSTALLS = [
  ['pip', '.venv/bin/pip install -q'],
  ['uv', 'uv pip install -q'],
];
const PROJECT = '[project]\nname = "app"\nversion = "1"\nrequires-python = ">=3.9"\ndependencies = ["lib", "other"]\n';

posixTest.each(INSTALLS)('with %s, a leg gets the release that it asks for, and keeps it', async (_, install) => {
  const { workspace, sh, versions } = await jobToHold();
  await hold(workspace);
  await sh(`${install} -r requirements.txt`);
  expect(await versions('.venv', 'lib', 'other')).toBe('has 1.0 1.0');
  expect(await workspace.report()).toMatchObject({ findings: [], warnings: [] });
  await sh(`${install} lib==0.9; ${install} -r requirements.txt`);
  expect(await versions('.venv', 'lib')).toBe('has 0.9');
  await sh(`${install} 'other>1'`);
  expect((await workspace.report()).warnings).toEqual([
    expect.stringContaining('no effect on other (held at 1.0, installed 2.0)'),
  ]);
});

posixTest.each(INSTALLS)('with %s, a yanked release is held, and one that is gone is let go', async (_, install) => {
  const { workspace, index, versions } = await jobToHold();
  index.yank('other', '1.0', 'broken metadata');
  index.files = index.files.filter(({ name, version }) => name !== 'lib' || version !== '1.0');
  await hold(workspace);
  const { output } = await runStep(workspace, `${install} -r requirements.txt`);
  expect(output).toContain("does not work with the baseline's lib 1.0");
  expect(await versions('.venv', 'lib', 'other')).toBe('has 2.0 1.0');
});

posixTest.each([
  [
    'a new environment in another place',
    'python -m venv "$HOME/env"; "$HOME/env/bin/pip" install -r requirements.txt',
    '$HOME/env',
  ],
  ['a package by its name', '.venv/bin/python -Im pip install lib other', '.venv'],
  [
    'a uv that the job installs first',
    'rm "$(command -v uv)"; .venv/bin/pip install uv; .venv/bin/python -m uv pip install lib other',
    '.venv',
  ],
  ['the oldest pip', `${oldTool(OLDEST.pip[0])} --python .venv install -r requirements.txt`, '.venv'],
])('%s is held', async (_, script, folder) => {
  const { workspace, sh, versions, addProgram } = await jobToHold();
  addProgram('rm');
  await hold(workspace);
  await sh(script.replace('"$(command -v uv)"', '"${PATH##*:}/uv"'));
  expect(await versions(folder, 'lib', 'other')).toBe('has 1.0 1.0');
});

posixTest('a pin that was let go holds again in an environment that is made anew', async () => {
  const { workspace, sh, versions } = await jobToHold();
  await hold(workspace);
  await sh('uv pip install lib==2.0; uv venv --clear --python python; uv pip install -r requirements.txt');
  expect(await versions('.venv', 'lib')).toBe('has 1.0');
});

posixTest('a runner that pipx has uv start is held', async () => {
  const { workspace, sh } = await jobToHold({
    'tox.ini': `[tox]\nskipsdist = true\n[testenv]\ndeps = lib\ncommands = python -c '${VERSIONS}' lib`,
  });
  await sh('uv venv -q "$HOME/tools"; uv pip install -q --python "$HOME/tools" pipx uv');
  workspace.variables.PATH = `${workspace.home}/tools/bin:${workspace.variables.PATH}`;
  await hold(workspace);
  expect(await sh('pipx run tox -e py')).toMatch(/^has 1\.0$/m);
});

posixTest('the oldest uv is held', async () => {
  const { workspace, index, sh, versions, addProgram } = await jobToHold();
  addProgram('uv', oldTool(OLDEST.uv[0]));
  await hold(workspace);
  await sh(`uv pip install --index-url ${index.simple} -r requirements.txt`);
  expect(await versions('.venv', 'lib', 'other')).toBe('has 1.0 1.0');
});

posixTest('two projects that are held in one job each get their own versions', async () => {
  const { workspace, sh, versions } = await jobToHold({ 'api/requirements.txt': 'lib' });
  await sh('cd api; uv venv -q; uv pip install -q lib==0.9');
  await workspace.accept('--project api');
  await sh('cd api; uv pip uninstall -q lib');
  await hold(workspace);
  await hold(workspace, { project: 'api' });
  await sh('uv pip install -r requirements.txt; cd api; uv pip install -r requirements.txt');
  expect(await versions('.venv', 'lib')).toBe('has 1.0');
  expect(await versions('api/.venv', 'lib')).toBe('has 0.9');
});

posixTest.each([false, true])('each tox environment is held at its own baseline (tox-uv: %s)', async (withToxUv) => {
  const ini =
    `${TOX_INI.replace('pytest -q', `python -c '${VERSIONS}' lib other`).replace('    pytest\n', '').replace('lib<1.1', 'lib<1\n    new: lib>=2')}
[testenv:lowest]\nuv_resolution = lowest-direct\n`.replace('one, old', 'one, old, new');
  const { workspace, index, tox, clean } = await runnerProject({ 'tox.ini': ini }, { withToxUv });
  await workspace.must([tox, '-e', 'one']);
  await workspace.accept('--environment one');
  index.release([release('other', '1.5')]);
  clean();
  await workspace.must([tox, '-e', 'old']);
  await workspace.accept('--environment old');
  for (const name of ['new', 'lowest']) {
    workspace.write({ [`.pyguard/${name}.json`]: workspace.read('.pyguard/one.json') });
  }
  index.release([release('lib', '2.0'), release('other', '2.0')]);
  clean();

  await hold(workspace);
  const start = withToxUv ? ['uv', 'tool', 'run', '--python', PYTHON, '--with', 'tox-uv', 'tox'] : ['tox'];
  const output = await workspace.must([...start, '-e', `one,old,new${withToxUv ? ',lowest' : ''}`]);
  expect(output.match(/^has .*/gm)).toEqual([
    'has 1.0 1.0',
    'has 0.9 1.5',
    'has 2.0 1.0',
    ...(withToxUv ? ['has 0.9 0.9'] : []),
  ]);
});

posixTest.each([
  [
    'tox',
    oldTool(OLDEST.tox[0]),
    { 'tox.ini': `[tox]\nskipsdist = true\n[testenv]\ndeps = lib\ncommands = python -c '${VERSIONS}' lib` },
    '',
  ],
  [
    'hatch',
    tool('hatch'),
    { 'pyproject.toml': `${PROJECT}[tool.hatch.envs.default]\ndetached = true\ndependencies = ["lib"]` },
    `run python -c '${VERSIONS}' lib`,
  ],
])('the environment of %s is held', async (name, path, files, words) => {
  const { workspace, sh, addProgram } = await jobToHold(files);
  addProgram(name, path);
  await hold(workspace);
  expect(await sh(`${name} ${words}`)).toMatch(/^has 1\.0$/m);
});

posixTest.each([
  ['poetry', (index) => `[tool.poetry]\npackage-mode = false\n[[tool.poetry.source]]\nname = "main"\nurl = "${index}"`],
  ['pdm', (index) => `[tool.pdm]\ndistribution = false\n[[tool.pdm.source]]\nname = "pypi"\nurl = "${index}"`],
])('%s without a lock is held', async (name, settings) => {
  const { workspace, index, sh, versions, addProgram } = await jobToHold();
  workspace.write({ 'pyproject.toml': PROJECT + settings(index.simple) });
  addProgram(name, tool(name));
  await hold(workspace);
  await sh(`PDM_CHECK_UPDATE=0 ${name} install`);
  expect(await versions('.venv', 'lib', 'other')).toBe('has 1.0 1.0');
});

posixTest('a committed uv.lock that the job never reads holds nothing, so the baseline does', async () => {
  const { workspace, sh, versions } = await jobToHold({
    'pyproject.toml': PROJECT,
    '.github/workflows/test.yml': 'jobs: { test: { steps: [run: pip install lib other] } }',
  });
  await sh("uv lock -q -P 'lib<2' -P 'other<2'");
  expect((await workspace.pyguard('hold')).stdout).toContain('lib==1.0');
  await hold(workspace);
  await sh('.venv/bin/pip install lib other');
  expect(await versions('.venv', 'lib', 'other')).toBe('has 1.0 1.0');
});

posixTest('`uv run --python` is held in a job that has no Python on its PATH', async () => {
  const { workspace, sh, addProgram } = await jobToHold({ 'pyproject.toml': PROJECT });
  const folder = workspace.variables.PATH;
  for (const path of [workspace.path('.venv'), join(folder, 'python'), join(folder, 'python3')]) {
    rmSync(path, { recursive: true });
  }
  // uv looks for this name too, and PyGuard does not.
  const version = (await workspace.must([PYTHON, '-c', 'import sys; print("%d.%d" % sys.version_info[:2])'])).trim();
  addProgram(`python${version}`, PYTHON);
  await hold(workspace);
  expect(await sh(`uv run -q --python ${version} python -c '${VERSIONS}' lib other`)).toBe('has 1.0 1.0\n');
});

posixTest.each([
  ['git ignores', { '.gitignore': 'uv.lock\n.venv' }, false],
  ['the job has made, and there is no git', { '.gitignore': '.venv' }, true],
])('a lock that %s is no lock: `uv sync` is held, and advance holds the culprit back', async (_, files, isSlim) => {
  const { workspace, release: publish } = await runnerProject({
    ...files,
    'pyproject.toml': PROJECT,
    'check.py': 'import lib; assert lib.VERSION < "2"',
  });
  rmSync(workspace.path('requirements.txt'));
  await workspace.commit();
  workspace.variables.CI = 'true';
  if (isSlim) rmSync(join(workspace.variables.PATH, 'git'));
  await workspace.must(['uv', 'sync', '--quiet']);
  await workspace.accept();
  publish();
  rmSync(workspace.path('uv.lock'));
  const unheld = { ...workspace.variables };
  await hold(workspace);
  await workspace.must(['uv', 'sync', '--quiet']);
  expect(await workspace.findings()).toEqual([]);

  workspace.variables = unheld;
  await workspace.must(['uv', 'sync', '--quiet', '--upgrade']);
  expect(await workspace.report(['advance', '--test', 'python check.py'])).toMatchObject({
    advance: 'moved',
    snapshot: { packages: { lib: { version: '1.0' }, other: { version: '2.0' } } },
  });
});
