// `init` starts from the job that a project has, and what it writes runs.
import { cpSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { parse } from 'yaml';
import { ROOT, tool } from '../../scripts/tools.js';
import { ACTION } from '../../src/ci/jobs/github-steps.js';
import { runCircleCiWorkflow } from '../support/circleci.js';
import { composite, runAct, runGitLabPipeline } from '../support/emulators.js';
import { scratch } from '../support/folder.js';
import { GitRemote } from '../support/git-remote.js';
import { GitHub, TOKEN } from '../support/github.js';
import { GitLab } from '../support/gitlab.js';
import { buildLauncher } from '../support/launcher.js';
import { ifSlowTests, systemProgram } from '../support/programs.js';
import { runnerProject, TOX_INI } from '../support/runner-project.js';
import { cleanVariables, linuxTest, posixTest, Workspace } from '../support/workspace.js';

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

posixTest('the edit is printed as a patch, --apply makes the same one, and a second run changes nothing', async () => {
  const workspace = new Workspace({ [CI]: workflow(), '.github/workflows/docs.yml': workflow('pytest docs') });
  await workspace.commit();
  const { stdout } = await workspace.pyguard('init');
  expect(stdout).toMatch(/Read: The test job is `test` in .github.workflows.ci.yml[^]*--job docs.yml:test/);
  expect(workspace.read(CI)).toBe(workflow());
  await workspace.must(['git', 'apply'], {}, { input: stdout });
  const patched = workspace.read(CI);
  await workspace.must(['git', 'checkout', '.']);

  await workspace.pyguard('init --apply');
  expect(workspace.read(CI)).toBe(patched);
  await workspace.must([tool('actionlint')]);
  await workspace.commit();
  expect((await workspace.pyguard('init --apply')).stdout).toContain('uses PyGuard already');
  expect(await workspace.must(['git', 'status', '--short'])).toBe('');
});

test('a job that cannot be edited gets the steps to add by hand, and --job names the choices', async () => {
  const workspace = new Workspace({
    [CI]: 'on: push\njobs:\n  test:\n    uses: acme/shared/.github/workflows/tox.yml@v1\n',
  });
  expect((await workspace.pyguard('init --apply')).stdout).toMatch(
    /cannot edit it, since its steps are in acme[^]*mode: hold/,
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
  const workspace = new Workspace({ '.circleci/config.yml': CIRCLECI_MATRIX });
  await workspace.pyguard('init --apply');
  expect(workspace.read('.circleci/config.yml')).toContain('test: tox');
  const files = ['.circleci/config.yml', '.circleci/pyguard-advance.yml'];
  await workspace.must([tool('check-jsonschema'), '--builtin-schema', 'circle-ci', ...files]);
});

/** From no baseline to the request with both, then to a held green run, and then to one comment that names the culprit. */
async function playMatrix({ project, host, requests, comments, names, schedule, pullRequest }) {
  const { workspace, release } = project;
  const passes = async (run) => {
    const { code, stdout, stderr } = await run();
    expect(code === 0 ? 'passed' : stdout + stderr).toBe('passed');
    return stdout;
  };
  host.remote = new GitRemote();
  await host.remote.push(workspace);
  await passes(pullRequest);
  expect(comments).toHaveLength(1);

  await passes(schedule);
  expect(requests).toHaveLength(1);
  const files = names.map((name) => `.pyguard/${name}.json`);
  workspace.write(Object.fromEntries(files.map((file) => [file, host.remote.read('pyguard/advance-main-all', file)])));
  await host.remote.push(workspace);

  release();
  expect(await passes(pullRequest)).toContain('all clear');

  workspace.write({
    'requirements.txt': 'lib\nother\n',
    'tox.ini': workspace.read('tox.ini').replace('    old:', '    one: lib>=2\n    old:'),
  });
  await workspace.commit();
  expect((await pullRequest()).code).not.toBe(0);
  expect(comments.map(({ body }) => body)).toEqual([expect.stringContaining('lib 2.0')]);
}

async function matrixProject(files) {
  const project = await runnerProject(
    { 'tox.ini': TOX_INI, '.gitignore': '.tox\n.gitlab-ci-local\npyguard-output\nevent.json\n', ...files },
    { withToxUv: true },
  );
  const { workspace, tox } = project;
  await workspace.commit();
  await workspace.pyguard('init --apply');
  const indexes = Object.entries(workspace.variables).filter(([name]) => /^(?:PIP|UV)_/.test(name));
  workspace.variables.PATH = [join(tox, '..'), workspace.variables.PATH, cleanVariables(workspace.home).PATH].join(
    delimiter,
  );
  return { project, workspace, variables: { ...Object.fromEntries(indexes), UV_NO_CACHE: '1' } };
}

linuxTest(
  'under act, a matrix of two tox environments gets its baselines, is held, and names a culprit once',
  async () => {
    const host = await new GitHub().start();
    const { project, workspace, variables } = await matrixProject({ [CI]: workflow() });
    const action = scratch('action-');
    for (const name of ['action.yml', 'dist']) cpSync(join(ROOT, name), join(action, name), { recursive: true });
    const run = (event, payload) => {
      const store = scratch('artifacts-');
      const actions = {
        [ACTION]: action,
        'actions/upload-artifact@v6': composite('cp "${{ inputs.path }}" "$ARTIFACTS"'),
        'actions/download-artifact@v7': composite('cp -r "$ARTIFACTS" "${{ inputs.path }}"'),
      };
      workspace.write({ 'event.json': JSON.stringify(payload) });
      return runAct(workspace, host, event, { actions, variables: { ...variables, ARTIFACTS: store } });
    };
    await playMatrix({
      project,
      host,
      requests: host.pulls,
      comments: host.comments,
      names: ['one', 'old'],
      schedule: () => run('schedule', { repository: { default_branch: 'main' } }),
      pullRequest: () => run('pull_request', { pull_request: { number: 7, base: { sha: host.remote.head('main') } } }),
    });
  },
  400_000,
);

ifSlowTests(systemProgram('rsync').test)(
  'under gitlab-ci-local, a matrix does the same',
  async () => {
    const host = await new GitLab().start();
    const pipeline =
      'default:\n  before_script: [tox --version]\ntest:\n  parallel:\n    matrix:\n      - TOXENV: [one, old]\n  script:\n    - tox\n';
    const { project, workspace, variables } = await matrixProject({ '.gitlab-ci.yml': pipeline });
    workspace.write({ 'template.yml': readFileSync(join(ROOT, 'gitlab/pyguard.yml')) });
    workspace.edit(
      '.gitlab/pyguard.yml',
      /remote: .*\n( +)inputs: \{/,
      `local: template.yml\n$1inputs: { source: ${buildLauncher()},`,
    );
    const run = (more) => runGitLabPipeline(workspace, { ...host.scheduleVariables, ...variables, ...more });
    await playMatrix({
      project,
      host,
      requests: host.mergeRequests,
      comments: host.notes,
      names: ['test-one', 'test-old'],
      schedule: run,
      pullRequest: () =>
        run({ CI_PIPELINE_SOURCE: 'push', CI_COMMIT_BRANCH: 'topic', CI_OPEN_MERGE_REQUESTS: 'acme/app!7' }),
    });
  },
  900_000,
);

ifSlowTests(posixTest)(
  'on CircleCI, a matrix does the same, although a failed step would persist no report',
  async () => {
    const host = Object.assign(await new GitHub().start(), { prefix: '/api/v3', login: 'release-bot' });
    const { project, workspace, variables } = await matrixProject({ '.circleci/config.yml': CIRCLECI_MATRIX });
    const token = { PYGUARD_TOKEN: TOKEN };
    const [source, contexts] = [buildLauncher(), { 'pyguard-comment': token, 'pyguard-publish': token }];
    let results;
    const run = async (file, more) => {
      const all = {
        ...variables,
        CIRCLE_REPOSITORY_URL: 'git@github.example:acme/app.git',
        PYGUARD_API_URL: host.api,
        ...more,
      };
      results = await runCircleCiWorkflow(workspace, `.circleci/${file}.yml`, { source, contexts, variables: all });
      const jobs = Object.values(results);
      return {
        code: Number(!jobs.every(({ passed }) => passed)),
        stdout: jobs.map(({ output }) => output).join(''),
        stderr: '',
      };
    };
    await playMatrix({
      project,
      host,
      requests: host.pulls,
      comments: host.comments,
      names: ['test-one', 'test-old'],
      schedule: () => run('pyguard-advance', { CIRCLE_BRANCH: 'main', CIRCLE_SHA1: host.remote.head('main') }),
      async pullRequest() {
        await workspace.must(['git', 'push', '--quiet', '--force', host.remote.folder, 'HEAD:refs/heads/topic']);
        return run('config', { CIRCLE_BRANCH: 'topic', CIRCLE_PULL_REQUEST: `${host.url}/acme/app/pull/7` });
      },
    });
    expect(results).toMatchObject({ 'test-one': { passed: false }, 'test-old': { passed: true } });
  },
  900_000,
);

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
    edited: expect.stringContaining('mode: hold'),
    standalone: expect.stringContaining('tox -e py'),
  });
});
