// What `init` writes, from the one step to the daily run's pull request, and through the team's later edits.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { ROOT, tool } from '../../scripts/tools.js';
import { ACTION } from '../../src/ci/jobs/github-steps.js';
import { CircleCiApi, runCircleCiWorkflow } from '../support/circleci.js';
import { runAct, runGitLabPipeline } from '../support/emulators.js';
import { scratch } from '../support/folder.js';
import { GitRemote } from '../support/git-remote.js';
import { GitHub, TOKEN } from '../support/github.js';
import { GitLab } from '../support/gitlab.js';
import { buildLauncher } from '../support/launcher.js';
import { release } from '../support/moving-project.js';
import { ifSlowTests, systemProgram } from '../support/programs.js';
import { runnerProject } from '../support/runner-project.js';
import { startGitHub } from '../support/watched-job.js';
import { cleanVariables, linuxTest, PYTHON, Workspace } from '../support/workspace.js';

const PROPOSAL = 'pyguard/advance-main-all';
const INSTALL = `uv venv -q --python ${PYTHON} && uv pip install -q -r requirements.txt`;
const TESTS = '.venv/bin/python -m unittest';
const TEST =
  'import unittest\nclass Test(unittest.TestCase):\n    def test_it(self):\n        from lib import VERSION\n        self.assertLess(VERSION, "2")\n';

async function initialized(files) {
  const project = await runnerProject({
    'test_app.py': TEST,
    '.gitignore': '.venv\n.gitlab-ci-local\nevent.json\n',
    ...files,
  });
  const { workspace } = project;
  await workspace.commit();
  expect((await workspace.pyguard('init --apply')).code).toBe(0);
  const indexes = Object.entries(workspace.variables).filter(([name]) => /^(?:PIP|UV)_/.test(name));
  workspace.variables.PATH = [workspace.variables.PATH, cleanVariables(workspace.home).PATH].join(delimiter);
  return { ...project, variables: { ...Object.fromEntries(indexes), UV_NO_CACHE: '1' } };
}

async function checkOut({ variables: { PATH } }, remote, branch) {
  const clone = new Workspace();
  clone.variables.PATH = PATH;
  await clone.must(['git', 'clone', '--quiet', '--branch', branch, remote.folder, '.']);
  return clone;
}

/** `runs` counts the project's own runs that the daily run has started. */
async function playLifeCycle({ project, file, host, requests, comments, runs, daily, pullRequest }) {
  const { workspace, index } = project;
  const { remote } = host;
  const passes = async (run) => {
    const { code, stdout, stderr } = await run();
    expect(code === 0 ? 'passed' : stdout + stderr).toBe('passed');
    return stdout + stderr;
  };
  const proposed = () => remote.lines('ls-tree', '--name-only', `${PROPOSAL}:.pyguard`);
  async function merge() {
    await workspace.must(['git', 'pull', '--quiet', '--ff-only', remote.folder, PROPOSAL]);
    remote.git(['update-ref', 'refs/heads/main', PROPOSAL]);
    host.endRequest('merged');
  }

  await remote.push(workspace);
  await passes(daily);
  expect(proposed()).toEqual(['test-3.1.json', 'test-3.2.json']);
  await merge();
  await passes(daily);
  expect(runs).toHaveLength(1);

  index.release([release('lib', '2.0'), release('other', '2.0')]);
  await passes(pullRequest);
  expect(comments).toEqual([]);

  await passes(daily);
  expect(runs).toHaveLength(3);
  expect(JSON.parse(remote.read(PROPOSAL, '.pyguard/test-3.2.json')).packages).toMatchObject({
    lib: { version: '1.0' },
    other: { version: '2.0' },
  });
  expect(requests.at(-1).body ?? requests.at(-1).description).toMatch(/lib is held back[^]*lib<2\.0[^]*`other`/);
  await merge();

  workspace.write({
    [file]: workspace.read(file).replace("'3.1', '3.2'", "'3.2', '3.3'").replace(TESTS, `${TESTS} -v test_app`),
  });
  await remote.push(workspace);
  await passes(pullRequest);
  await passes(daily);
  expect(proposed()).toEqual(['test-3.2.json', 'test-3.3.json']);

  workspace.write({ 'requirements.txt': 'lib>=2\nother\n' });
  await workspace.commit();
  await pullRequest();
  expect(comments.map(({ body }) => body)).toEqual([expect.stringContaining('lib 2.0')]);
}

linuxTest(
  'under act, one step leads to baselines, a hold, a culprit and its second round, and outlives edits of the job',
  async () => {
    const file = '.github/workflows/ci.yml';
    const project = await initialized({
      [file]: `on: pull_request
permissions: { contents: read }
jobs:
  test:
    runs-on: ubuntu-24.04
    strategy:
      fail-fast: false
      matrix: { python: ['3.1', '3.2'] }
    steps:
      - uses: actions/checkout@v6
        with: { persist-credentials: false }
      - run: ${INSTALL}
      - run: ${TESTS}
`,
    });
    const { workspace, variables } = project;
    await workspace.must([tool('actionlint')]);
    await workspace.must([
      tool('zizmor'),
      '--offline',
      '--config',
      join(ROOT, '.github/zizmor.yml'),
      '.github/workflows',
    ]);
    const host = await startGitHub();
    const action = scratch('action-');
    for (const name of ['action.yml', 'dist']) cpSync(join(ROOT, name), join(action, name), { recursive: true });
    const act = (place, workflow, event, payload, run = 0) => {
      place.write({ 'event.json': JSON.stringify(payload) });
      const ofRun = {
        ...host.artifactService.variablesFor(run),
        GITHUB_WORKFLOW_REF: `acme/app/.github/workflows/${workflow}@x`,
      };
      return runAct(place, host, event, {
        workflow,
        actions: { [ACTION]: action },
        variables: { ...variables, ...ofRun },
      });
    };
    host.onDispatch = async ({ id, workflow, branch }) => {
      const clone = await checkOut(workspace, host.remote, branch);
      return (await act(clone, workflow, 'workflow_dispatch', { ref: `refs/heads/${branch}` }, id)).code === 0;
    };
    let pulls = 0;
    await playLifeCycle({
      ...{ project, file, host },
      requests: host.pulls,
      comments: host.comments,
      runs: host.runs,
      daily: () => act(workspace, 'pyguard-daily.yml', 'schedule', { repository: { default_branch: 'main' } }),
      async pullRequest() {
        const [id, sha] = [++pulls, host.remote.head('main')];
        const result = await act(
          workspace,
          'ci.yml',
          'pull_request',
          { pull_request: { number: 7, base: { sha } } },
          id,
        );
        host.addPull(7, 'fork/app', sha);
        const run = {
          id,
          event: 'pull_request',
          head_sha: sha,
          head_branch: 'topic',
          head_repository: { full_name: 'fork/app' },
        };
        expect((await act(workspace, 'pyguard-daily.yml', 'workflow_run', { workflow_run: run })).code).toBe(0);
        host.pulls.pop();
        return result;
      },
    });
  },
  600_000,
);

ifSlowTests(systemProgram('rsync').test)(
  'under gitlab-ci-local, the one line does the same',
  async () => {
    const file = '.gitlab-ci.yml';
    const project = await initialized({
      [file]: `default:\n  before_script:\n    - ${INSTALL}\ntest:\n  parallel:\n    matrix:\n      - PYTHON: ['3.1', '3.2']\n  script:\n    - ${TESTS}\n    - cd /\n`,
    });
    const { workspace, variables } = project;
    const host = Object.assign(await new GitLab().start(), { remote: new GitRemote() });
    workspace.write({ 'template.yml': readFileSync(join(ROOT, 'gitlab/pyguard.yml')) });
    workspace.edit(
      '.gitlab/pyguard.yml',
      /remote: .*\n( +)inputs: \{/,
      `local: template.yml\n$1inputs: { source: ${buildLauncher()},`,
    );
    // As on GitLab, only the jobs with an environment get the token.
    workspace.write({
      '.gitlab/pyguard.yml': workspace
        .read('.gitlab/pyguard.yml')
        .replace(/^ {2}allow_failure.*/m, `$&\n  variables: { PYGUARD_TOKEN: ${TOKEN} }`)
        .replace(/^ {4}PYGUARD_INPUT_ISSUE.*/m, `$&\n    PYGUARD_TOKEN: ${TOKEN}`),
    });
    const run = (place, more) =>
      runGitLabPipeline(place, { ...host.scheduleVariables, ...variables, PYGUARD_TOKEN: undefined, ...more });
    host.onPush = async ({ branch, commit }) => {
      const clone = await checkOut(workspace, host.remote, branch);
      const { code } = await run(clone, {
        CI_PIPELINE_SOURCE: 'push',
        CI_COMMIT_BRANCH: branch,
        CI_COMMIT_REF_NAME: branch,
        CI_COMMIT_SHA: commit,
      });
      const folder = clone.path('.gitlab-ci-local/artifacts');
      const reports = readdirSync(folder).map((job) =>
        readFileSync(join(folder, job, 'pyguard-output/report.json'), 'utf8'),
      );
      return { status: code ? 'failed' : 'success', reports };
    };
    await playLifeCycle({
      ...{ project, file, host },
      requests: host.mergeRequests,
      comments: host.notes,
      runs: host.pipelines,
      daily: () => run(workspace),
      pullRequest: () =>
        run(workspace, { CI_PIPELINE_SOURCE: 'push', CI_COMMIT_BRANCH: 'topic', CI_OPEN_MERGE_REQUESTS: 'acme/app!7' }),
    });
  },
  1_500_000,
);

ifSlowTests(linuxTest)(
  'on CircleCI, the two steps do the same',
  async () => {
    const file = '.circleci/config.yml';
    const project = await initialized({
      [file]: `version: 2.1
jobs:
  test:
    parameters: { python: { type: string } }
    docker: [{ image: 'cimg/python:3.13' }]
    steps:
      - checkout
      - run: ${INSTALL}
      - run: ${TESTS}
workflows:
  all:
    jobs:
      - test:
          matrix: { parameters: { python: ['3.1', '3.2'] } }
`,
    });
    const { workspace, variables } = project;
    const host = Object.assign(await new GitHub().start(), {
      prefix: '/api/v3',
      login: 'release-bot',
      remote: new GitRemote(),
    });
    const api = await new CircleCiApi().start();
    const tokens = { PYGUARD_TOKEN: TOKEN, CIRCLE_TOKEN: 'circle-secret-for-tests' };
    const [source, contexts] = [buildLauncher(), { 'pyguard-comment': tokens, 'pyguard-publish': tokens }];
    async function run(place, config, branch, more = {}) {
      const pipeline = { commit: host.remote.head(branch), status: 'running', results: {} };
      const ofBuild = {
        CIRCLE_WORKFLOW_ID: `${api.pipelines.push(pipeline) - 1}`,
        CIRCLE_BRANCH: branch,
        CIRCLE_SHA1: pipeline.commit,
      };
      const ofProject = {
        CIRCLE_REPOSITORY_URL: 'git@github.example:acme/app.git',
        CIRCLE_BUILD_URL: `${api.url}/gh/acme/app/1`,
        PYGUARD_API_URL: host.api,
      };
      const all = { ...variables, ...ofBuild, ...ofProject, ...more };
      const jobs = Object.values(
        await runCircleCiWorkflow(place, config, { source, contexts, variables: all, results: pipeline.results }),
      );
      pipeline.status = jobs.every(({ passed }) => passed) ? 'success' : 'failed';
      return {
        code: Number(pipeline.status === 'failed'),
        stdout: jobs.map(({ output }) => output).join(''),
        stderr: '',
      };
    }
    // A push starts a pipeline, and the daily run's next request is the first that could tell.
    const runs = [];
    api.intercept = async () => {
      const commit = host.remote.head('pyguard/newest');
      if (!commit || runs.includes(commit) || host.remote.git(['log', '-1', commit]).includes('[skip ci]')) return;
      runs.push(commit);
      void run(await checkOut(workspace, host.remote, 'pyguard/newest'), file, 'pyguard/newest');
    };
    await playLifeCycle({
      ...{ project, file, host, runs },
      requests: host.pulls,
      comments: host.comments,
      daily: () => run(workspace, '.circleci/pyguard-daily.yml', 'main'),
      async pullRequest() {
        await workspace.must(['git', 'push', '--quiet', '--force', host.remote.folder, 'HEAD:refs/heads/topic']);
        return run(workspace, file, 'topic', { CIRCLE_PULL_REQUEST: `${host.url}/acme/app/pull/7` });
      },
    });
  },
  1_500_000,
);
