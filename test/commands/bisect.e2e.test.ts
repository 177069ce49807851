import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { formatBaseline } from '../../src/baseline/baseline-format.js';
import { aSnapshot, brief } from '../support/builders.js';
import { PackageIndex } from '../support/package-index.js';
import { pathWith } from '../support/upstream.js';
import { posixTest, PYTHON, Workspace } from '../support/workspace.js';

const names = (count) => Array.from({ length: count }, (_, i) => `p${String(i).padStart(2, '0')}`);

const at = (version, list) => Object.fromEntries(list.map((name) => [name, { version }]));

/** A project whose packages all went from 1.0 to 2.0, with both on a loopback index. */
async function upgraded(specsAt, installer = 'uv', files = {}) {
  const index = (await new PackageIndex().start()).release([...specsAt('1.0'), ...specsAt('2.0')]);
  const workspace = await Workspace.with([], files);
  await workspace.install(specsAt('1.0'), installer);
  await workspace.accept();
  await workspace.install(specsAt('2.0'), installer);
  mkdirSync(join(workspace.home, 'tmp'));
  Object.assign(workspace.variables, {
    PATH: pathWith(installer),
    PIP_INDEX_URL: index.simple,
    PIP_RETRIES: '0',
    TMPDIR: join(workspace.home, 'tmp'),
  });
  return { workspace, index };
}

const plain = (list) => (version) =>
  list.map((name) => ({ name, version, code: `NEW = ${version === '2.0' ? 'True' : 'False'}` }));

const python = (code) => ['--', 'python', '-c', code];

posixTest(
  "bisect names one of 32 in at most 9 runs, ends with the pin, and leaves the user's environment alone",
  async () => {
    const { workspace } = await upgraded(plain(names(32)));
    const before = await workspace.snapshot();
    const args = [
      'bisect',
      '--',
      '.venv/bin/python',
      '-c',
      'open("runs", "a").write("x"); import p21; assert not p21.NEW',
    ];
    const result = await workspace.pyguard(args);
    const { test } = await workspace.report(args);
    expect(result).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^p21 1\.0 → 2\.0 breaks[^]*Add `p21<2\.0` to the command that installs p21\.\n$/),
      stderr: expect.stringContaining('Run 1, with the present packages: fails'),
    });
    expect(test.runsToCulprit).toBeLessThanOrEqual(9);
    expect(workspace.read('runs')).toHaveLength(2 * test.runs);
    expect([
      await workspace.snapshot(),
      readdirSync(workspace.variables.TMPDIR).filter((name) => name.startsWith('pyguard')),
    ]).toEqual([before, []]);
  },
);

posixTest('with pip, a pair that fails only together is found, and packages that must move together do', async () => {
  const specsAt = (version) => [
    ...plain(['a', 'b', 'core'])(version),
    {
      name: 'model',
      version,
      requires: [`core==${version}`],
      code: `import core; NEW = core.NEW; assert NEW == ${version === '2.0' ? 'True' : 'False'}`,
    },
  ];
  const { workspace } = await upgraded(specsAt, 'pip');
  const { code, findings } = await workspace.report([
    'bisect',
    ...python('import a, b, model; assert not (a.NEW and model.NEW)'),
  ]);
  expect([code, brief(findings)]).toEqual([0, ['major culprit a']]);
  expect(findings[0].message).toContain('only together with the change of model');
});

posixTest("the project's own script runs inside the scratch environment", async () => {
  const { workspace } = await upgraded(plain(['a', 'b']), 'uv', {
    'pyproject.toml': '[project]\nname = "own"\nversion = "1"\n',
  });
  await workspace.install([
    { name: 'own', version: '1', script: 'own', code: 'def main():\n  import b\n  return int(b.NEW)' },
  ]);
  expect(brief((await workspace.report('bisect -- own')).findings)).toEqual(['major culprit b']);
});

posixTest.each([
  ['raise SystemExit("always")', "also fails with the baseline's packages. Error: `always`"],
  ['pass', 'passes with the present packages'],
])('bisect cannot tell for %s', async (code, message) => {
  const { workspace } = await upgraded(plain(['a']));
  expect(await workspace.pyguard(['bisect', ...python(code)])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});

posixTest('an interrupted bisect leaves nothing behind', async () => {
  const { workspace } = await upgraded(plain(['a']));
  const { code } = await workspace.pyguard([
    'bisect',
    ...python('import os, time; os.kill(os.getppid(), 2); time.sleep(60)'),
  ]);
  expect([code, readdirSync(workspace.variables.TMPDIR).filter((name) => name.startsWith('pyguard'))]).toEqual([
    130,
    [],
  ]);
});

const shifting = (version) => plain(['a', version === '1.0' ? 'lost' : 'extra'])(version);

posixTest.each(['pip', 'uv'])('restore prints its plan, and with --apply carries it out with %s', async (installer) => {
  const { workspace } = await upgraded(shifting, installer);
  await workspace.uvPip('uninstall', 'lost');
  expect((await workspace.pyguard('restore')).stdout).toBe(
    'install    a==1.0 (now 2.0)\ninstall    lost==1.0\nuninstall  extra (now 2.0)\nNothing was changed. Add --apply to make these changes.\n',
  );
  expect(await workspace.findings()).toHaveLength(3);
  expect(await workspace.pyguard('restore --apply')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('matches its baseline'),
  });
  expect([
    await workspace.findings(),
    workspace.read(join(workspace.site, 'a-1.0.dist-info/INSTALLER')).trim(),
  ]).toEqual([[], installer]);
});

posixTest('restore keeps to uv where that filled the environment, though it has a pip', async () => {
  const { workspace } = await upgraded((version) => [`a ${version}`, 'pip 25.0']);
  expect(await workspace.pyguard('restore --apply')).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('Rehearsing with uv'),
  });
});

posixTest('restore puts back the files that an unwanted twin takes with it', async () => {
  const { workspace } = await upgraded((version) => [
    { name: version === '1.0' ? 'vision' : 'vision-headless', version, files: { 'cv/__init__.py': version } },
  ]);
  await workspace.pyguard('restore --apply');
  expect(workspace.read(join(workspace.site, 'cv/__init__.py'))).toBe('1.0');
});

posixTest('when a release is gone, restore leaves the environment as it was', async () => {
  const { workspace, index } = await upgraded(shifting);
  await workspace.uvPip('uninstall', 'lost');
  index.files = index.files.filter(({ name }) => name !== 'lost');
  const before = await workspace.snapshot();
  expect(await workspace.pyguard('restore --apply')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('The environment is as it was'),
  });
  expect(await workspace.snapshot()).toEqual(before);
});

test('restore refuses a system Python', async () => {
  const workspace = new Workspace();
  const snapshot = await workspace.snapshot(['--python', PYTHON]);
  workspace.write({
    '.pyguard/default.json': JSON.stringify({
      ...snapshot,
      packages: { ...snapshot.packages, absent: { version: '1' } },
    }),
  });
  expect(await workspace.pyguard(['restore', '--apply', '--python', PYTHON], { PIP_NO_INDEX: '1' })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('system or externally managed'),
  });
});

test('history says when each version arrived, past a damaged revision', async () => {
  const workspace = new Workspace();
  const revisions = {
    First: at('1.0', ['a', 'b']),
    Broken: undefined,
    Second: { ...at('2.0', ['a']), ...at('1.0', ['b']) },
    Third: at('2.0', ['a']),
  };
  for (const [title, packages] of Object.entries(revisions)) {
    workspace.write({ '.pyguard/default.json': packages ? formatBaseline(aSnapshot({ packages })) : '<<<<<<< HEAD' });
    await workspace.commit(title);
  }
  expect(JSON.parse((await workspace.pyguard('history A --format json')).stdout)).toMatchObject([
    {
      title: 'Second',
      before: '1.0',
      after: '2.0',
      commit: (await workspace.must(['git', 'rev-parse', 'HEAD~'])).trim(),
    },
    { title: 'First', after: '1.0' },
  ]);
  expect((await workspace.pyguard('history')).stdout).toMatch(
    /^\d{4}-\d\d-\d\d {2}\w{7} {2}Third\n {4}b 1\.0 removed\n/,
  );
  expect((await new Workspace().pyguard('history')).stderr).toContain('git has no history');
});
