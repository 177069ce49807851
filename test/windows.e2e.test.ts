import { readdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ACTION } from '../scripts/tools.js';
import { commandFileValues } from './support/action.js';
import { Folder } from './support/folder.js';
import { release } from './support/moving-project.js';
import { PackageIndex } from './support/package-index.js';
import { needs, releases, TOOL_WHEELS } from './support/tested-project.js';
import { UV_FOLDER, WINDOWS_PREFIX, windowsPath, wineTest, WineWorkspace } from './support/wine.js';

const PYTHON_EXE = windowsPath(join(WINDOWS_PREFIX, 'python.exe'));
const BASELINE = '.pyguard/default.json';

wineTest.each(['pip', 'uv'])(
  'a project that %s installed is accepted, checked and held, and a failing test finds its culprit',
  async (installer) => {
    const router = (version) => release('router', version, [], { code: version < '1.2' ? 'def route(): pass' : '' });
    const web = release('web', '1.0', ['router>=1'], {
      script: 'web-check',
      code: 'from router import route\ndef main(): pass',
    });
    const index = (await new PackageIndex().start()).release([
      web,
      ...['1.0', '1.1', '1.2', '1.3'].map(router),
      'noise 1.0',
      'noise 2.0',
    ]);
    const workspace = new WineWorkspace({
      'requirements.txt': 'web\r\nnoise\r\n',
      'run tests.cmd': '@python check.py\r\n',
      // Without a shell, Windows finds only an .exe.
      'check.py': 'import subprocess, sys\r\nsys.exit(subprocess.run(["web-check"]).returncode)\r\n',
    });
    workspace.variables.PIP_INDEX_URL = index.simple;
    await workspace.createEnvironment();
    await workspace.install([web, router('1.0'), 'noise 1.0'], installer);

    expect(await workspace.pyguard(['accept'])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('(windows)'),
    });
    workspace.edit(BASELINE, /\n/g, '\r\n');
    expect(await workspace.report()).toMatchObject({ findings: [], interpreter: { path: '.venv/Scripts/python.exe' } });
    expect((await workspace.pyguard(['accept'])).stdout).toContain('is up to date');
    await workspace.pyguard(['hold', '--output', 'held versions.txt']);
    expect(workspace.read('held versions.txt')).toContain('router==1.0');

    await workspace.install([router('1.3'), 'noise 2.0'], installer);
    const { test: result, findings } = await workspace.report(['--test', '"run tests.cmd"']);
    expect([result.blame, findings[0]]).toMatchObject([
      'dependencies',
      { rule: 'culprit', subject: 'router', firstBad: '1.2', pin: 'router<1.2' },
    ]);
  },
  400_000,
);

wineTest("a job's installs with pip and uv are held", async () => {
  const index = (await new PackageIndex().start()).release(['lib 1.0', 'lib 2.0', 'other 1.0', 'other 2.0']);
  const workspace = new WineWorkspace({ 'requirements.txt': 'lib\r\nother\r\n' });
  Object.assign(workspace.variables, { PIP_INDEX_URL: index.simple, UV_DEFAULT_INDEX: index.simple });
  await workspace.createEnvironment();
  await workspace.install(['lib 1.0', 'other 1.0'], 'uv');
  await workspace.pyguard(['accept']);
  await workspace.start(join(UV_FOLDER, 'uv.exe'), 'pip', 'uninstall', 'lib', 'other');
  workspace.programFolders = [UV_FOLDER];
  await workspace.pyguard(['ci'], { PYGUARD_INPUT_MODE: 'hold' });

  const folder = /PYGUARD_HOLD='(.*)'/.exec(workspace.read('pyguard-output/hold.sh'))[1];
  workspace.variables.PYGUARD_HOLD = folder;
  await workspace.start(workspace.path('.venv/Scripts/pip.exe'), 'install', 'lib');
  await workspace.start(`${folder}\\bin\\uv.exe`, 'pip', 'install', 'other>=1');
  expect((await workspace.report()).findings).toEqual([]);
});

wineTest(
  "a watched job's failed pytest gets its culprit in the post step",
  async () => {
    const index = (await new PackageIndex().start()).release(releases('lib', '1.0', '2.0'));
    const workspace = new WineWorkspace({ 'requirements.txt': 'lib\r\n', 'test_app.py': needs('lib', '1.0') });
    workspace.programFolders = [workspace.path('.venv/Scripts'), UV_FOLDER];
    await workspace.createEnvironment('--without-pip');
    await workspace.start(
      join(UV_FOLDER, 'uv.exe'),
      'pip',
      'install',
      '--no-index',
      '--find-links',
      windowsPath(TOOL_WHEELS),
      'pytest',
    );
    await workspace.install(releases('lib', '1.0'), 'uv');
    await workspace.pyguard(['accept', '--environment', 'test']);
    await workspace.install(releases('lib', '2.0'), 'uv');

    const runner = new Folder({ GITHUB_ENV: '', GITHUB_PATH: '', GITHUB_STATE: '', GITHUB_OUTPUT: '' });
    const valuesIn = (file) => commandFileValues(runner.read(file));
    for (const name of readdirSync(runner.folder)) workspace.variables[name] = windowsPath(runner.path(name));
    const ofJob = { GITHUB_ACTIONS: 'true', GITHUB_JOB: 'test', RUNNER_TEMP: windowsPath(runner.folder) };
    Object.assign(workspace.variables, ofJob, { UV_DEFAULT_INDEX: index.simple, PIP_INDEX_URL: index.simple });
    await workspace.node(ACTION, { INPUT_MODE: 'watch' });
    Object.assign(workspace.variables, valuesIn('GITHUB_ENV'));
    await expect(workspace.start(workspace.path('.venv/Scripts/pytest.exe'), '-q')).rejects.toThrow();

    const ofEnd = { STATE_watch: valuesIn('GITHUB_STATE').watch, 'INPUT_JOB-STATUS': 'failure' };
    const { code, stdout } = await workspace.node(join(dirname(ACTION), 'post.js'), ofEnd);
    expect(stdout).toContain('Fix: Change `lib` to `lib<2.0`');
    expect(code).toBe(0);
  },
  400_000,
);

wineTest.each(['bat', 'cmd'])('python.%s on PATH is found and run', async (ending) => {
  const workspace = new WineWorkspace({ [`my shims/python.${ending}`]: `@"${PYTHON_EXE}" %*\r\n` });
  workspace.programFolders = [workspace.path('my shims')];
  expect(await workspace.report()).toMatchObject({
    interpreter: { reason: 'first on PATH' },
    snapshot: { platform: { os: 'windows' } },
  });
});

wineTest('`run` finds the scripts of a conda environment, and passes on the exit code', async () => {
  const workspace = new WineWorkspace();
  const name = `probe-${process.pid}`;
  const script = join(WINDOWS_PREFIX, 'Scripts', `${name}.cmd`);
  workspace.write({ [script]: '@echo %1\r\n@exit /b 7\r\n' });
  const result = await workspace.pyguard(['run', '--python', PYTHON_EXE, '--', name, 'hello']);
  rmSync(script);
  expect(result).toMatchObject({ code: 7, stdout: expect.stringContaining('hello') });
});

wineTest("a checkout's own git is never run", async () => {
  const workspace = new WineWorkspace({
    'git.cmd': '@echo > checkout.txt\r\n',
    'tools/git.cmd': '@echo > path.txt\r\n',
  });
  await workspace.pyguard(['history']);
  workspace.programFolders = [workspace.path('tools')];
  await workspace.pyguard(['history']);
  expect([workspace.has('checkout.txt'), workspace.has('path.txt')]).toEqual([false, true]);
});

wineTest.each([
  ['used if it starts', true],
  ['passed over if it only opens the store', false],
])("the Microsoft Store's alias is %s", async (_, starts) => {
  // Wine has no such aliases, so `stat` is made to answer as it does for one.
  const workspace = new WineWorkspace({
    'alias.cjs': `const fs = require('fs'), { statSync } = fs;
      fs.statSync = (path, ...rest) => {
        if (/Scripts.python\\.exe$/.test(path)) throw Object.assign(new Error('denied'), { code: 'EACCES' });
        return statSync(path, ...rest);
      };`,
  });
  await workspace.start(join(WINDOWS_PREFIX, 'python.exe'), '-m', 'venv', '--without-pip', 'apps');
  if (!starts) rmSync(workspace.path('apps/pyvenv.cfg'));
  workspace.programFolders = [workspace.path('apps/Scripts'), WINDOWS_PREFIX];
  const { interpreter } = await workspace.report([], { NODE_OPTIONS: '--require ./alias.cjs' });
  expect(interpreter.path).toMatch(starts ? /^apps.Scripts.python\.exe$/ : /windows.python.python\.exe$/);
});
