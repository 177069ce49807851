// `init` starts from the job that a project has.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { ROOT, tool } from '../../scripts/tools.js';
import { TOX_INI } from '../support/runner-project.js';
import { posixTest, Workspace } from '../support/workspace.js';

const CI = '.github/workflows/ci.yml';
const workflow = (command = 'tox -e ${{ matrix.tox }}') => `on: pull_request
jobs:
  test:
    runs-on: ubuntu-24.04
    strategy:
      fail-fast: false
      matrix:
        tox: [one, old]
    steps:
      - uses: actions/checkout@v6
      - run: ${command}
`;

posixTest('the patch is what --apply does, a second run changes nothing, and --remove takes all out', async () => {
  const workspace = new Workspace({
    [CI]: workflow(),
    '.github/workflows/other.yml': workflow('pytest a'),
    '.prettierrc': '{}',
  });
  const status = () => workspace.must(['git', 'status', '--short']);
  await workspace.commit();
  const { stdout } = await workspace.pyguard('init');
  expect(stdout).toMatch(/will watch `test` in .github.workflows.ci.yml[^]*--job other.yml:test/);
  expect(await status()).toBe('');
  await workspace.must(['git', 'apply'], {}, { input: stdout });
  expect(workspace.read('.prettierignore')).toContain('.pyguard/');
  expect((await workspace.pyguard('init --apply')).stdout).toContain('already, so nothing was changed');

  await workspace.pyguard('init --apply --job other.yml:test');
  expect(workspace.read('.github/workflows/pyguard-daily.yml')).toContain('workflow: other.yml, ci.yml');
  expect(workspace.read('.github/workflows/other.yml')).toContain('matrix: \'["other", ');
  await workspace.must([tool('actionlint')]);
  await workspace.must(['git', 'apply'], {}, { input: (await workspace.pyguard('init --remove')).stdout });
  expect(await status()).toBe('');
});

test('a set-up of release 1.1 is moved, and a lock is left to Dependabot', async () => {
  const fixture = (name) => readFileSync(join(ROOT, 'fixtures/init-1.1.0/github', `${name}.yml`));
  const workspace = new Workspace({
    [CI]: fixture('edited'),
    '.github/workflows/pyguard-advance.yml': fixture('scheduled'),
    '.github/dependabot.yml': 'updates: [{ package-ecosystem: pip }]',
    'requirements.in': 'lib\n',
    'requirements.txt': '#    pip-compile requirements.in\nlib==1.0\n',
  });
  expect((await workspace.pyguard('init --apply')).stdout).toMatch(
    /leaves requirements.txt to it[^]*Deleted .*pyguard-advance.yml/,
  );
  expect(parse(workspace.read(CI)).jobs.test.steps.map((step) => step.with)).toEqual([
    undefined,
    { mode: 'watch' },
    undefined,
  ]);
  expect(workspace.read('.github/workflows/pyguard-daily.yml')).not.toContain('update-lock');
});

test('a job that cannot be edited gets the steps to add by hand, and --job names the choices', async () => {
  const workspace = new Workspace({
    [CI]: 'on: push\njobs:\n  test:\n    uses: acme/shared/.github/workflows/tox.yml@v1\n',
  });
  expect((await workspace.pyguard('init --apply')).stdout).toMatch(
    /since its steps are in another repository, at acme[^]*mode: watch/,
  );
  expect(await workspace.pyguard('init --job other')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('ci.yml:test'),
  });
});

test('a repository of several projects gets their list', async () => {
  const workspace = new Workspace({ 'api/pyproject.toml': '', 'libs/core/setup.py': '', 'docs/requirements.txt': '' });
  expect((await workspace.pyguard('init')).stdout.match(/--project \S+/g)).toEqual([
    '--project api',
    '--project libs/core',
  ]);
  expect(workspace.has('.github')).toBe(false);
});

test.each([
  ['tox -e py', { 'tox.ini': TOX_INI }],
  ['nox --session tests --force-python python', { 'noxfile.py': 'def tests(session): pass' }],
  ['hatch test', { 'pyproject.toml': '[tool.hatch.envs.hatch-test]\nparallel = true' }],
])('--standalone takes `%s` from the runner', async (command, files) => {
  const workspace = new Workspace({ [CI]: workflow(), ...files });
  await workspace.pyguard('init --standalone');
  expect(parse(workspace.read('.github/workflows/pyguard.yml')).jobs.check.steps.at(-1).with.test).toBe(command);
  await workspace.pyguard('init --remove --apply');
  expect(readdirSync(workspace.path('.github/workflows'))).toEqual(['ci.yml']);
});

const CIRCLECI_MATRIX = `version: 2.1
jobs:
  test:
    parameters: { tox: { type: string } }
    docker: [{ image: 'cimg/python:3.13' }]
    steps:
      - checkout
      - run: tox -e << parameters.tox >>
workflows:
  all:
    jobs:
      - test:
          matrix: { parameters: { tox: [one, old] } }
`;

test('both files for CircleCI pass its schema', async () => {
  const workspace = new Workspace({
    '.circleci/config.yml': CIRCLECI_MATRIX,
    [CI]: 'on: issues\njobs: { greet: { steps: [{ run: echo }] } }',
  });
  await workspace.pyguard('init --apply');
  expect(workspace.read('.circleci/config.yml')).toContain('pyguard/watch');
  const files = ['.circleci/config.yml', '.circleci/pyguard-daily.yml'];
  await workspace.must([tool('check-jsonschema'), '--builtin-schema', 'circle-ci', ...files]);
});

test('a workflow and a tox.ini give the same result however they were saved, and the workflow stays saved that way', async () => {
  const workflow =
    '# café\non: pull_request\njobs:\n  test:\n    runs-on: ubuntu-24.04\n    steps:\n      - run: tox\n';
  const ways = [
    (text) => Buffer.from(text),
    (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`),
    (text) => Buffer.from(text.replaceAll('\n', '\r')),
    (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
    (text) => Buffer.from(text, 'latin1'),
  ];
  let clean;
  for (const save of ways) {
    const files = {
      'pyproject.toml': '',
      'tox.ini': save('# café\n\n[testenv]\ncommands = pytest\n'),
      '.github/workflows/ci.yml': save(workflow),
    };
    const workspace = new Workspace(files);
    await workspace.pyguard('init --apply');
    await workspace.pyguard('init --standalone');
    const edited = readFileSync(workspace.path('.github/workflows/ci.yml'));
    clean ??= { edited: edited.toString(), standalone: workspace.read('.github/workflows/pyguard.yml') };
    expect([edited, workspace.read('.github/workflows/pyguard.yml')]).toEqual([save(clean.edited), clean.standalone]);
  }
  expect(clean).toEqual({
    edited: expect.stringContaining('mode: watch'),
    standalone: expect.stringContaining('tox -e py'),
  });
});

test('where no job looks like tests, init says so, and --job takes any', async () => {
  const workspace = new Workspace({ '.gitlab-ci.yml': 'ci:\n  script:\n    - ./all.sh\n' });
  expect((await workspace.pyguard('init')).stdout).toContain('name it with --job: .gitlab-ci.yml:ci.');
  await workspace.pyguard('init --apply --job ci');
  expect(workspace.read('.gitlab-ci.yml')).toContain('.pyguard-watch');
});
