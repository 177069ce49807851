import { dirname } from 'node:path';
import { expect, test } from '@jest/globals';
import { tool } from '../../scripts/tools.js';
import { gitLab } from '../../src/publish/hosts/gitlab.js';
import { finding } from '../../src/report/finding.js';
import { aReport } from '../support/builders.js';
import { GitHub, TOKEN } from '../support/github.js';
import { GitLab } from '../support/gitlab.js';
import { driftedProject } from '../support/launcher.js';
import { behindTls } from '../support/tls.js';
import { Workspace } from '../support/workspace.js';

test('on GitLab, the note is found on any page and only when the token wrote it', async () => {
  const [workspace, gitlab] = await Promise.all([driftedProject(), new GitLab().start()]);
  const run = () => workspace.pyguard('check --comment drift', gitlab.variables);
  await run();
  const forged = gitlab.addNote(gitlab.notes[0].body, 99);
  for (let i = 0; i < 150; i++) gitlab.addNote('chatter', 99);
  await workspace.install(['router 2.3.7']);
  expect((await run()).code).toBe(0);
  expect([gitlab.notes[0].body, forged.body]).toEqual([
    expect.stringContaining('resolved'),
    expect.stringContaining('critical'),
  ]);
  expect(gitlab.writes).toEqual(['POST', 'PUT']);
});

test.each([[{ PYGUARD_TOKEN: '' }], [{}]])(
  'with %j and no right to write notes, GitLab users learn how, and the gate holds',
  async (variables) => {
    const [workspace, gitlab] = await Promise.all([driftedProject(), new GitLab().start()]);
    gitlab.readOnly = true;
    expect(await workspace.pyguard('ci', { ...gitlab.variables, ...variables })).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/scope api.*PYGUARD_TOKEN/),
    });
  },
);

test('no line of a note is a quick action', async () => {
  const gitlab = await new GitLab().start();
  const hostile = '/close\n/merge\r/approve';
  const report = aReport([finding('lock-stale', hostile, hostile, { fix: hostile })], {
    warnings: [hostile],
    baseline: { file: '.pyguard/default.json', patch: hostile },
  });
  await new Workspace({ 'report.json': JSON.stringify(report) }).pyguard(
    'merge report.json --comment drift',
    gitlab.variables,
  );
  expect(gitlab.notes[0].body).toContain('/merge');
  await gitLab({ host: 'gitlab', api: `${gitlab.url}/api/v4`, path: '42' }, 'token-for-tests', {
    variables: {},
    seconds: 5,
  })
    .pullRequest({ number: 7 }, [])
    .create(hostile);
  expect(gitlab.notes[1].body).toBe('&#47;close\n&#47;merge\r&#47;approve');
});

test('a scheduled pipeline keeps one tracking issue on GitLab', async () => {
  const [workspace, gitlab] = await Promise.all([driftedProject(), new GitLab().start()]);
  const variables = {
    ...gitlab.variables,
    CI_MERGE_REQUEST_IID: '',
    PYGUARD_INPUT_ISSUE: ' true',
    PYGUARD_CACHE_HIT: 'false',
  };
  await workspace.pyguard('ci', variables);
  await workspace.install(['router 2.3.7']);
  await workspace.pyguard('ci', variables);
  expect(gitlab.issues).toMatchObject([{ title: 'PyGuard: default needs attention', state_event: 'close' }]);
});

test('a branch build shows what the pull request accepts since it left its base', async () => {
  const [workspace, github] = await Promise.all([driftedProject(), new GitHub().start()]);
  github.baseFiles['.pyguard/default.json'] = workspace.read('.pyguard/default.json');
  await workspace.accept();
  const flags = `--comment drift --pull-request https://code.example/acme/app/pull/7 --api-url ${github.api}`;
  expect(await workspace.pyguard(`check ${flags}`, { PYGUARD_TOKEN: TOKEN })).toMatchObject({ code: 0, stderr: '' });
  expect(github.comments[0].body).toContain('This pull request accepts 1 change');
});

test.each(['api-url', 'pull-request', 'remote'])('%s is never taken from a settings file', async (name) => {
  const workspace = new Workspace({ '.pyguard/config.yml': `${name}: http://127.0.0.1:9/\n` });
  expect(await workspace.pyguard('check')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(`config.yml:1: ${name} cannot be set in a settings file`),
  });
});

test.each([
  ['gitlab', '.gitlab-ci.yml', 'gitlab-ci'],
  ['circleci', '.circleci/config.yml', 'circle-ci'],
  ['azure', 'azure-pipelines.yml', 'azure-pipelines'],
  ['bitbucket', 'bitbucket-pipelines.yml', 'bitbucket-pipelines'],
  ['buildkite', '.buildkite/pipeline.yml', 'buildkite'],
])('the starter for %s passes its schema, and is found again', async (system, file, schema) => {
  const workspace = new Workspace({ 'my api/uv.lock': '' });
  await workspace.pyguard(['init', '--ci', system, '--project', 'my api']);
  expect(workspace.read(file)).toContain("(cd 'my api' && uv sync --frozen)");
  await workspace.must([
    tool('check-jsonschema'),
    '--builtin-schema',
    schema,
    ...(system === 'azure' ? ['--regex-variant', 'nonunicode'] : []),
    file,
  ]);
  expect((await workspace.pyguard('init')).stdout).toContain(`${file} exists`);
});

test('on Jenkins, init writes a Jenkinsfile', async () => {
  const workspace = new Workspace();
  await workspace.pyguard('init', { JENKINS_URL: 'http://127.0.0.1:9/' });
  expect(workspace.read('Jenkinsfile')).toContain('pyguard check --comment drift');
});

test.each([
  ['its remote', 'git@github.example:acme/app.git', {}],
  ['its names', 'git@code.example:acme/app.git', { CIRCLE_PROJECT_USERNAME: 'acme', CIRCLE_PROJECT_REPONAME: 'app' }],
])("a pipeline of CircleCI's GitHub App finds the repository by %s", async (_, origin, names) => {
  const [workspace, github] = await Promise.all([driftedProject(), new GitHub().start()]);
  await workspace.must(['git', 'init', '--quiet']);
  await workspace.must(['git', 'remote', 'add', 'origin', origin]);
  await workspace.pyguard('ci', {
    ...names,
    CIRCLECI: 'true',
    PYGUARD_TOKEN: TOKEN,
    PYGUARD_API_URL: github.api,
    PYGUARD_INPUT_ISSUE: 'true',
  });
  expect(github.issues).toHaveLength(1);
});

test.each([
  ['GitLab', 'CI_SERVER_TLS_CA_FILE'],
  ['GitLab', 'SSL_CERT_DIR'],
  ['GitHub', 'SSL_CERT_FILE'],
  ['GitHub', 'REQUESTS_CA_BUNDLE'],
])(
  '%s behind a private authority is trusted through %s, and otherwise the certificate is named',
  async (name, variable) => {
    const host = await (name === 'GitLab' ? new GitLab() : new GitHub()).start();
    const [workspace, { url, authority }] = await Promise.all([driftedProject(), behindTls(host.url)]);
    const flags =
      name === 'GitLab'
        ? `--api-url ${url}/api/v4`
        : `--api-url ${url} --pull-request https://code.example/acme/app/pull/7`;
    const run = (variables) =>
      workspace.pyguard(`check --comment drift ${flags}`, { PYGUARD_TOKEN: TOKEN, ...host.variables, ...variables });

    const refused = await run({});
    expect([refused.code, host.requests]).toEqual([1, []]);
    expect(refused.stderr).toMatch(/certificate of 127\.0\.0\.1:\d+ is not trusted.*SSL_CERT_FILE/);
    expect(refused.stderr).not.toContain('again');
    await run({ [variable]: variable.endsWith('DIR') ? dirname(authority) : authority });
    expect(host.writes).toEqual(['POST']);
  },
);
