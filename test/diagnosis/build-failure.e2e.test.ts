import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { brief } from '../support/builders.js';
import { movedProject, release } from '../support/moving-project.js';
import { Workspace, PYTHON, posixTest } from '../support/workspace.js';

/** A build backend that hands out a ready wheel, and that lost a function in 3.0. */
const builder = (version) =>
  release('builder', version, [], {
    code: `import glob, shutil
def build_wheel(folder, config_settings=None, metadata_directory=None):
    if ${version[0]} >= 3: raise AttributeError("no attribute 'sources'")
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
    message: 'native 1.0 no longer builds, because its build dependency builder moved to 3.1. It builds with 2.1.',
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
  expect(findings[0]).toMatchObject({ rule: 'culprit', subject: 'array', firstBad: '2.0', pin: 'array<2.0' });
});
