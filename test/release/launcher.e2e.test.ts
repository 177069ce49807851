import { basename, delimiter, dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, test } from '@jest/globals';
import { executable, tool } from '../../scripts/tools.js';
import { VERSION } from '../../src/base/product.js';
import { buildLauncher, driftedProject, exportedRepository, LOCAL_WHEELS } from '../support/launcher.js';
import { posixTest, PYTHON, Workspace } from '../support/workspace.js';

const DRIFT = { code: 1, stdout: expect.stringContaining('router went from 2.3.7 to 3.0.0') };
const wheel = buildLauncher();
let repository;
beforeAll(async () => (repository = await exportedRepository()));

test.each(['a wheel', 'a git URL', 'a source archive'])(
  'installed by pip from %s, it checks the project and not itself',
  async (kind) => {
    const [workspace, own] = await Promise.all([driftedProject(), Workspace.with([])]);
    await repository.must(['git', 'archive', '--prefix', 'pyguard/', '--output', own.path('v1.tar.gz'), 'HEAD']);
    const sources = {
      'a wheel': wheel,
      'a git URL': `git+${pathToFileURL(repository.folder)}#subdirectory=python`,
      'a source archive': `${pathToFileURL(own.path('v1.tar.gz'))}#subdirectory=python`,
    };
    await own.must([tool('python'), '-m', 'pip', '--python', own.python, 'install', sources[kind]], LOCAL_WHEELS);
    const activated = { VIRTUAL_ENV: own.path('.venv'), PATH: dirname(own.python) };
    expect(await workspace.run([executable(own.path('.venv'), 'pyguard'), 'check'], activated)).toMatchObject(DRIFT);
  },
);

test('under uvx, the first Python on PATH is still the one that the user had', async () => {
  const [other, workspace] = [await Workspace.with(['router 1.0']), new Workspace()];
  const command = [
    tool('uv'),
    'tool',
    'run',
    '--quiet',
    '--python',
    PYTHON,
    '--no-index',
    '--from',
    wheel,
    'pyguard',
    'snapshot',
  ];
  const snapshot = JSON.parse(
    await workspace.must(command, {
      ...LOCAL_WHEELS,
      PATH: dirname(other.python) + delimiter + workspace.variables.PATH,
    }),
  );
  expect(Object.keys(snapshot.packages)).toEqual(['router']);
});

test("installed into a project's active environment, it inspects that one", async () => {
  const active = await Workspace.with(['router 1.0']);
  await active.uvPip('install', '--no-index', '--find-links', LOCAL_WHEELS.PIP_FIND_LINKS, wheel);
  const printed = await new Workspace().must([executable(active.path('.venv'), 'pyguard'), 'snapshot'], {
    VIRTUAL_ENV: active.path('.venv'),
  });
  expect(JSON.parse(printed).packages.router).toEqual({ version: '1.0' });
});

test('the launcher, the package and the program have one version', async () => {
  const { version } = JSON.parse(repository.read('package.json'));
  expect([basename(wheel), VERSION]).toEqual([`pyguard_ci-${version}-py3-none-any.whl`, version]);
});

posixTest('the pre-commit hook stops a damaged lock', async () => {
  const workspace = new Workspace({ 'uv.lock': '<<<<<<< HEAD\n' });
  await workspace.commit();
  const result = await workspace.run(
    [tool('pre-commit'), 'try-repo', repository.folder, 'pyguard-locks', '--all-files'],
    { npm_config_offline: 'true' },
  );
  expect(result).toMatchObject({ code: 1, stdout: expect.stringContaining('conflict markers') });
});
