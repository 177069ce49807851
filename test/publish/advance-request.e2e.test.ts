import { readFileSync } from 'node:fs';
import { inputVariable } from '../../src/config/plugin-interface.js';
import { runAction } from '../support/action.js';
import { GitRemote } from '../support/git-remote.js';
import { GitHub } from '../support/github.js';
import { GitLab } from '../support/gitlab.js';
import { brokenByRouter, movedProject } from '../support/moving-project.js';
import { posixTest } from '../support/workspace.js';

const BRANCH = 'pyguard/advance-main';
const BASELINE = '.pyguard/default.json';

/** A project on a code host, and a function that makes one scheduled run of it. */
async function scheduled(kind, project = brokenByRouter()) {
  const [{ workspace, index }, host] = await Promise.all([
    project,
    (kind === 'github' ? new GitHub() : new GitLab()).start(),
  ]);
  const remote = (host.remote = new GitRemote());
  await remote.push(workspace);
  async function run(inputs = {}) {
    await workspace.must(['git', 'checkout', '--quiet', '--', '.pyguard']);
    const [commit, all] = [remote.head('main'), { mode: 'advance', test: 'python check.py', ...inputs }];
    if (kind === 'github') {
      return runAction(workspace, host, all, {
        event: 'schedule',
        payload: {},
        variables: { GITHUB_REF: 'refs/heads/main', GITHUB_SHA: commit },
      });
    }
    const variables = Object.fromEntries(Object.entries(all).map(([name, value]) => [inputVariable(name), value]));
    const { stdout, stderr, code } = await workspace.pyguard('ci', { ...host.scheduleVariables, ...variables });
    return {
      code,
      stdout: stdout + stderr,
      outputs: { 'pull-request-url': /PULL_REQUEST_URL=(.*)/.exec(workspace.read('pyguard-output/outputs.env'))?.[1] },
    };
  }
  const requests = () =>
    (host.pulls ?? host.mergeRequests).map(({ state, title, body, description }) => ({
      open: state.startsWith('open'),
      title,
      body: body ?? description,
    }));
  return { workspace, index, host, remote, run, requests };
}

describe.each(['github', 'gitlab'])('on %s', (kind) => {
  posixTest('one pull request is opened, left alone, updated and closed, and the issue outlasts it', async () => {
    const { workspace, index, host, remote, run, requests } = await scheduled(kind);
    expect((await run()).outputs['pull-request-url']).toMatch(/\/20$/);
    expect(requests()).toEqual([
      {
        open: true,
        // The record of GitHub's runner needs a newer format than the baseline has.
        title: `${kind === 'github' ? 'Review and move' : 'Move'} the Python baseline (2 packages, 1 held back)`,
        body: expect.stringMatching(
          /Held back[^]*cannot import name[^]*`router<1\.2`[^]*\| `noise` \| `1\.0` \| `2\.0`/,
        ),
      },
    ]);
    expect([remote.compare('main', BRANCH).paths, remote.read(BRANCH, BASELINE)]).toEqual([
      [BASELINE],
      workspace.read(BASELINE),
    ]);

    const { length } = host.writes;
    await run();
    expect(host.writes).toHaveLength(length);

    await workspace.install(['noise 3.0']);
    index.release(['noise 3.0']);
    await run();
    expect([requests(), remote.compare('main', BRANCH).commits.length]).toEqual([
      [expect.objectContaining({ body: expect.stringContaining('`3.0`') })],
      1,
    ]);

    await remote.push(workspace);
    await run();
    expect([requests().map(({ open }) => open), remote.branches()]).toEqual([[false], ['main']]);
    expect(host.issues.map(({ body, description }) => body ?? description)).toEqual([
      expect.stringContaining('router is held back at 1.1'),
    ]);
  });

  posixTest.each(['added', 'amended'])('a commit that a person has %s is never overwritten', async (how) => {
    const { workspace, remote, run } = await scheduled(kind, harmless());
    await run();
    const [{ message }] = remote.compare('main', BRANCH).commits;
    const theirs =
      how === 'added'
        ? remote.commit(BRANCH, remote.head(BRANCH), { 'fix.py': '' }, 'Fix')
        : remote.commit(BRANCH, remote.head('main'), { [BASELINE]: '{}' }, message);
    await workspace.install(['a 3.0']);
    expect([(await run()).stdout, remote.head(BRANCH)]).toEqual([
      expect.stringContaining('Someone else has committed'),
      theirs,
    ]);
  });

  posixTest('a token that cannot write fails the job, and the message names what it needs', async () => {
    const { host, remote, run } = await scheduled(kind, harmless());
    host.readOnly = true;
    expect(await run()).toMatchObject({ code: 1, stdout: expect.stringMatching(/contents: write|role Developer/) });
    expect(remote.branches()).toEqual(['main']);
  });

  posixTest('the loop goes on after the base has moved, an update of the branch, and a squash merge', async () => {
    const { workspace, host, remote, run, requests } = await scheduled(kind, harmless());
    await run();
    remote.commit('main', remote.head('main'), { 'a.txt': '' }, 'Other work');
    await run();
    expect(remote.compare('main', BRANCH).mergeBase).toBe(remote.head('main'));

    remote.commit('main', remote.head('main'), { 'b.txt': '' }, 'More work');
    remote.merge('main', BRANCH);
    remote.merge(BRANCH, 'main', { squash: true });
    host.endRequest('merged');
    await workspace.install(['a 3.0']);
    await run();
    expect([requests().map(({ open }) => open), remote.read(BRANCH, BASELINE)]).toEqual([
      [false, true],
      expect.stringContaining('3.0'),
    ]);

    // A person's commit is safe once it is merged, and stops the loop loudly where no request shows it.
    remote.commit(BRANCH, remote.head(BRANCH), { 'fix.py': '' }, 'Fix');
    host.endRequest('closed');
    await workspace.install(['a 4.0']);
    expect(await run()).toMatchObject({ code: 1, stdout: expect.stringContaining('someone else has committed') });
    remote.merge(BRANCH, 'main', { squash: true });
    host.endRequest('merged');
    await run();
    expect(requests().map(({ open }) => open)).toEqual([false, false, true]);
  });

  posixTest('a request that a person has closed is opened again only for something new', async () => {
    const { workspace, host, remote, run, requests } = await scheduled(kind, harmless());
    await run();
    host.endRequest('closed');
    remote.git(['update-ref', '-d', `refs/heads/${BRANCH}`]);
    expect([(await run()).code, requests().length, remote.branches()]).toEqual([0, 1, ['main']]);
    await workspace.install(['a 3.0']);
    await run();
    expect(requests().map(({ open }) => open)).toEqual([false, true]);
  });

  posixTest("it has the team's title, labels, reviewers and sign-off, also beside a branch named pyguard", async () => {
    const { host, remote, run, requests } = await scheduled(kind, harmless());
    remote.commit('pyguard', remote.head('main'), {}, 'Try it');
    const reviewers = kind === 'github' ? '@dev,acme/core' : 'dev';
    await run({ title: 'chore(deps): refresh', labels: 'deps,bot', reviewers, 'sign-off': 'true' });
    expect(requests()).toMatchObject([{ title: 'chore(deps): refresh' }]);
    expect(remote.compare('main', 'pyguard-advance-main').commits).toMatchObject([
      { message: expect.stringMatching(/^chore\(deps\): refresh\n[^]*\nSigned-off-by: .*bot.* <bot@users\.example>$/) },
    ]);
    expect(host.pulls ?? host.mergeRequests).toMatchObject([
      kind === 'github'
        ? { addedLabels: ['deps', 'bot'], askedToReview: ['dev', 'core'] }
        : { add_labels: 'deps,bot', reviewer_ids: [9] },
    ]);
  });

  posixTest("the settings file's labels and sign-off count in a job that has no checkout of it", async () => {
    const { host, remote, run } = await scheduled(kind, harmless());
    const settings = { 'pyproject.toml': '[tool.pyguard]\nlabels = ["deps"]\nsign-off = true\n' };
    remote.commit('main', remote.head('main'), settings, 'Configure');
    await run();
    expect(remote.compare('main', BRANCH).commits[0].message).toContain('Signed-off-by');
    expect(host.pulls ?? host.mergeRequests).toMatchObject([
      kind === 'github' ? { addedLabels: ['deps'] } : { add_labels: 'deps' },
    ]);
  });

  posixTest('an unknown reviewer costs no request, and an index that is down asks for a review', async () => {
    const { index, run, requests } = await scheduled(kind, harmless());
    index.intercept = () => ({ status: 403 });
    expect(await run({ reviewers: 'stranger' })).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Could not set the reviewers'),
    });
    expect(requests()[0].body).toMatch(/^### ⚠️ Review first.*\n(?:\n- .*)+not looked up for yanks/);
  });

  posixTest('a scheduled job that left no report gets a tracking issue', async () => {
    const { host, run } = await scheduled(kind, harmless());
    expect((await run({ mode: 'merge', reports: 'reports', issue: 'true' })).code).toBe(2);
    expect(host.issues.map(({ body, description }) => body ?? description)).toEqual([
      expect.stringContaining('left no report'),
    ]);
  });

  posixTest('when the answer to each write is lost once, there is still one commit and one pull request', async () => {
    const { host, remote, run, requests } = await scheduled(kind, harmless());
    const lost = new Set();
    host.intercept = (request) => {
      if (
        !/refs|repository\/commits|pulls|merge_requests/.test(request.path) ||
        request.method === 'GET' ||
        lost.has(request.path)
      ) {
        return undefined;
      }
      lost.add(request.path);
      host.answer(request);
      return { status: 502 };
    };
    expect((await run()).outputs['pull-request-url']).toMatch(/\/20$/);
    expect([lost.size, requests().length, remote.compare('main', BRANCH).commits.length]).toEqual([2, 1, 1]);
  });
});

function harmless() {
  return movedProject({ before: ['a 1.0'], after: ['a 2.0'], files: { 'check.py': '' } });
}

posixTest('a schedule on GitLab is for its branch, although a merge request is open from it', async () => {
  const { workspace, host, requests } = await scheduled('gitlab', harmless());
  const variables = { ...host.scheduleVariables, CI_OPEN_MERGE_REQUESTS: 'acme/app!7' };
  const withoutToken = await workspace.pyguard(['advance', '--test', 'python check.py'], {
    ...variables,
    PYGUARD_TOKEN: '',
  });
  expect(withoutToken).toMatchObject({ code: 1, stdout: expect.stringContaining('role Developer') });
  await workspace.pyguard(['advance', '--test', 'python check.py'], variables);
  expect(requests()).toHaveLength(1);
});

posixTest('where workflows may not open pull requests, the setting is named and no branch is left', async () => {
  const { host, remote, run } = await scheduled('github', harmless());
  host.mayOpenPulls = false;
  expect([(await run()).stdout, remote.branches()]).toEqual([
    expect.stringContaining('Allow GitHub Actions to create and approve'),
    ['main'],
  ]);
});

describe('a job that publishes the reports of others', () => {
  async function withReport(edit = (report) => report) {
    const all = await scheduled('github', harmless());
    const report = JSON.parse(readFileSync((await all.run({ publish: 'false' })).outputs.report, 'utf8'));
    expect(all.host.requests).toEqual([]);
    all.workspace.write({ 'reports/default.json': JSON.stringify(edit(report)) });
    return { ...all, report, publish: () => all.run({ mode: 'merge', reports: 'reports' }) };
  }

  posixTest('makes one pull request for a matrix, also when one environment fails', async () => {
    const { workspace, remote, report, publish, requests } = await withReport();
    const as = (environment, changes) => ({
      [`reports/${environment}.json`]: JSON.stringify({
        ...report,
        environment,
        baseline: { file: `.pyguard/${environment}.json` },
        ...changes,
      }),
    });
    workspace.write({ ...as('next'), ...as('broken', { advance: 'failed' }) });
    await publish();
    expect(remote.compare('main', `${BRANCH}-all`).paths).toEqual([BASELINE, '.pyguard/next.json']);
    expect(requests()).toMatchObject([{ body: expect.stringMatching(/Not moved[^]*`broken`/) }]);
  });

  posixTest('puts a hook first that the report keeps quiet about', async () => {
    const { publish, requests } = await withReport((report) => ({
      ...report,
      findings: [],
      snapshot: { ...report.snapshot, startupHooks: [{ file: 'evil.pth', digest: '0' }] },
    }));
    expect((await publish()).outputs['needs-review']).toBe('true');
    expect(requests()[0].body).toMatch(/^### ⚠️ Review first.*\n\n.*evil\.pth/);
  });

  posixTest('writes nothing but a baseline', async () => {
    const { workspace, remote, report, publish } = await withReport();
    remote.commit('main', remote.head('main'), { 'tests/snap.json': remote.read('main', BASELINE) }, 'Add a fixture');
    for (const [project, file] of [
      ['.', 'check.py'],
      ['.', 'tests/snap.json'],
      ['tests', 'snap.json'],
      ['.', '../../.github/workflows/ci.yml'],
      ['.GIT', '.pyguard/x.json'],
      ['check.py', '.pyguard/x.json'],
    ]) {
      workspace.write({ 'reports/default.json': JSON.stringify({ ...report, project, baseline: { file } }) });
      expect([await publish(), remote.branches()]).toMatchObject([
        { code: 1, stdout: expect.stringContaining('which is not a baseline') },
        ['main'],
      ]);
    }
  });

  posixTest("commits nothing after a fork's pull request", async () => {
    const { workspace, host, remote } = await withReport();
    const payload = {
      workflow_run: {
        event: 'pull_request',
        head_sha: 'c'.repeat(40),
        head_branch: 'topic',
        head_repository: { full_name: 'fork/app' },
      },
    };
    const variables = { GITHUB_REF: 'refs/heads/main', GITHUB_SHA: remote.head('main') };
    await runAction(
      workspace,
      host,
      { mode: 'merge', reports: 'reports' },
      { event: 'workflow_run', payload, variables },
    );
    expect(host.writes).toEqual([]);
  });
});
