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
      open: state !== 'closed',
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
        title: 'Move the Python baseline (2 packages, 1 held back)',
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

  posixTest('a token that cannot write changes no verdict, and the message names what it needs', async () => {
    const { host, remote, run } = await scheduled(kind, harmless());
    host.readOnly = true;
    expect(await run()).toMatchObject({ code: 0, stdout: expect.stringMatching(/contents: write|role Developer/) });
    expect(remote.branches()).toEqual(['main']);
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

  posixTest.each(['check.py', 'package.json', '.github/.pyguard/x.json', '../../.github/workflows/ci.yml'])(
    'writes no %s',
    async (file) => {
      const { remote, publish } = await withReport((report) => ({ ...report, baseline: { file } }));
      expect([(await publish()).stdout, remote.branches()]).toEqual([
        expect.stringContaining('which is not a baseline'),
        ['main'],
      ]);
    },
  );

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
