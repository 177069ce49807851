// An install that works without the hold works with it, and tests the same thing.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { tool, TOOLS } from '../../scripts/tools.js';
import { runAction } from '../support/action.js';
import { GitHub } from '../support/github.js';
import { release } from '../support/moving-project.js';
import { runnerProject, TOX_INI } from '../support/runner-project.js';
import { buildWheels, posixTest, PYTHON } from '../support/workspace.js';

const VERSIONS = 'import importlib.metadata as m, sys; print("has", *(m.version(name) for name in sys.argv[1:]))';

async function hold(workspace) {
  const result = await runAction(workspace, await new GitHub().start(), { mode: 'hold' });
  expect(result.code).toBe(0);
  Object.assign(workspace.variables, result.exported);
  return result;
}

/** The baseline has `lib` and `other` 1.0 and the pip that comes with Python. Since then, 2.0 of each has come out. */
async function heldJob(files = {}, before = undefined) {
  const project = await runnerProject(files);
  const { workspace } = project;
  const sh = (line) => workspace.must(['bash', '--norc', '-ec', line]);
  await sh('python -m venv .venv; uv pip install -q -r requirements.txt');
  await workspace.accept();
  project.index.release([
    release('lib', '2.0'),
    release('other', '2.0'),
    release('tool', '1.0'),
    release('tool', '2.0', ['lib>=2']),
  ]);
  await sh('uv pip uninstall -q lib other; uv cache clean -q');
  await before?.(project);
  const { stdout } = await hold(workspace);
  const versions = async (folder, ...names) =>
    (await sh(`${folder}/bin/python -c '${VERSIONS}' ${names.join(' ')}`)).trim();
  return { ...project, sh, versions, stdout };
}

posixTest.each([
  ['pip', '.venv/bin/pip install -q', '.venv/bin/pip --python tools install -q'],
  ['uv', 'uv pip install -q', 'uv pip install -q --python tools'],
])(
  'with %s, a leg gets the older or newer release that it asks for, and a tool is left alone',
  async (_, install, elsewhere) => {
    const { workspace, sh, versions } = await heldJob();
    await sh(`${install} -r requirements.txt`);
    expect(await versions('.venv', 'lib', 'other')).toBe('has 1.0 1.0');
    expect(await workspace.report()).toMatchObject({ findings: [], warnings: [] });
    await sh(`${install} lib==0.9`);
    expect(await versions('.venv', 'lib')).toBe('has 0.9');
    await sh(`${install} lib==2.0`);
    expect((await workspace.report()).warnings).toEqual([
      expect.stringContaining('no effect on lib (held at 1.0, installed 2.0)'),
    ]);
    await sh(`uv venv -q tools; ${elsewhere} tool`);
    expect(await versions('tools', 'tool', 'lib')).toBe('has 2.0 2.0');
  },
);

posixTest('pip upgrades itself, and `uv tool run` takes the newest', async () => {
  const { index, sh, versions } = await heldJob();
  await sh(`.venv/bin/python -m pip install -q --upgrade --find-links ${join(TOOLS, 'python', 'pip')} pip`);
  expect(await versions('.venv', 'pip')).toMatch(/^has 26/);
  index.release([{ ...release('tool', '3.0', ['lib>=2']), script: 'tool', code: 'def main(): print("newest")' }]);
  expect(await sh(`${tool('uv')} tool run -q --python ${PYTHON} tool`)).toBe('newest\n');
});

posixTest("an old pip's builds are not bound by the project's versions", async () => {
  const backend =
    'import glob, shutil\ndef build_wheel(to, *_, **__):\n  [wheel] = glob.glob("*.whl"); shutil.copy(wheel, to); return wheel';
  const { workspace, index, sh, versions } = await heldJob({
    'app/pyproject.toml': '[build-system]\nrequires = ["backend"]\nbuild-backend = "backend"',
  });
  index.release([release('backend', '1.0', ['lib>=2'], { code: backend })]);
  buildWheels(['app 1.0 lib'], workspace.path('app'));
  await sh('.venv/bin/pip install -q ./app');
  expect(await versions('.venv', 'app', 'lib')).toBe('has 1.0 1.0');
});

posixTest('a held release that is gone from the index is named and not held', async () => {
  const { sh, versions, stdout } = await heldJob({}, ({ index }) => {
    index.files = index.files.filter(({ name, version }) => name !== 'lib' || version !== '1.0');
  });
  expect(stdout).toContain('lib 1.0 is gone from the index');
  await sh('uv pip install -q -r requirements.txt');
  expect(await versions('.venv', 'lib', 'other')).toBe('has 2.0 1.0');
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
  const output = await workspace.must([tox, '-e', `one,old,new${withToxUv ? ',lowest' : ''}`]);
  expect(output.match(/^has .*/gm)).toEqual([
    'has 1.0 1.0',
    'has 0.9 1.5',
    'has 2.0 2.0',
    ...(withToxUv ? ['has 0.9 0.9'] : []),
  ]);
});

posixTest('a lock that git ignores is no lock: `uv sync` is held, and advance holds the culprit back', async () => {
  const { workspace, release: publish } = await runnerProject({
    '.gitignore': 'uv.lock\n.venv',
    'pyproject.toml':
      '[project]\nname = "app"\nversion = "1"\nrequires-python = ">=3.9"\ndependencies = ["lib", "other"]',
    'check.py': 'import lib; assert lib.VERSION < "2"',
  });
  rmSync(workspace.path('requirements.txt'));
  await workspace.commit();
  const sync = () => workspace.must([tool('uv'), 'sync', '--quiet']);
  await sync();
  await workspace.accept();
  publish();
  rmSync(workspace.path('uv.lock'));
  const unheld = { ...workspace.variables };
  await hold(workspace);
  await sync();
  expect(await workspace.findings()).toEqual([]);

  workspace.variables = unheld;
  await workspace.must([tool('uv'), 'sync', '--quiet', '--upgrade']);
  expect(await workspace.report(['advance', '--test', 'python check.py'])).toMatchObject({
    advance: 'moved',
    snapshot: { packages: { lib: { version: '1.0' }, other: { version: '2.0' } } },
  });
});
