import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@jest/globals';
import { applyFix } from '../../scripts/apply-fix.js';
import { TOOLS } from '../../scripts/tools.js';
import { condaProject, condaTest, library, pythonPackage } from '../support/conda-project.js';
import { hold } from '../support/differential.js';
import { release } from '../support/moving-project.js';
import { PackageIndex } from '../support/package-index.js';
import { culpritsOf, failureOf, verifiedOf } from '../support/tested-project.js';

const noise = (version) => pythonPackage('noise', version, '');
const baselineOf = (workspace) => JSON.parse(workspace.read('.pyguard/default.json'));

condaTest('a native library is named with its first bad release, although a rebuild has come with it', async () => {
  const wrapper = (number, range) =>
    pythonPackage('wrapper', '1.0', '', { build: `py_${number}`, depends: [`libcore ${range}`] });
  const { workspace, channel, install, passes, run } = await condaProject(
    'micromamba',
    [library('libcore', '1.0', 42), wrapper(0, '>=1,<2'), noise('1.0')],
    ['wrapper', 'noise'],
  );
  expect(baselineOf(workspace)).toMatchObject({
    schemaVersion: 3,
    condaPackages: { libcore: { version: '1.0', build: 'h0_0', channel: 'forge' } },
  });
  channel.release(library('libcore', '1.1', 42), library('libcore', '2.0', 0), library('libcore', '2.1', 0));
  channel.release(wrapper(1, '>=2,<3'), noise('2.0'));
  await install();

  const report = await run();
  const [culprit, ...others] = culpritsOf(report);
  expect(others).toEqual([]);
  expect(culprit).toMatchObject({
    subject: 'libcore',
    conda: true,
    lastGood: '1.1',
    firstBad: '2.0',
    pin: 'libcore<2.0',
  });
  expect(culprit.fix).toBe('Add `libcore<2.0` to `environment.yml`, under `dependencies`.');
  expect(culprit.untested).toBeUndefined();
  expect(verifiedOf(report)).toEqual(['noise']);
  expect(await passes()).toBe(false);

  const advanced = await run('advance');
  expect(advanced.advance).toBe('moved');
  expect(baselineOf(workspace)).toMatchObject({
    packages: { noise: { version: '2.0' } },
    condaPackages: { libcore: { version: '1.1' }, wrapper: { build: 'py_0' }, noise: { version: '2.0' } },
  });

  applyFix(workspace.folder, culprit.fix);
  await install();
  expect(await passes()).toBe(true);
});

condaTest("another build of the same version is named, with conda itself and pip's packages on top", async () => {
  const { workspace, channel, install, passes, run } = await condaProject(
    'conda',
    [library('libcore', '1.0', 42)],
    ['python=3.12', 'libcore>=1'],
    { 'test_pip.py': 'import extra' },
  );
  await workspace.install(['extra 1.0']);
  await workspace.accept();
  channel.release(library('libcore', '1.0', 0, { build: 'h1_1' }));
  await install();
  await workspace.install(['extra 1.0']);

  const plain = await workspace.report();
  expect(plain.findings.find(({ subject }) => subject === 'libcore')).toMatchObject({
    rule: 'package-rebuilt',
    severity: 'info',
  });
  const [culprit] = culpritsOf(await run());
  expect(culprit).toMatchObject({ before: '1.0 (h0_0)', after: '1.0 (h1_1)', pin: 'libcore=1.0=h0_0' });
  expect(culprit.untested).toBeUndefined();
  expect(culprit.fix).toContain('Change `libcore>=1` to `libcore=1.0=h0_0` in `environment.yml`.');
  applyFix(workspace.folder, culprit.fix);
  await install();
  await workspace.install(['extra 1.0']);
  expect(await passes()).toBe(true);
});

condaTest("a Python package gets conda's name and its change, also from a baseline without builds", async () => {
  const engine = (version, code) => pythonPackage('py-engine', version, code, { module: 'engine' });
  const { workspace, channel, install, run } = await condaProject(
    'micromamba',
    [engine('1.0', 'def start(): pass')],
    ['py-engine'],
    {
      'test_app.py':
        'import unittest\nclass App(unittest.TestCase):\n    def test_start(self):\n        from engine import start\n',
    },
  );
  const old = workspace
    .read('.pyguard/default.json')
    .replace(/"(?:build|channel)": "[^"]*", |, "channel": "[^"]*"/g, '');
  workspace.write({ '.pyguard/default.json': old.replace('"schemaVersion": 3', '"schemaVersion": 1') });
  channel.release(engine('2.0', ''));
  await install();
  const [culprit] = culpritsOf(await run());
  expect(culprit).toMatchObject({ subject: 'py-engine', pin: 'py-engine<2.0', change: { name: 'engine.start' } });
  expect(culprit.sites).toMatchObject([{ file: 'test_app.py', line: 4 }]);

  channel.intercept = () => ({ status: 503 });
  const down = await workspace.report(['check', '--test', 'python -m unittest'], {
    MAMBA_REMOTE_MAX_RETRIES: '0',
    MAMBA_LOCAL_REPODATA_TTL: '0',
  });
  expect(down.test.blame).toBe('undecided');
  expect(failureOf(down).message).toContain('could not be fetched');
});

condaTest('pixi.lock is refreshed without the culprit, and a refresh that has it is explained', async () => {
  const { workspace, channel, passes, run } = await condaProject(
    'pixi',
    [library('libcore', '1.0', 42), pythonPackage('wrapper', '1.0', '', { depends: ['libcore'] }), noise('1.0')],
    ['wrapper', 'noise'],
  );
  await workspace.commit();
  const manifest = workspace.read('pixi.toml');
  channel.release(library('libcore', '1.1', 42), library('libcore', '2.0', 0), noise('2.0'));

  const advanced = await run('advance', '--update-lock');
  expect(advanced.advance).toBe('moved');
  expect(culpritsOf(advanced)).toMatchObject([{ subject: 'libcore', pin: 'libcore<2.0' }]);
  expect(workspace.read('pixi.toml')).toBe(manifest);
  expect(workspace.read('pixi.lock')).toMatch(/libcore-1\.1-[^]*noise-2\.0-/);
  await workspace.must(['pixi', 'install', '--locked']);
  expect(await passes()).toBe(true);
  expect(await workspace.findings()).toEqual([]);

  await workspace.must(['pixi', 'update']);
  const [culprit] = culpritsOf(await run());
  expect(culprit.fix).toBe(
    'Add `libcore = "<2.0"` to `pixi.toml`, under `[target.linux-64.dependencies]`, and run `pixi lock`.',
  );
  applyFix(workspace.folder, culprit.fix);
  expect(await passes()).toBe(true);
});

condaTest("a trial keeps the wheels of a pixi project, while pixi swaps conda's packages", async () => {
  const { workspace, channel, run } = await condaProject(
    'pixi',
    [library('libcore', '1.0', 42)],
    ['python', 'libcore'],
    { 'names.json': '{}', 'test_wheel.py': 'import extra' },
    ['extra'],
  );
  channel.release(library('libcore', '1.1', 42), library('libcore', '2.0', 0));
  await workspace.must(['pixi', 'update']);
  expect(culpritsOf(await run())).toMatchObject([{ subject: 'libcore', lastGood: '1.1', pin: 'libcore<2.0' }]);
});

condaTest.each(['micromamba', 'conda'])('an install by %s is held, and a pin in its way is let go', async (program) => {
  const { workspace, channel, install, passes } = await condaProject(
    program,
    [library('libcore', '1.0', 42), noise('1.0')],
    ['python=3.12', 'libcore', 'noise'],
  );
  channel.release(library('libcore', '1.0', 0, { build: 'h1_1' }), noise('2.0'));
  channel.release(pythonPackage('fresh', '1.0', '', { depends: ['noise >=2'] }));
  expect((await workspace.pyguard('hold --conda')).stdout).toContain('\nlibcore=1.0=h0_0\n');
  const changes = async () => (await workspace.findings()).map((line) => line.split(' ').at(-1)).sort();

  // As after setup-micromamba, the environment is there before the hold.
  await install();
  expect(await passes()).toBe(false);
  await hold(workspace);
  expect([await passes(), await changes()]).toEqual([true, []]);

  workspace.write({ 'environment.yml': `${workspace.read('environment.yml')}  - fresh\n` });
  await install();
  expect([await passes(), await changes()]).toEqual([true, ['fresh', 'noise']]);
});

condaTest.each(['micromamba', 'conda'])('what %s leaves to pip is held too', async (program) => {
  const index = (await new PackageIndex().start()).release(['extra 1.0', 'other 1.0']);
  const wheel = join(TOOLS, 'python/pip', readdirSync(join(TOOLS, 'python/pip'))[0]);
  const pip = pythonPackage('pip', wheel.split('-').at(-4), '');
  pip.files['site-packages/pip.pth'] = `import sys; sys.path.insert(0, "${wheel}")`;
  const { workspace, install } = await condaProject(program, [pip], ['python=3.12', 'pip']);
  workspace.variables.PIP_INDEX_URL = index.simple;
  workspace.write({ 'environment.yml': `${workspace.read('environment.yml')}  - pip: [extra, other]\n` });
  await install();
  await workspace.accept();

  index.release(['extra 2.0', 'other 2.0', release('fresh', '1.0', ['other>=2'])]);
  workspace.edit('environment.yml', 'other]', 'other, fresh]');
  await hold(workspace);
  await install();
  expect((await workspace.snapshot()).packages).toMatchObject({ extra: { version: '1.0' }, other: { version: '2.0' } });
});
