import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll } from '@jest/globals';
import { stringify } from 'yaml';
import { executable, ROOT, tool } from '../../scripts/tools.js';
import { REPOSITORY } from '../../src/base/product.js';
import { PULL_REQUEST } from '../support/action.js';
import { composite, runAct } from '../support/emulators.js';
import { GitRemote } from '../support/git-remote.js';
import { GitHub } from '../support/github.js';
import { exportedRepository, LOCAL_WHEELS } from '../support/launcher.js';
import { brokenByRouter } from '../support/moving-project.js';
import { linuxTest, posixTest, Workspace } from '../support/workspace.js';

const NAME = 'shop/drift-gate';
const CULPRIT = { code: 1, stdout: expect.stringContaining('router<1.2') };
const remote = new GitRemote();
const url = `git+${pathToFileURL(remote.folder)}`;
const clone = new Workspace();

// The commands of the manual, with a local remote in place of GitHub.
beforeAll(async () => {
  const [, commands] = /```sh\n([^]*?)```/.exec(readFileSync(join(ROOT, 'docs/publishing.md'), 'utf8'));
  const script = commands.replace(/https:\S+/, remote.folder).replaceAll('acme/pyguard', NAME);
  await (await exportedRepository()).must(['bash', '--norc', '-ec', script]);
  await clone.must(['git', 'clone', '--quiet', '--branch', 'v1', remote.folder, '.']);
});

posixTest('only the records of released versions keep the old name', async () => {
  const files = await clone.run([
    'git',
    'grep',
    '-lF',
    REPOSITORY,
    '--',
    '.',
    ':!fixtures',
    ':!scripts/describe-interface.js',
  ]);
  expect(files.stdout).toBe('');
  expect(await clone.must(['git', 'diff', '--name-only', 'HEAD~', '--', 'fixtures'])).toBe('');
  expect(clone.read('README.md')).not.toContain('`org/`');
});

posixTest.each(['', 'shop', 'https://host.example/shop/gate', "shop/it's"])(
  'the name "%s" is refused',
  async (name) => {
    expect(await clone.run([process.execPath, 'scripts/set-repository.js', name])).toMatchObject({ code: 2 });
    expect(await clone.must(['git', 'status', '--short'])).toBe('');
  },
);

linuxTest("under act, the README's step names the culprit, with no baseline", async () => {
  const [{ workspace, index }, github] = await Promise.all([brokenByRouter(), new GitHub().start()]);
  const workflow = /```yaml\n([^]*?)```/.exec(clone.read('README.md'))[1].replace('pytest', 'python -m unittest');
  workspace.write({
    '.github/workflows/test.yml': workflow,
    'test_web.py': 'import unittest\n\nclass Web(unittest.TestCase):\n    def test_import(self):\n        import web\n',
    'event.json': JSON.stringify(PULL_REQUEST),
  });
  const actions = {
    [`${NAME}@v1`]: clone.folder,
    'actions/setup-python@v6': composite(
      `${tool('python')} -m venv "$RUNNER_TEMP/python"
      "$RUNNER_TEMP/python/bin/pip" uninstall --yes setuptools
      echo "$RUNNER_TEMP/python/bin" >> "$GITHUB_PATH"`,
    ),
  };
  workspace.variables.PATH += delimiter + process.env.PATH;
  for (const folder of ['.venv', '.pyguard']) rmSync(workspace.path(folder), { recursive: true });
  workspace.variables.GIT_COMMITTER_DATE = '2024-03-01T00:00:00Z';
  await workspace.commit();
  const variables = { PIP_INDEX_URL: index.simple };
  expect((await runAct(workspace, github, 'pull_request', { actions, variables })).code).toBe(1);
  expect(github.comments.map(({ body }) => body)).toEqual([expect.stringMatching(/^#.*router 1\.[24]/m)]);
});

posixTest('its wheel finds a culprit, and a second init knows the steps of the first', async () => {
  const [{ workspace }, own] = await Promise.all([brokenByRouter(), Workspace.with([])]);
  await clone.must([
    tool('uv'),
    'build',
    '--quiet',
    '--no-build-isolation',
    '--python',
    tool('python'),
    '--out-dir',
    own.path('out'),
    'python',
  ]);
  const wheel = readdirSync(own.path('out')).find((name) => name.endsWith('.whl'));
  await own.uvPip('install', '--no-index', '--find-links', LOCAL_WHEELS.PIP_FIND_LINKS, own.path(`out/${wheel}`));
  const pyguard = executable(own.path('.venv'), 'pyguard');
  expect(await workspace.run([pyguard, 'check', '--test', 'python check.py'])).toMatchObject(CULPRIT);

  const file = '.github/workflows/test.yml';
  const steps = [{ run: 'pip install -r requirements.txt' }, { run: 'pytest' }];
  workspace.write({ [file]: stringify({ on: 'pull_request', jobs: { test: { 'runs-on': 'ubuntu-24.04', steps } } }) });
  await workspace.must([pyguard, 'init', '--apply']);
  const edited = workspace.read(file);
  await workspace.must([pyguard, 'init', '--apply']);
  expect([edited, workspace.read(file)]).toEqual([expect.stringContaining(`uses: ${NAME}@v1`), edited]);
});

posixTest('its npm package finds a culprit', async () => {
  const [{ workspace }, consumer] = [await brokenByRouter(), new Workspace({ 'package.json': '{}' })];
  await consumer.must(['npm', 'install', '--offline', '--no-audit', `${url}#v1`]);
  const pyguard = [process.execPath, consumer.path('node_modules/.bin/pyguard')];
  expect(await workspace.run([...pyguard, 'check', '--test', 'python check.py'])).toMatchObject(CULPRIT);
});
