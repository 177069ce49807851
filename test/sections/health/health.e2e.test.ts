import { appendFileSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { tool } from '../../../scripts/tools.js';
import { unique } from '../../../src/base/collections.js';
import { brief } from '../../support/builders.js';
import { systemProgram } from '../../support/programs.js';
import { posixTest, Workspace } from '../../support/workspace.js';

const health = async (workspace, flags = [], variables = {}) =>
  (await workspace.report(['check', '--only', 'health', ...flags], variables)).findings.filter(
    ({ message }) => !message.includes('end of life'),
  );

test('on 24 seeded, damaged environments, the conflicts are those that pip check names', async () => {
  const names = ['a', 'b', 'c', 'd', 'e', 'f'];
  const requirement = fc.tuple(
    fc.constantFrom(...names, 'B[more]', 'absent'),
    fc.constantFrom('', '', '>=1', '>=2', '<2', '==1.*', '~=2.0', '!=1.0', '>1.0a1', '==2.0'),
    fc.constantFrom('', '', '', '; python_version < "3"', '; python_version >= "3"', '; extra == "more"'),
  );
  const version = fc.constantFrom('1.0', '1.5', '2.0', '2.0+local', '2.1rc1');
  const cases = fc.sample(fc.tuple(...names.map(() => fc.tuple(version, fc.array(requirement, { maxLength: 2 })))), {
    seed: 7,
    numRuns: 24,
  });
  const workspace = await Workspace.with([]);
  let conflicts = 0;
  for (const [index, packages] of cases.entries()) {
    await workspace.install(
      packages.map(([version, requires], i) => ({
        name: names[i],
        version,
        requires: requires.map((parts) => parts.join('')),
      })),
    );
    await workspace.uvPip('uninstall', names[index % names.length]);
    const { stdout } = await workspace.run([tool('python'), '-m', 'pip', '--python', workspace.python, 'check']);
    const theirs = unique(
      [...stdout.matchAll(/^(\S+) \S+ (?:requires|has requirement)/gm)].map(([, name]) => name),
    ).sort();
    expect(unique((await health(workspace)).map(({ rule, subject }) => `${rule} ${subject}`))).toEqual(
      theirs.map((name) => `dependency-conflict ${name}`),
    );
    conflicts += theirs.length;
    await workspace.uvPip('uninstall', ...names);
  }
  expect(conflicts).toBeGreaterThan(24);
});

test('a healthy real environment has no problem, with --deep too', async () => {
  const files = {
    'requirements.txt': 'poetry\nhatchling\n',
    'app.py': 'import os, poetry.console\n',
    Dockerfile: 'FROM python:3.13\n',
  };
  const variables = { PATH: dirname(tool('pip')) };
  expect(await health(new Workspace(files), ['--deep', '--python', tool('python')], variables)).toEqual([]);
});

test("the project's own metadata is no conflict when only its manifest has moved on", async () => {
  const workspace = await Workspace.with(['app 1.0 lib<2 dropped', 'lib 2.0'], {
    'pyproject.toml': '[project]\nname = "app"\ndependencies = ["lib>=2"]\n',
  });
  expect(await health(workspace)).toEqual([]);
  workspace.edit('pyproject.toml', '>=2', '<2');
  expect(brief(await health(workspace))).toEqual(['major dependency-conflict app']);
});

test('a problem that the baseline has is known, and a new one fails', async () => {
  const workspace = await Workspace.with(['web 1.0 lib<2', 'lib 2.0']);
  expect((await workspace.report()).code).toBe(1);
  expect(await workspace.accept()).toContain('known     dependency-conflict of web');
  await workspace.install(['lib 2.1']);
  expect(await workspace.findings()).toEqual(['minor package-upgraded lib', 'info dependency-conflict web']);
  await workspace.install(['web 1.1 lib<2 other']);
  expect(brief(await health(workspace))).toEqual(['major dependency-conflict web', 'info dependency-conflict web']);
  expect((await workspace.report('check --only health')).baseline.patch).toContain('no other');
  expect((await workspace.report('check --only health --ignore web')).baseline.patch).toBeUndefined();
});

test("a Python outside the project's range or a package's is major, and a file that names one is minor", async () => {
  const workspace = await Workspace.with(['lib 1.0'], {
    'pyproject.toml': '[project]\nname = "app"\nrequires-python = ">=3.9.2"\n',
    '.python-version': '# local\n3.9\n3.7\n',
    '.tool-versions': 'nodejs 2.0.0\npython 3.9.1\n',
    Dockerfile: 'FROM node:3.1\nFROM --platform=linux/amd64 python:3.8-slim AS app\n',
  });
  expect(await health(workspace)).toMatchObject([
    { subject: '.tool-versions', severity: 'minor' },
    { subject: 'Dockerfile', location: { line: 2 } },
  ]);
  workspace.edit('pyproject.toml', '>=3.9.2', '<3.9.2');
  workspace.edit(
    join(workspace.site, 'lib-1.0.dist-info/METADATA'),
    'Version: 1.0',
    'Version: 1.0\nRequires-Python: <3.5',
  );
  expect(brief(await health(workspace))).toEqual(['major python-unsupported lib', 'major python-unsupported python']);
});

test.each(['cp36-cp36m-manylinux1_x86_64', 'py3-none-manylinux2014_s390x'])(
  'a wheel for %s is critical',
  async (tag) => {
    const workspace = await Workspace.with(['lib 1.0']);
    workspace.edit(join(workspace.site, 'lib-1.0.dist-info/WHEEL'), 'py3-none-any', tag);
    expect(brief(await health(workspace))).toEqual(['critical wheel-incompatible lib']);
  },
);

posixTest.each(['plain-', 'with space '])(
  'scripts of an environment in a folder %j are stray only once it has moved',
  async (prefix) => {
    const workspace = await Workspace.with([], {}, prefix);
    await workspace.install([{ name: 'by-uv', version: '1', script: 'by-uv' }]);
    await workspace.install([{ name: 'by-pip', version: '1', script: 'by-pip' }], 'pip');
    expect(await health(workspace)).toEqual([]);
    renameSync(workspace.path('.venv'), workspace.path('venv'));
    expect(await health(workspace)).toMatchObject([
      { rule: 'environment-broken', message: expect.stringContaining('`by-pip` and `by-uv`') },
    ]);
  },
);

posixTest('a base interpreter that is gone is a finding, and exit 2 where that would be hidden', async () => {
  const workspace = await Workspace.with([]);
  rmSync(workspace.python);
  symlinkSync('/nowhere/python', workspace.python);
  expect(await workspace.findings()).toEqual(['major environment-broken python']);
  expect((await workspace.pyguard('check --only packages')).code).toBe(2);
});

test('a package that conda and pip both own is broken', async () => {
  const record = (name) => JSON.stringify({ files: [`lib/python3/site-packages/${name}-1.0.dist-info/METADATA`] });
  const workspace = await Workspace.with(['both 2.0', 'conda-only 1.0']);
  workspace.write({
    '.venv/conda-meta/both-1.0-0.json': record('both'),
    '.venv/conda-meta/conda-only-1.0-0.json': record('conda_only'),
  });
  workspace.write({ 'conda_only-1.0.dist-info/INSTALLER': 'conda' }, workspace.site);
  expect(brief(await health(workspace))).toEqual(['major environment-broken both']);
});

test.each([
  ['pip', ['major file-modified patched']],
  ['rpm', []],
  ['brew', []],
])('a file that differs from the RECORD of %s', async (installer, expected) => {
  const workspace = await Workspace.with(['patched 1.0']);
  workspace.write({ 'patched/__init__.py': '# patched', 'patched-1.0.dist-info/INSTALLER': installer }, workspace.site);
  expect(brief(await health(workspace, ['--deep']))).toEqual(expected);
});

test("a package in conda's records is conda's, though it names no installer", async () => {
  const workspace = await Workspace.with(['built 1.0']);
  workspace.write({ 'built/__init__.py': '# rewritten', 'built-1.0.dist-info/INSTALLER': '' }, workspace.site);
  expect(brief(await health(workspace, ['--deep']))).toEqual(['major file-modified built']);
  const files = ['lib/python3/site-packages/built-1.0.dist-info/METADATA'];
  workspace.write({ '.venv/conda-meta/built-1.0-0.json': JSON.stringify({ files }) });
  expect(await health(workspace, ['--deep'])).toEqual([]);
});

posixTest("the system's pip beside an environment that was never activated, as in CI, is no finding", async () => {
  const workspace = await Workspace.with(['pip 25.0']);
  workspace.write({ 'system/bin/pip': `#!${workspace.home}/system/bin/python3\n` }, workspace.home);
  expect(await health(workspace, [], { PATH: `${workspace.home}/system/bin` })).toEqual([]);
});

posixTest("another environment's pip, or the project's own environment left aside, is confusing", async () => {
  const [workspace, other] = await Promise.all([Workspace.with(['pip 25.0']), Workspace.with([])]);
  expect(await health(workspace)).toEqual([]);
  expect(brief(await health(workspace, [], { PATH: dirname(tool('pip')) }))).toEqual([
    'minor environment-confused pip',
  ]);
  expect(brief(await health(workspace, ['--python', other.python]))).toEqual(['minor environment-confused .venv']);
  expect(await health(workspace, ['--python', other.python, '--environment', 'other'])).toEqual([]);
});

test('versions in files and in the tag must agree, however they are spelled', async () => {
  const workspace = await Workspace.with([], {
    '.pyguard/config.yml': `version-files: [pyproject.toml, "src/*/__init__.py", package.json, Cargo.toml, { file: app.h, pattern: 'V (?P<version>\\S+)' }]`,
    'pyproject.toml': '[project]\nname = "app"\nversion = "1.2.0"\n',
    'src/app/__init__.py': '__version__: str = "1.2"\n',
    'package.json': '{\n"version": "1.2.0"}',
    'Cargo.toml': '[package]\nversion = "1.2.0"\n',
    'app.h': '#define V 1.2.0\n',
  });
  const onTag = async (tag) => brief(await health(workspace, [], { GITLAB_CI: 'true', CI_COMMIT_TAG: tag }));
  for (const tag of ['v1.2.0', 'release-1.2', '1.2.0', 'app/v1.2', 'nightly', 'other-9.0']) {
    expect(await onTag(tag)).toEqual([]);
  }
  expect(await onTag('app-v1.3')).toEqual(['major version-inconsistent app-v1.3']);
  workspace.edit('package.json', '1.2.0', '1.2.1');
  expect(await health(workspace)).toMatchObject([{ subject: 'package.json', location: { line: 2 } }]);
});

test('--deep finds edited and missing files, allows a file that two packages ship, and stays known without the flag', async () => {
  const shipping = (name) => ({ name, version: '1.0', files: { 'shared.py': name, [`${name}/a,b.py`]: '' } });
  const workspace = await Workspace.with([shipping('one')]);
  await workspace.install([shipping('two')]);
  expect(await health(workspace, ['--deep'])).toEqual([]);
  // The installed file is a link into uv's cache, so it is replaced and not written through.
  for (const file of ['one/__init__.py', 'one/a,b.py']) rmSync(join(workspace.site, file));
  workspace.write({ 'one/__init__.py': 'edited' }, workspace.site);
  expect(await health(workspace)).toEqual([]);
  expect(await health(workspace, ['--deep'])).toMatchObject([
    {
      rule: 'file-modified',
      message: expect.stringContaining('`one/__init__.py` is modified; `one/a,b.py` is missing'),
    },
  ]);
  await workspace.accept('--deep');
  await workspace.accept();
  expect(brief(await health(workspace, ['--deep']))).toEqual(['info file-modified one']);
});

systemProgram('gcc').test('--deep finds a shared library that is gone, also behind one that is there', async () => {
  const workspace = await Workspace.with(['lib 1.0'], { 'empty.c': '' });
  const link = (output, ...flags) =>
    workspace.must(['gcc', '-shared', '-o', output, 'empty.c', '-Wl,--no-as-needed', '-L.', ...flags]);
  await link('libfar.so');
  await link(join(workspace.site, 'lib/libnear.so'), '-lfar', '-lm');
  await link(
    join(workspace.site, 'lib/fast.abi3.so'),
    `-L${join(workspace.site, 'lib')}`,
    '-lnear',
    '-Wl,-rpath,$ORIGIN',
  );
  appendFileSync(join(workspace.site, 'lib-1.0.dist-info/RECORD'), 'lib/fast.abi3.so,,\n');
  expect(await health(workspace, ['--deep'])).toMatchObject([
    { rule: 'library-missing', subject: 'lib', message: expect.stringContaining('`libfar.so`') },
  ]);
  expect(await health(workspace, ['--deep'], { LD_LIBRARY_PATH: workspace.folder })).toEqual([]);
});

test('--deep finds an import that only a dependency brings, and no other', async () => {
  const web = { name: 'web', version: '1.0', requires: ['brought', 'guarded', 'local', 'wanted; extra == "all"'] };
  const workspace = await Workspace.with([web, 'brought 1.0', 'guarded 1.0', 'local 1.0', 'wanted 1.0'], {
    'requirements.txt': 'web[all]\n',
    'app.py':
      'import web, wanted, local\nfrom brought import thing\ntry:\n    import guarded\nexcept ImportError:\n    pass\n',
    'local.py': '',
    'other/requirements.txt': 'guarded\n',
    'other/main.py': 'import guarded\n',
  });
  expect(await health(workspace, ['--deep'])).toMatchObject([
    { rule: 'import-undeclared', subject: 'brought', location: { file: 'app.py', line: 2 } },
  ]);
});

test("a release whose stray top-level package hides one of the project's folders is a finding", async () => {
  const workspace = await Workspace.with(['plugin 1.0', 'alembic 1.0'], {
    'tests/helpers.py': '',
    'alembic/env.py': '',
  });
  await workspace.accept();
  await workspace.install([{ name: 'plugin', version: '1.1', files: { 'tests/__init__.py': '' } }, 'alembic 1.1']);
  const shadowed = async () => (await workspace.findings()).filter((line) => line.includes('module-shadowed'));
  const imports = async () => (await workspace.run([workspace.python, '-c', 'import tests.helpers'])).code === 0;
  expect([await shadowed(), await imports()]).toEqual([['minor module-shadowed plugin'], false]);
  workspace.write({ 'tests/__init__.py': '' });
  expect([await shadowed(), await imports()]).toEqual([[], true]);
});
