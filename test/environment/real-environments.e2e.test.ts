import { existsSync, mkdirSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from '@jest/globals';
import { tool } from '../../scripts/tools.js';
import { normalizeName } from '../../src/packaging/name.js';
import { scratch } from '../support/folder.js';
import { buildWheels, linuxTest, PYTHON, Workspace } from '../support/workspace.js';

const metadata = (name, version, more = '') => `Metadata-Version: 2.1\nName: ${name}\nVersion: ${version}\n${more}`;
const versions = ({ packages }) =>
  Object.fromEntries(Object.entries(packages).map(([name, { version }]) => [name, version]));

async function withSite(files, specs = []) {
  const workspace = await Workspace.with(specs);
  workspace.write(files, workspace.site);
  return workspace;
}

test('of two complete copies the higher counts, and both are named', async () => {
  const workspace = await withSite({ 'demo-2.10.0.dist-info/METADATA': metadata('demo', '2.10.0') }, ['demo 2.9.0']);
  const report = await workspace.report();
  expect(versions(report.snapshot)).toEqual({ demo: '2.10.0' });
  expect(JSON.stringify([report.findings, report.warnings])).toMatch(/2\.10\.0.*2\.9\.0/);
});

test('leftovers and bad folders give a warning, and never stop the rest', async () => {
  const workspace = await withSite(
    { '~emo-1.0.dist-info/METADATA': metadata('demo', '1.0'), 'empty-1.dist-info/RECORD': '' },
    ['demo 2.0'],
  );
  const { snapshot, warnings } = await workspace.report();
  expect(versions(snapshot)).toEqual({ demo: '2.0' });
  expect(warnings).toEqual([
    expect.stringContaining('empty-1.dist-info'),
    expect.stringContaining('interrupted uninstall'),
  ]);
});

test('eggs and odd metadata are read', async () => {
  const workspace = await withSite({
    'one.egg-info': metadata('One', '0.23ubuntu1'),
    'two.egg-info/PKG-INFO': metadata('Zope.Two', '2'),
    'two.egg-info/requires.txt': 'one\n[x]\nnever',
    'c.dist-info/METADATA': Buffer.from(
      'Name: constructor\r\nAuthor: Ren\xe9\r\n Version: 9\r\nVersion: 3\r\nRequires-Dist: one\r\n (>dev)\r\n\r\nName: no',
      'latin1',
    ),
  });
  expect((await workspace.snapshot()).packages).toEqual({
    constructor: { version: '3', requires: ['one>dev'] },
    one: { version: '0.23ubuntu1' },
    'zope-two': { version: '2', requires: ['one'] },
  });
  await workspace.accept();
  expect(await workspace.findings()).toEqual([]);
});

test('an egg link is listed once, as editable, with no absolute path', async () => {
  const tree = join(scratch(), 'tree');
  const workspace = await withSite({ 'demo.egg-link': `${tree}\n.`, 'easy-install.pth': `${tree}\n` });
  workspace.write({ 'demo.egg-info/PKG-INFO': metadata('demo', '1.0') }, tree);
  const { snapshot, warnings } = await workspace.report();
  expect(snapshot.packages).toEqual({
    demo: { version: '1.0', source: { type: 'path', location: '<elsewhere>/tree', editable: true } },
  });
  expect(warnings).toEqual([]);
});

linuxTest('lib64 as a link gives no doubles', async () => {
  const workspace = await Workspace.with(['demo 1.0']);
  rmSync(workspace.path('.venv/lib64'), { force: true });
  symlinkSync('lib', workspace.path('.venv/lib64'));
  workspace.write({ 'again.pth': workspace.site.replace('/lib/', '/lib64/') }, workspace.site);
  expect(await workspace.report()).toMatchObject({
    warnings: [],
    snapshot: { importPath: [], packages: { demo: {} } },
  });
});

test('a copy on PYTHONPATH wins, and the hidden one is mentioned', async () => {
  const workspace = await Workspace.with(['demo 1']);
  workspace.write({ 'vendor/demo-9.dist-info/METADATA': metadata('demo', '9') });
  const { snapshot, warnings } = await workspace.report('check', { PYTHONPATH: workspace.path('vendor') });
  expect([versions(snapshot), snapshot.importPath]).toEqual([{ demo: '9' }, ['vendor']]);
  expect(warnings).toEqual([expect.stringContaining('demo 9 hides another copy, 1')]);
});

test('start-up hooks are found and never run', async () => {
  const workspace = await Workspace.with([]);
  await workspace.accept();
  const code = `import pathlib; pathlib.Path(${JSON.stringify(workspace.path('ran'))}).touch()\n`;
  workspace.write({ 'hook.pth': code, 'sitecustomize.py': `${code}# two\n` }, workspace.site);
  workspace.write({ 'os.py': code, 'site.py': code });
  expect(await workspace.findings()).toEqual([
    'major startup-hook-added hook.pth',
    'major startup-hook-added sitecustomize.py',
  ]);
  expect(workspace.has('ran')).toBe(false);
  await workspace.must([workspace.python, '-c', '']);
  expect(workspace.has('ran')).toBe(true);
});

test.each(['user:hunter2@', 'hunter2@', 'user:hun/ter2@'])(
  '%s and the query are gone from a source URL',
  async (userInfo) => {
    const origin = {
      url: `https://${userInfo}git.example/r.git?key=hunter2`,
      vcs_info: { vcs: 'git', commit_id: 'abc' },
    };
    const workspace = await withSite({ 'demo-1.dist-info/direct_url.json': JSON.stringify(origin) }, ['demo 1']);
    expect((await workspace.snapshot()).packages.demo.source).toEqual({
      type: 'vcs',
      location: 'https://git.example/r.git',
      commit: 'abc',
    });
  },
);

test("conda's build path is no source", async () => {
  const origin = JSON.stringify({ url: 'file:///build/demo_1700000000/work', dir_info: {} });
  const workspace = await withSite(
    { 'demo-1.dist-info/direct_url.json': origin, 'demo-1.dist-info/INSTALLER': 'conda' },
    ['demo 1'],
  );
  expect((await workspace.snapshot()).packages).toEqual({ demo: { version: '1' } });
});

test("the project's own editable install has no version, hook or path", async () => {
  const workspace = await Workspace.with([
    { name: 'app', version: '1.dev3+gabc', files: { '__editable__.app.pth': 'import os\n' } },
  ]);
  const origin = JSON.stringify({ url: pathToFileURL(workspace.folder), dir_info: { editable: true } });
  workspace.write({ 'app-1.dev3+gabc.dist-info/direct_url.json': origin }, workspace.site);
  const snapshot = await workspace.snapshot();
  expect([snapshot.packages, snapshot.startupHooks]).toEqual([{ app: { own: true } }, undefined]);
});

test('only the requirements that apply are recorded', async () => {
  const requires = ['b', 'c; extra == "on"', 'd; extra == "off"', 'e; python_version < "3"'];
  const workspace = await Workspace.with(['a 1 lib[on]', { name: 'lib', version: '1', requires }]);
  expect((await workspace.snapshot()).packages.lib.requires).toEqual(['b', 'c ; extra == "on"']);
});

test('pip and uv, in two folders and under other variables, give the same bytes', async () => {
  const specs = ['Demo.Web 1.0 helper>=1', { name: 'helper', version: '1.2', files: { 'helper.pth': 'import os\n' } }];
  const byUv = await Workspace.with(specs, {}, 'dépôt à ');
  const byPip = new Workspace();
  await byPip.must([PYTHON, '-m', 'venv', '--without-pip', '.venv']);
  await byPip.install(specs, 'pip');
  for (const [workspace, install] of [
    [byUv, byUv.uvPip],
    [byPip, byPip.pip],
  ]) {
    buildWheels(['local 3'], workspace.path('vendor'));
    await install('install', '--no-index', workspace.path('vendor/local-3-py3-none-any.whl'));
    await workspace.accept([], {
      GITHUB_RUN_ID: workspace.home,
      GITHUB_WORKSPACE: workspace.folder,
      TZ: workspace === byUv ? 'Asia/Tokyo' : 'UTC',
    });
  }
  const baseline = byPip.read('.pyguard/default.json');
  expect(byUv.read('.pyguard/default.json')).toBe(baseline);
  expect(baseline).toContain('\n    "demo-web": { "version": "1.0", "requires": ["helper>=1"] },\n');
  expect(baseline).toContain('"location": "vendor/local-3-py3-none-any.whl"');
});

test('variables and files are recorded when listed, secrets only as set', async () => {
  const workspace = await Workspace.with([], {
    '.pyguard/config.yml': 'variables: [TZ, "APP_*"]\nfiles: [.env, "config/*.toml"]\n',
    '.env': 'A=hunter2\n',
    'config/a.toml': 'x = 1\n[y]\n',
  });
  const variables = {
    TZ: 'UTC',
    APP_TOKEN: 'hunter2',
    APP_DB: 'postgres://u:hunter2@db.example/x',
    APP_DIR: workspace.folder,
  };
  await workspace.accept([], variables);
  expect(JSON.parse(workspace.read('.pyguard/default.json'))).toMatchObject({
    variables: { TZ: 'UTC', APP_TOKEN: true, APP_DB: 'postgres://db.example/x', APP_DIR: '<project>' },
    files: { '.env': { keys: ['A'] }, 'config/a.toml': { keys: ['x', 'y'] } },
  });
  workspace.write({ '.env': 'A=other\n', 'config/a.toml': 'x = 1\r\n[y]\r\n' });
  expect(await workspace.findings('check', { ...variables, APP_TOKEN: 'rotated' })).toEqual([]);
  workspace.write({ '.env': 'A=1\nB=2\n' });
  expect(await workspace.findings('check', { ...variables, TZ: 'CET' })).toEqual([
    'minor variable-changed TZ',
    'minor file-changed .env',
  ]);
  workspace.write({ '.pyguard/config.yml': '' });
  expect(await workspace.findings()).toEqual([]);
});

const pyenv = join(process.env.PYENV_ROOT ?? join(homedir(), '.pyenv'), 'versions');
const pythons = [
  tool('python'),
  ...(existsSync(pyenv) ? readdirSync(pyenv) : [])
    .filter((name) => !name.startsWith('2.'))
    .map((name) => join(pyenv, name, 'bin/python')),
  '/usr/bin/python3',
  '/usr/bin/pypy3',
].filter(existsSync);

// The standard library's own view stands in where an interpreter has no pip.
const LIST_WITHOUT_PIP =
  'import json, importlib.metadata as m; print(json.dumps([{"name": d.name, "version": d.version} for d in m.distributions()][::-1]))';

async function expectToEqualPipList(workspace, python) {
  const pip = await workspace.run([python, '-m', 'pip', 'list', '--format', 'json']);
  const listed = JSON.parse(pip.code === 0 ? pip.stdout : await workspace.must([python, '-c', LIST_WITHOUT_PIP]));
  expect(versions(await workspace.snapshot(['--python', python]))).toEqual(
    Object.fromEntries(listed.map(({ name, version }) => [normalizeName(name), version])),
  );
}

test.each(pythons.map((python) => [relative(homedir(), python), python]))(
  'names and versions equal pip list on %s',
  async (_, python) => {
    await expectToEqualPipList(new Workspace(), python);
  },
);

test('a virtual environment that includes the system and user sites equals pip list', async () => {
  const workspace = new Workspace();
  await workspace.must([PYTHON, '-m', 'venv', '--system-site-packages', '--without-pip', '.venv']);
  const userSite = (
    await workspace.must([workspace.python, '-c', 'import site; print(site.getusersitepackages())'])
  ).trim();
  mkdirSync(userSite, { recursive: true });
  workspace.write({ 'mine-1.dist-info/METADATA': metadata('mine', '1') }, userSite);
  await expectToEqualPipList(workspace, workspace.python);
  expect((await workspace.snapshot()).packages.mine).toBeDefined();
});
