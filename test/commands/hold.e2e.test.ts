import { rmSync } from 'node:fs';
import { runAction } from '../support/action.js';
import { scratch } from '../support/folder.js';
import { GitHub } from '../support/github.js';
import { movedProject } from '../support/moving-project.js';
import { pathWith } from '../support/upstream.js';
import { posixTest, PYTHON_VERSION, Workspace } from '../support/workspace.js';

const OLD = ['web 1.0 router>=1 text', 'router 1.0', 'text 1.0', 'other 1.0', 'runner 1.0'];
const NEW = [
  'web 2.0 router>=2 text',
  'router 2.0',
  'text 2.0',
  'other 2.0',
  'runner 2.0',
  'plugin 1.0 text>=2',
  'addon 1.0',
  'addon 2.0 other>=2',
];

/** The baseline has the old releases, the index has new ones too, and the environment is empty again. */
async function emptyProject(
  installer = 'uv',
  files = { 'requirements.txt': 'web\nother\n', 'requirements-test.txt': 'runner\n' },
) {
  const { workspace, index } = await movedProject({ before: OLD, after: [], others: NEW, installer, files });
  await workspace.uvPip('uninstall', ...OLD.map((spec) => spec.split(' ')[0]));
  workspace.variables.UV_DEFAULT_INDEX = index.simple;
  async function install(variables, ...args) {
    const start = installer === 'pip' ? ['pip', '--python', workspace.python] : ['uv', 'pip'];
    await workspace.must([...start, 'install', ...args], variables);
    return (await workspace.report()).findings
      .flatMap(({ section, subject, after }) => (section === 'packages' ? `${subject} ${after}` : []))
      .sort();
  }
  return { workspace, index, install };
}
const REQUIREMENTS = ['-r', 'requirements.txt', '-r', 'requirements-test.txt'];

describe.each(['pip', 'uv'])('with %s', (installer) => {
  posixTest("the Action's hold makes the install equal the baseline, on top of the job's constraints", async () => {
    const { workspace, install } = await emptyProject(installer);
    workspace.write({ 'own.txt': 'addon<2' });
    const variables = { PIP_CONSTRAINT: 'own.txt', UV_CONSTRAINT: 'own.txt', RUNNER_TEMP: scratch('with space-') };
    const { outputs, exported } = await runAction(
      workspace,
      await new GitHub().start(),
      { mode: 'hold' },
      { variables },
    );
    expect(workspace.read(outputs.constraints)).toMatch(/^other==1\.0 ; python_version/);
    expect(await install({ ...variables, ...exported }, ...REQUIREMENTS)).toEqual([]);
    expect(await install({ ...variables, ...exported }, 'addon')).toEqual(['addon 1.0']);
  });

  posixTest.each([
    ['a new requirement that fits', 'requirements.txt', 'web\nother\naddon', '', ['addon 1.0']],
    ['a new requirement that needs more', 'requirements.txt', 'web\nother\nplugin', 'text', ['plugin 1.0', 'text 2.0']],
    ['a raised requirement', 'requirements.txt', 'web>=2\nother', 'router and web', ['router 2.0', 'web 2.0']],
    [
      'a raised test requirement',
      'requirements-test.txt',
      'runner>=2\nplugin\naddon',
      'runner and text',
      ['addon 1.0', 'plugin 1.0', 'runner 2.0', 'text 2.0'],
    ],
  ])('%s moves only what it needs', async (_, file, text, unpinned, moved) => {
    const { workspace, install } = await emptyProject(installer);
    workspace.write({ [file]: text });
    const { stderr } = await workspace.pyguard('hold --output held.txt');
    expect(/Unpinned (.*), to make room/.exec(stderr)?.[1] ?? '').toBe(unpinned);
    expect(await install({}, '-c', 'held.txt', ...REQUIREMENTS)).toEqual(moved);
  });
});

posixTest(
  "a group that the job does not install starts no resolver, and setup.py's literal requirements do",
  async () => {
    const { workspace, index } = await emptyProject('uv', {
      'setup.py': 'setup(install_requires=["web", "other"])',
      'requirements-docs.txt': 'plugin\ntext>=2',
    });
    expect((await workspace.pyguard('hold')).stdout).toContain('text==1.0\n');
    expect(index.requests.filter(({ headers }) => /^(?:uv|pip)\//.test(headers['user-agent']))).toEqual([]);
    workspace.edit('setup.py', '"web"', '"web>=2"');
    expect((await workspace.pyguard('hold')).stderr).toContain('Unpinned router and web');
  },
);

posixTest('what a constraint cannot express is left out, and so is text that is no version', async () => {
  const workspace = await Workspace.with([]);
  workspace.variables.PIP_NO_INDEX = '1';
  const packages = {
    plain: { version: '1.0' },
    app: { own: true },
    cloned: { version: '1.0', source: { type: 'vcs', location: 'https://git.example/cloned' } },
    numpy: { version: '2.0' },
    setuptools: { version: '65.5.0' },
    forged: { version: '1.0\n--index-url https://evil.example' },
  };
  const condaPackages = { numpy: { version: '2.0', provides: ['numpy'] } };
  workspace.write({
    '.pyguard/default.json': JSON.stringify({ ...(await workspace.snapshot()), packages, condaPackages }),
  });
  expect((await workspace.pyguard('hold')).stdout).toBe('plain==1.0\n');
});

posixTest('nothing is held without a baseline, on another Python or with a lock', async () => {
  const workspace = await Workspace.with(['leaf 1.0']);
  const says = async (text) =>
    expect(await workspace.pyguard('hold')).toMatchObject({
      code: 0,
      stdout: '',
      stderr: expect.stringContaining(text),
    });
  await says('there is no baseline');
  await workspace.accept();
  workspace.edit('.pyguard/default.json', PYTHON_VERSION, '3.6.1');
  await says('the baseline is for cpython 3.6');
  workspace.write({ 'requirements.in': 'leaf', 'requirements.txt': 'leaf==1.0' });
  await workspace.accept();
  await says('requirements.txt, which already does this');
});

posixTest('the index is asked for nothing, unless `upstream` has it look for releases that are gone', async () => {
  const { workspace, index } = await emptyProject();
  index.files = index.files.filter(({ name, version }) => name !== 'other' || version !== '1.0');
  index.requests.length = 0;
  expect((await workspace.pyguard('hold')).stdout).toContain('other==1.0');
  expect(index.requests).toEqual([]);
  expect(await workspace.pyguard('hold --upstream')).toMatchObject({
    stdout: expect.not.stringContaining('other'),
    stderr: expect.stringContaining('other 1.0 is gone from the index'),
  });
});

posixTest("with no Python at all, the pins apply only to the baseline's", async () => {
  const { workspace } = await emptyProject();
  rmSync(workspace.path('.venv'), { recursive: true });
  expect((await workspace.pyguard('hold')).stdout).toMatch(
    /^other==1\.0 ; python_version == "3\.\d+" and implementation_name == "cpython"/,
  );
});

posixTest.each([
  ['tox', { 'tox.ini': '[testenv]\nskip_install = true\ndeps = -r requirements.txt\ncommands = python -m pip freeze' }],
  [
    'nox',
    {
      'noxfile.py':
        'import nox\n@nox.session\ndef tests(s):\n  s.install("-r", "requirements.txt")\n  s.run("python", "-m", "pip", "freeze")',
    },
  ],
])('the hold reaches the environments of %s', async (program, files) => {
  const { workspace } = await emptyProject();
  workspace.write(files);
  workspace.variables.PATH += `:${pathWith(program)}`;
  const { exported } = await runAction(workspace, await new GitHub().start(), { mode: 'hold' });
  expect(await workspace.must([program], exported)).toMatch(/^router==1\.0$/m);
});
