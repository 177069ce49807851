import { rmSync } from 'node:fs';
import { runAction } from '../support/action.js';
import { GitRemote } from '../support/git-remote.js';
import { GitHub, TOKEN } from '../support/github.js';
import { Workspace } from '../support/workspace.js';

const CONFIG = '.pyguard/config.yml';
const BASELINE = '.pyguard/default.json';

/**
 * A pull request on `topic`, whose base has since accepted a release and made the gate stricter and looser.
 * The workspace is a clone of one commit, as CI makes it.
 */
async function pullRequest(changes, checkOut = 'merge', { mergesMain = false } = {}) {
  const [workspace, github] = await Promise.all([
    Workspace.with(['alpha 1.0', 'beta 1.0'], { '.gitignore': '.venv' }),
    new GitHub().start(),
  ]);
  const remote = (github.remote = new GitRemote());
  const git = (...args) => workspace.must(['git', ...args]);
  await workspace.accept();
  await workspace.commit();
  const stale = (await git('rev-parse', 'HEAD')).trim();
  await git('switch', '--quiet', '--create', 'topic');
  workspace.write(changes);
  await workspace.commit();

  await git('switch', '--quiet', 'main');
  await workspace.install(['alpha 2.0']);
  await workspace.accept();
  workspace.write({ 'pyproject.toml': '[tool.pyguard]\nignore = ["from-main"]' });
  await workspace.commit();
  if (mergesMain) await git('switch', '--quiet', 'topic').then(() => git('merge', '--no-edit', 'main'));
  await git('switch', '--quiet', '--create', 'merge', 'main');
  await git('merge', '--no-ff', '--no-edit', 'topic');
  await git('push', '--quiet', remote.folder, 'main', 'topic', 'merge');

  rmSync(workspace.path('.git'), { recursive: true });
  for (const file of ['pyproject.toml', ...Object.keys(changes)]) rmSync(workspace.path(file), { force: true });
  await git('init', '--quiet');
  await git('fetch', '--quiet', '--depth', '1', `file://${remote.folder}`, checkOut);
  await git('checkout', '--quiet', '--force', 'FETCH_HEAD');

  const payload = {
    pull_request: {
      number: 7,
      base: { sha: mergesMain ? remote.head('main') : stale },
      head: { sha: remote.head('topic') },
    },
  };
  const run = (event = 'pull_request') =>
    runAction(
      workspace,
      github,
      { comment: 'always' },
      { event, payload, variables: { GITHUB_SHA: remote.head(event === 'pull_request' ? 'merge' : 'main') } },
    );
  const runOnAzure = () =>
    workspace.pyguard(`check --comment always --api-url ${github.api}`, {
      TF_BUILD: 'True',
      PYGUARD_TOKEN: TOKEN,
      BUILD_REPOSITORY_PROVIDER: 'GitHub',
      BUILD_REPOSITORY_URI: 'https://code.example/acme/app',
      BUILD_SOURCEBRANCH: 'refs/pull/7/merge',
      BUILD_SOURCEVERSION: remote.head('merge'),
      SYSTEM_PULLREQUEST_PULLREQUESTNUMBER: '7',
    });
  return { workspace, github, git, run, runOnAzure };
}

const JOBS = {
  'the merge commit': ['merge', ({ run }) => run()],
  'the merge commit without git': [
    'merge',
    ({ run, workspace }) => (rmSync(workspace.path('.git'), { recursive: true }), run()),
  ],
  'the merge commit and a commit of a step': [
    'merge',
    ({ run, git }) => git('commit', '--allow-empty', '-m', 'Step').then(() => run()),
  ],
  'the merge commit on Azure': ['merge', ({ runOnAzure }) => runOnAzure()],
  'the branch': ['topic', ({ run }) => run()],
  'the branch under pull_request_target': ['topic', ({ run }) => run('pull_request_target')],
};

describe.each(Object.entries(JOBS))('with %s checked out', (_, [checkOut, runJob]) => {
  test("an innocent pull request is not accused of its base's changes", async () => {
    const job = await pullRequest({ 'README.md': 'Hello' }, checkOut);
    await runJob(job);
    expect(job.github.comments[0].body).not.toMatch(/loosens|This pull request accepts|skipped/);
  });

  test('a loosening shows, also behind a merge of the base into the branch', async () => {
    const job = await pullRequest({ [CONFIG]: 'fail-on: never' }, checkOut, { mergesMain: true });
    await runJob(job);
    expect(job.github.comments[0].body).toContain('`fail-on` goes from `major` to `never`');
    expect(job.github.comments[0].body).not.toMatch(/`ignore` gains|This pull request accepts/);
  });
});

test('under pull_request_target with the default checkout, the comment is left with a warning', async () => {
  const { github, run } = await pullRequest({ 'README.md': 'Hello' }, 'main');
  github.addComment('<!-- pyguard . default -->\nred');
  expect(await run('pull_request_target')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^::warning::.*checked the default branch/m),
  });
  expect(github.writes).toEqual([]);
});

test.each(['\n', '\r\n'])(
  "the comment's steps accept a change next to the base's, with the line end %j",
  async (end) => {
    const { workspace, github, git, run } = await pullRequest({ 'README.md': 'Hello' });
    await workspace.install(['beta 2.0']);
    await run();
    const [, command, patch] = /merge or rebase first\. Pass this to `(git apply.*?)`[^]*?```diff\n([^]*?\n)```/.exec(
      github.comments[0].body,
    );

    await git('fetch', '--quiet', '--unshallow', github.remote.folder, 'main:base', 'topic:topic');
    await git('switch', '--quiet', 'topic');
    await git('merge', '--no-edit', 'base');
    workspace.write({ [BASELINE]: workspace.read(BASELINE).replaceAll('\n', end) });
    await workspace.must(command.split(' '), {}, { input: patch });
    expect(await workspace.findings()).toEqual([]);
  },
);
