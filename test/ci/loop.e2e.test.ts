// Runs the files that `init` writes: scheduled runs that move the baseline, and a pull request in between.
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { ROOT, tool } from '../../scripts/tools.js';
import { ACTION } from '../../src/ci/jobs/github-steps.js';
import { composite, runAct, runGitLabPipeline } from '../support/emulators.js';
import { scratch } from '../support/folder.js';
import { GitRemote } from '../support/git-remote.js';
import { GitHub } from '../support/github.js';
import { GitLab } from '../support/gitlab.js';
import { buildLauncher, LOCAL_WHEELS } from '../support/launcher.js';
import { brokenByRouter, release } from '../support/moving-project.js';
import { ifSlowTests, systemProgram } from '../support/programs.js';
import { pathWith } from '../support/upstream.js';
import { cleanVariables, linuxTest, PYTHON, Workspace } from '../support/workspace.js';

const rsync = systemProgram('rsync');
const BRANCH = 'pyguard/advance-main-all';

async function projectOn(host, system) {
  const { workspace, index } = await brokenByRouter({
    files: { '.gitignore': '.venv\n.gitlab-ci-local\npyguard-output\nevent.json\n' },
  });
  // A job's new environment has the pip and the setuptools that come with Python.
  await workspace.must([PYTHON, '-m', 'venv', '--clear', '.venv']);
  await workspace.pip('install', 'web', 'router==1.0', 'noise==1.0');
  await workspace.accept();
  rmSync(workspace.path('.venv'), { recursive: true });
  await workspace.pyguard(['init', '--ci', system, '--test', 'python check.py']);
  host.remote = new GitRemote();
  workspace.variables = cleanVariables(workspace.home);
  return { workspace, index, PATH: [dirname(PYTHON), pathWith('uv'), workspace.variables.PATH].join(delimiter) };
}

async function playLoop({ workspace, index, host, schedule: runScheduled, pullRequest, requests, comments }) {
  async function schedule() {
    const { code, stdout, stderr } = await runScheduled();
    expect(code === 0 ? 'passed' : stdout + stderr).toBe('passed');
  }
  const { remote } = host;
  await remote.push(workspace);
  expect(await pullRequest()).toMatchObject({ code: 0, stdout: expect.stringContaining('all clear') });
  expect(comments).toEqual([]);

  await schedule();
  expect([requests.length, remote.read(BRANCH, '.pyguard/default.json')]).toEqual([
    1,
    expect.stringContaining('"router": { "version": "1.1"'),
  ]);
  index.release([release('noise', '3.0')]);
  await schedule();
  expect([requests.length, remote.read(BRANCH, '.pyguard/default.json')]).toEqual([
    1,
    expect.stringContaining('"3.0"'),
  ]);

  host.endRequest('closed');
  await schedule();
  expect(requests).toHaveLength(1);

  index.release([release('router', '1.5', [], { code: 'def route(): pass' })]);
  await schedule();
  const baseline = remote.read(BRANCH, '.pyguard/default.json');
  expect([requests.length, baseline]).toEqual([2, expect.stringContaining('"router": { "version": "1.5"')]);

  // It is squash-merged, and its branch is kept.
  workspace.write({ '.pyguard/default.json': baseline });
  await remote.push(workspace);
  host.endRequest('merged');
  await schedule();
  expect([requests.length, remote.branches()]).toEqual([2, ['main']]);
}

linuxTest(
  "GitHub's workflow passes actionlint and zizmor, and runs the loop under act",
  async () => {
    const host = await new GitHub().start();
    const { workspace, index, PATH } = await projectOn(host, 'github');
    const workflows = ['pyguard', 'pyguard-advance'].map((name) => `.github/workflows/${name}.yml`);
    await workspace.must([tool('actionlint'), ...workflows]);
    await workspace.must([tool('zizmor'), '--offline', '--config', join(ROOT, '.github/zizmor.yml'), ...workflows]);

    const [action, store] = [scratch('action-'), scratch('artifacts-')];
    for (const name of ['action.yml', 'dist']) cpSync(join(ROOT, name), join(action, name), { recursive: true });
    const actions = {
      [ACTION]: action,
      'actions/setup-python@v6': composite('true'),
      'actions/upload-artifact@v6': composite(`cp '\${{ inputs.path }}' ${store}`),
      'actions/download-artifact@v7': composite(`cp -r ${store} '\${{ inputs.path }}'`),
    };
    workspace.variables.PATH = PATH;
    const run = (event, payload) => {
      workspace.write({ 'event.json': JSON.stringify(payload) });
      return runAct(workspace, host, event, { actions, variables: { PIP_INDEX_URL: index.simple } });
    };
    await playLoop({
      workspace,
      index,
      host,
      requests: host.pulls,
      comments: host.comments,
      schedule: () => run('schedule', { repository: { default_branch: 'main' } }),
      pullRequest: () => run('pull_request', { pull_request: { number: 7, base: { sha: host.remote.head('main') } } }),
    });
  },
  400_000,
);

ifSlowTests(rsync.test)(
  "GitLab's pipeline runs the loop under gitlab-ci-local",
  async () => {
    const host = await new GitLab().start();
    const { workspace, index, PATH } = await projectOn(host, 'gitlab');
    workspace.write({ 'template.yml': readFileSync(join(ROOT, 'gitlab/pyguard.yml')) });
    workspace.edit(
      '.gitlab-ci.yml',
      /remote: .*\n( +)inputs:\n/g,
      `local: template.yml\n$1inputs:\n$1  source: ${buildLauncher()}\n`,
    );
    workspace.variables.PATH = PATH;
    const indexes = { PIP_INDEX_URL: index.simple, PIP_FIND_LINKS: LOCAL_WHEELS.PIP_FIND_LINKS };
    const run = (variables) => runGitLabPipeline(workspace, { ...host.scheduleVariables, ...indexes, ...variables });
    await playLoop({
      workspace,
      index,
      host,
      requests: host.mergeRequests,
      comments: host.notes,
      schedule: run,
      pullRequest: () =>
        run({ CI_PIPELINE_SOURCE: 'push', CI_COMMIT_BRANCH: 'topic', CI_OPEN_MERGE_REQUESTS: 'acme/app!7' }),
    });
  },
  600_000,
);

test("CircleCI's configuration passes its schema", async () => {
  const workspace = new Workspace({ 'requirements.txt': 'pytest', 'test_app.py': '' });
  await workspace.pyguard('init --ci circleci');
  expect(workspace.read('.circleci/config.yml')).toMatch(
    /pipeline\.trigger\.type[^]*mode: hold[^]*mode: advance[^]*mode: merge[^]*success, failed/,
  );
  await workspace.must([tool('check-jsonschema'), '--builtin-schema', 'circle-ci', '.circleci/config.yml']);
});

test("GitLab's jobs are in a stage that exists, and the one with the token inherits no script", async () => {
  const existing = 'stages: [build, verify]\ndefault:\n  before_script: [pip install .]\n';
  const workspace = new Workspace({ 'requirements.txt': 'pytest', 'test_app.py': '', '.gitlab-ci.yml': existing });
  const { stdout } = await workspace.pyguard('init --standalone');
  expect(stdout).toMatch(/stage: verify[^]*pyguard-publish:\n.*\n +inherit: { default: \[tags\] }/);
});
