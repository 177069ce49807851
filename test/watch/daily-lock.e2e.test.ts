// The daily run of a project with a lock.
import { runAction } from '../support/action.js';
import { pinsIn, refreshedProject } from '../support/refreshed-project.js';
import { startGitHub, watchJob, WORKFLOW } from '../support/watched-job.js';
import { posixTest, Workspace } from '../support/workspace.js';

const TEST = 'import unittest\nclass Test(unittest.TestCase):\n    def test_it(self):\n        import web\n';
const INPUTS = { mode: 'advance', workflow: 'ci.yml', issue: 'true' };

posixTest(
  'a job that cannot write refreshes the lock in each round, and only the last lock is proposed',
  async () => {
    const { workspace } = await refreshedProject('uv', { 'test_app.py': TEST, [WORKFLOW]: 'on: push' });
    const github = await startGitHub();
    workspace.write({ '.pyguard/test.json': workspace.read('.pyguard/default.json') });
    const variablesOn = (branch, workflow) => ({
      GITHUB_SERVER_URL: 'http://ci.localhost',
      GITHUB_REF: `refs/heads/${branch}`,
      GITHUB_SHA: github.remote.head(branch),
      GITHUB_WORKFLOW_REF: `acme/app/.github/workflows/${workflow}@refs/heads/${branch}`,
    });
    const daily = (inputs) =>
      runAction(workspace, github, inputs, {
        event: 'schedule',
        payload: {},
        variables: variablesOn('main', 'pyguard-daily.yml'),
      });
    await github.remote.push(workspace);
    expect((await daily(INPUTS)).code).toBe(1);
    expect(github.issues[0].body).toContain('needs the trigger `workflow_dispatch`');

    const inputs = { ...INPUTS, 'update-lock': 'true' };
    github.onDispatch = async ({ id, workflow, branch }) => {
      const clone = new Workspace();
      Object.assign(clone.variables, workspace.variables);
      await clone.must(['git', 'clone', '--quiet', '--branch', branch, github.remote.folder, '.']);
      const variables = variablesOn(branch, workflow);
      if (workflow === 'ci.yml') {
        return !(await watchJob(clone, github, ['uv run --locked python -m unittest'], { variables, run: id }))
          .hasFailed;
      }
      const ofRun = { ...variables, ...github.artifactService.variablesFor(id) };
      const lockJob = await runAction(clone, github, inputs, {
        event: 'workflow_dispatch',
        payload: {},
        variables: ofRun,
      });
      expect(lockJob.stdout).toContain('No test has run with it yet');
      return lockJob.code === 0;
    };
    const { code, stdout } = await daily(inputs);
    expect(code === 0 ? 'passed' : stdout).toBe('passed');
    expect(github.runs.map(({ workflow, conclusion }) => `${workflow} ${conclusion}`)).toEqual([
      'pyguard-daily.yml success',
      'ci.yml failure',
      'pyguard-daily.yml success',
      'ci.yml success',
    ]);
    workspace.write({ 'uv.lock': github.remote.read('pyguard/advance-main-all', 'uv.lock') });
    expect(pinsIn(workspace, 'uv.lock')).toEqual(['extra 1.0', 'noise 2.0', 'router 1.1', 'web 1.0', 'writer 2.0']);
    expect(github.pulls[0].body).toMatch(/router is held back[^]*not tested[^]*writer/);
  },
  180_000,
);
