import { expect, test } from '@jest/globals';
import { runPlugin } from '../../src/commands/plugin.js';
import { BASE_SHA, GitHub, TOKEN } from '../support/github.js';
import { GitLab } from '../support/gitlab.js';
import { LocalProject } from '../support/local-project.js';

const BASELINE = '.pyguard/default.json';

const HOSTS = {
  async github(project) {
    const host = await new GitHub().start();
    project.write({ 'event.json': JSON.stringify({ pull_request: { number: 7, base: { sha: BASE_SHA } } }) });
    const variables = {
      GITHUB_API_URL: host.api,
      GITHUB_REPOSITORY: 'acme/app',
      GITHUB_EVENT_PATH: project.path('event.json'),
      GITHUB_TOKEN: TOKEN,
    };
    return { host, posts: host.comments, variables };
  },
  async gitlab() {
    const host = await new GitLab().start();
    return { host, posts: host.notes, variables: host.variables };
  },
};

async function setUp(name) {
  const project = new LocalProject(['router 1.0']);
  await project.accept();
  const { host, posts, variables } = await HOSTS[name](project);
  Object.assign(project.variables, variables);
  host.baseFiles[BASELINE] = project.read(BASELINE);
  return { project, host, posts, run: async () => runPlugin(await project.session(), 'check') };
}

test.each(Object.keys(HOSTS))(
  'on %s, one comment follows the report, and a refusal is only a warning',
  async (name) => {
    const { project, host, posts, run } = await setUp(name);
    await run();
    expect(posts).toEqual([]);

    project.install(['router 2.0']);
    expect((await run()).outputs).toMatchObject({ passed: false, 'comment-url': expect.stringContaining('1000') });
    await run();
    await project.accept();
    await run();
    expect([host.writes.length, posts]).toMatchObject([2, [{ body: expect.stringContaining('accepts 1 change') }]]);

    host.readOnly = true;
    project.install(['router 3.0']);
    expect([(await run()).report.passed, project.warnings]).toEqual([false, [expect.stringContaining('HTTP 403')]]);
  },
);

test('a settings file cannot hide that it turns the comment off, whatever the file is called', async () => {
  const { project, posts, run } = await setUp('github');
  project.write({
    '.pyguard/config.yml': 'extends: ../PYGUARD_team.yml',
    'PYGUARD_team.yml': 'comment: never\nfail-on: never\n',
  });
  await run();
  expect(posts[0].body).toContain('`fail-on` goes from `major` to `never`');
});

test("a file of the base branch is read in its own encoding, and a proxy's page is no answer", async () => {
  const { project, host, run } = await setUp('github');
  host.baseFiles[BASELINE] = Buffer.from(`\uFEFF${project.read(BASELINE)}`, 'utf16le');
  expect((await run()).report).toMatchObject({ skipped: [] });
  host.intercept = ({ path }) => (path.endsWith('comments') ? { body: '<html>Log in</html>' } : undefined);
  await run();
  expect(project.warnings).toEqual([expect.stringContaining('not the JSON that the API documents')]);
});
