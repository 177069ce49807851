import { createHash } from 'node:crypto';
import { readFileSync, rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { brief } from '../support/builders.js';
import { movedProject, release } from '../support/moving-project.js';
import { buildWheels, Workspace, PYTHON, PYTHON_VERSION, posixTest } from '../support/workspace.js';

/** A build backend that hands out a ready wheel, and that lost a function in 3.0. */
const builder = (version) =>
  release('builder', version, [], {
    code: `import glob, os, shutil
def build_wheel(folder, config_settings=None, metadata_directory=None):
    if ${version[0]} >= 3: raise AttributeError("no attribute 'sources'")
    os.makedirs("build", exist_ok=True)
    [wheel] = glob.glob("*.whl")
    shutil.copy(wheel, folder)
    return wheel`,
  });

/** Replaces the wheel of `native` 1.0 with a source distribution. */
async function onlyAsSource(index) {
  const entry = index.files.find(({ name, version }) => name === 'native' && version === '1.0');
  const source = new Workspace({
    [`native-1.0/${entry.filename}`]: entry.bytes,
    'native-1.0/PKG-INFO': 'Metadata-Version: 2.1\nName: native\nVersion: 1.0\n',
    'native-1.0/pyproject.toml': '[build-system]\nrequires = ["builder"]\nbuild-backend = "builder"\n',
  });
  await source.must([PYTHON, '-m', 'tarfile', '--create', 'native-1.0.tar.gz', 'native-1.0']);
  const bytes = readFileSync(source.path('native-1.0.tar.gz'));
  Object.assign(entry, {
    filename: 'native-1.0.tar.gz',
    bytes,
    sha256: createHash('sha256').update(bytes).digest('hex'),
  });
}

/** `native` has only a source distribution, and nothing is installed since it stopped building. */
async function failedInstall(installer) {
  const { workspace, index } = await movedProject({
    before: [release('native', '1.0'), release('plain', '1.0')],
    after: [],
    others: ['2.0', '2.1', '3.0', '3.1'].map(builder),
    files: { 'requirements.txt': 'native==1.0\nplain\n' },
    installer,
  });
  await onlyAsSource(index);
  await workspace.uvPip('uninstall', 'native', 'plain');
  return workspace;
}

posixTest('a failed install is one finding, and offers no baseline', async () => {
  const { code, findings, baseline } = await (await failedInstall('uv')).report();
  expect([code, brief(findings), baseline.patch]).toEqual([1, ['major install-failed environment'], undefined]);
});

posixTest.each(['uv', 'pip'])('with %s, the build dependency that moved is named', async (installer) => {
  const workspace = await failedInstall(installer);
  const { findings } = await workspace.report(['check', '--build-sdists', '--test', 'python -c "import native"']);
  expect(findings[0]).toMatchObject({
    rule: 'culprit',
    subject: 'builder',
    build: true,
    firstBad: '3.0',
    pin: 'builder<3.0',
    via: ['native', 'builder'],
    error: expect.stringContaining("no attribute 'sources'"),
    message: 'native 1.0 does not build with release 3.1 of its build dependency builder. It builds with 2.1.',
    fix: expect.stringContaining('--build-constraint'),
  });
});

posixTest('a build constraint under which the command still fails is not called tested', async () => {
  const workspace = await failedInstall('uv');
  const args = ['check', '--build-sdists', '--test', 'python -c "import absent"', '--format', 'markdown'];
  const { stdout } = await workspace.pyguard(args);
  expect(stdout).toContain('builder<3.0');
  expect(stdout).not.toContain('Fix, tested');
});

posixTest('a release that sends the resolver back to an ancient source distribution is the culprit', async () => {
  const { workspace, index } = await movedProject({
    before: [release('array', '1.0'), release('native', '2.0', ['array<2'])],
    after: [],
    others: [release('array', '1.1'), release('array', '2.0'), release('native', '1.0'), builder('3.0')],
    files: { 'requirements.txt': 'array\nnative\n' },
  });
  await onlyAsSource(index);
  await workspace.uvPip('uninstall', 'native', 'array');
  const { findings } = await workspace.report(['check', '--build-sdists', '--test', 'python -c "import native"']);
  expect(findings[0]).toMatchObject({
    rule: 'culprit',
    subject: 'array',
    firstBad: '2.0',
    fix: 'Change `array` to `array<2.0` in `requirements.txt`.',
  });
});

/** The baseline has `web` and `plain` at 1.0, and the job's install has left nothing. */
async function uninstalled({ before = [release('web', '1.0'), release('plain', '1.0')], ...options }) {
  const project = await movedProject({ before, after: [], files: { 'requirements.txt': 'web\nplain\n' }, ...options });
  await project.workspace.uvPip('uninstall', ...before.map(({ name }) => name));
  return project;
}
const CHECK = ['check', '--build-sdists', '--test', 'python -c "import web"'];

posixTest('a release that brings in what cannot be built is the culprit, and advance moves the rest', async () => {
  const others = [
    release('web', '1.1'),
    release('web', '2.0', ['native']),
    release('native', '1.0'),
    release('plain', '2.0'),
    builder('3.0'),
  ];
  const { workspace, index } = await uninstalled({ others });
  await onlyAsSource(index);
  const { findings, snapshot, code } = await workspace.report(['advance', '--test', 'python -c "import web"']);
  expect(findings[0]).toMatchObject({
    rule: 'culprit',
    pin: 'web<2.0',
    message: expect.stringMatching(
      /^web is held back at 1\.1.* web 2\.0 brings in native 1\.0, which does not build\./,
    ),
  });
  expect(code).toBe(0);
  expect(snapshot.packages).toMatchObject({ web: { version: '1.1' }, plain: { version: '2.0' } });
});

posixTest.each(['uv', 'pip'])('with %s, a pin that was raised past a cap is named with that cap', async (installer) => {
  const { workspace } = await uninstalled({
    installer,
    before: [release('web', '1.0', ['plain<2']), release('plain', '1.0')],
    others: [release('plain', '1.5'), release('plain', '2.0')],
    files: { 'requirements.txt': 'web==1.0\nplain==1.0\n' },
  });
  workspace.write({ 'requirements.txt': 'web==1.0\nplain==2.0\n' });
  expect((await workspace.report(CHECK)).findings[0]).toMatchObject({
    subject: 'plain',
    cause: 'declared',
    after: '2.0',
    error: expect.stringMatching(/web.* depends? on plain<2/),
    fix: 'Change `plain==2.0` to `plain==1.5` in `requirements.txt`.',
  });
});

posixTest("a build requirement of the project's own package is named", async () => {
  const { workspace } = await uninstalled({
    before: [release('web', '1.0'), release('plain', '1.0')],
    others: ['2.0', '3.0'].map(builder),
    files: {
      'pyproject.toml':
        '[project]\nname = "app"\nversion = "1"\ndependencies = ["web", "plain"]\n[build-system]\nrequires = ["builder"]\nbuild-backend = "builder"\n',
    },
    async prepare(fresh) {
      buildWheels(['app 1'], fresh.folder);
      await fresh.uvPip(
        'install',
        '--no-index',
        '--no-deps',
        '--find-links',
        buildWheels([builder('2.0')]).folder,
        '.',
      );
    },
  });
  await workspace.uvPip('uninstall', 'app');
  rmSync(workspace.path('build'), { recursive: true });
  expect((await workspace.report(CHECK)).findings[0]).toMatchObject({
    subject: 'builder',
    pin: 'builder<3.0',
    via: ['app', 'builder'],
  });
  expect(workspace.has('build')).toBe(false);
});

posixTest('a release that makes pip backtrack without end is the culprit', async () => {
  const numbers = Array.from({ length: 40 }, (_, index) => index + 1);
  const { workspace, index } = await uninstalled({
    installer: 'pip',
    others: [release('web', '2.0', ['many']), ...numbers.map((number) => release('many', `${number}.0`, ['plain>=9']))],
  });
  // Each further release that pip looks at takes a while, as it does on a real index.
  index.intercept = ({ path }) => (/many-[12]?\d\.0/.test(path) ? sleep(1000) : undefined);
  const { findings } = await workspace.report([...CHECK, '--test-timeout', '6s']);
  expect(findings[0]).toMatchObject({ pin: 'web<2.0', error: 'The resolver was still backtracking after 6 s.' });
});

posixTest('a release that has lost its wheel with a new Python is not blamed on what it is built with', async () => {
  const { workspace, index } = await uninstalled({
    before: [release('web', '1.0'), release('native', '1.0')],
    others: [release('native', '1.1'), ...['2.0', '3.0'].map(builder)],
    files: { 'requirements.txt': 'web\nnative==1.0\n' },
  });
  await onlyAsSource(index);
  index.release([release('native', '1.0', [], { tag: 'cp36-cp36m-any' })]);
  workspace.edit('.pyguard/default.json', `"version": "${PYTHON_VERSION}"`, '"version": "3.6.15"');
  const { findings } = await workspace.report(CHECK);
  expect(findings.find(({ rule }) => rule === 'test-failed')).toMatchObject({
    message: expect.stringContaining("has a wheel for the baseline's Python 3.6 and none for"),
    fix: 'Require `native>=1.1`, which has one, or stay on Python 3.6.',
  });
});

posixTest('a newer release that needs no build constraint is offered first', async () => {
  const { workspace, index } = await uninstalled({
    before: [release('web', '1.0'), release('native', '1.0')],
    others: [release('native', '1.1'), release('native', '1.2'), ...['2.0', '3.0'].map(builder)],
    files: { 'requirements.txt': 'web\nnative==1.0\n' },
  });
  await onlyAsSource(index);
  expect((await workspace.report(CHECK)).findings[0]).toMatchObject({
    pin: 'builder<3.0',
    upgradeFix: 'Change `native==1.0` to `native==1.1` in `requirements.txt`.',
  });
});
