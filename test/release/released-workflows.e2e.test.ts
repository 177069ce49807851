// The workflows that `init` of release 1.1 wrote, with their copies of the job, keep working.
import { cpSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { ROOT } from '../../scripts/tools.js';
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
import { cleanVariables, linuxTest, posixTest } from '../support/workspace.js';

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

async function matrixProject(system, edited, scheduled) {
  const fixture = (name) =>
    readFileSync(join(ROOT, 'fixtures/init-1.1.0', system, `${name}.yml`), 'utf8').replace(
      /[\w-]+\/pyguard-action@v1/g,
      ACTION,
    );
  const files = { [edited]: fixture('edited'), [scheduled]: fixture('scheduled') };
  const project = await runnerProject(
    { 'tox.ini': TOX_INI, '.gitignore': '.tox\n.gitlab-ci-local\npyguard-output\nevent.json\n', ...files },
    { withToxUv: true },
  );
  const { workspace, tox } = project;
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
    const { project, workspace, variables } = await matrixProject(
      'github',
      '.github/workflows/ci.yml',
      '.github/workflows/pyguard-advance.yml',
    );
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
    const { project, workspace, variables } = await matrixProject('gitlab', '.gitlab-ci.yml', '.gitlab/pyguard.yml');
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
    const { project, workspace, variables } = await matrixProject(
      'circleci',
      '.circleci/config.yml',
      '.circleci/pyguard-advance.yml',
    );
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
