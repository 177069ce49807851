import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { runAction } from '../support/action.js';
import { GitHub } from '../support/github.js';
import { Workspace } from '../support/workspace.js';

const BASELINE = '.pyguard/default.json';

async function setUp(installer = 'uv') {
  const [workspace, github] = await Promise.all([Workspace.with([]), new GitHub().start()]);
  await workspace.install(['router 2.3.7'], installer);
  await workspace.accept();
  github.baseFiles[BASELINE] = workspace.read(BASELINE);
  await workspace.install(['router 3.0.0'], installer);
  return { workspace, github, run: (inputs = {}, options = {}) => runAction(workspace, github, inputs, options) };
}

test.each(['pip', 'uv'])('with %s, the comment is created, left alone, edited and resolved', async (installer) => {
  const { workspace, github, run } = await setUp(installer);
  const first = await run();
  expect(first).toMatchObject({
    code: 1,
    outputs: { severity: 'critical', passed: 'false', drift: 'true', 'comment-url': github.comments[0].html_url },
  });
  expect(first.stdout).toMatch(/^::error title=PyGuard package-upgraded.*::router went from 2\.3\.7 to 3\.0\.0/m);
  expect(first.summary).toContain('PyGuard: critical drift in `default`');
  expect(JSON.parse(readFileSync(first.outputs.report, 'utf8')).findings).toHaveLength(1);
  expect(github.comments[0].body).toContain('| `router` | `2.3.7` | **`3.0.0`** |');

  await run();
  expect(github.writes).toEqual(['POST']);

  await workspace.install(['router 2.4'], installer);
  expect((await run()).code).toBe(0);
  expect(github.comments[0].body).toContain('minor drift');

  await workspace.install(['router 2.3.7'], installer);
  expect((await run()).outputs).toMatchObject({ severity: 'none', passed: 'true', drift: 'false' });
  expect(github.comments[0].body.split('\n')[1]).toBe('✅ PyGuard: resolved in `default`.');
  await run();
  expect(github.writes).toEqual(['POST', 'PATCH', 'PATCH']);
});

test("the comment's patch applies and equals accept", async () => {
  const { workspace, github, run } = await setUp();
  await workspace.commit();
  await run();
  await workspace.must(['git', 'apply'], {}, { input: /```diff\n([^]*?\n)```/.exec(github.comments[0].body)[1] });
  expect(await workspace.accept()).toContain('is up to date');
});

test.each([
  ['drift', '2.3.7', 0],
  ['always', '2.3.7', 1],
  ['failure', '2.4', 0],
  ['failure', '3.0', 1],
  ['never', '3.0', 0],
])('comment: %s at version %s creates %i', async (comment, version, count) => {
  const { workspace, github, run } = await setUp();
  await workspace.install([`router ${version}`]);
  await run({ comment });
  expect(github.comments).toHaveLength(count);
});

test('a trial with fail-on: never still comments', async () => {
  const { github, run } = await setUp();
  expect([(await run({ 'fail-on': 'never' })).code, github.comments.length]).toEqual([0, 1]);
});

test.each(['github-actions[bot]', 'release-account'])(
  '%s finds its comment on any page, and never takes a pasted marker',
  async (login) => {
    const { github, run } = await setUp();
    Object.assign(github, { login, prefix: '/api/v3' });
    github.addComment('<!-- pyguard . default -->\npasted', 'visitor');
    for (let i = 0; i < 230; i++) github.addComment('chat', 'visitor');
    const own = github.addComment('<!-- pyguard . default -->\nold', login);
    await run();
    expect(github.writes).toEqual(['PATCH']);
    expect([own.body.includes('router'), github.comments[0].body.includes('pasted')]).toEqual([true, true]);
  },
);

test('projects and environments keep their comments apart', async () => {
  const { workspace, github, run } = await setUp();
  workspace.write({ 'api/README': '' });
  for (const inputs of [{}, { environment: 'default-2' }, { project: 'api', python: '.venv' }, {}]) await run(inputs);
  expect(github.writes).toEqual(['POST', 'POST', 'POST']);
});

test('a long report is cut to fit', async () => {
  const { workspace, github, run } = await setUp();
  const packages = Array.from({ length: 3000 }, (_, i) => `"gone-package-${i}": { "version": "1" },`).join('\n');
  workspace.edit(BASELINE, '"packages": {', `"packages": {\n${packages}`);
  github.baseFiles[BASELINE] = workspace.read(BASELINE);
  await run();
  expect(github.comments[0].body).toMatch(/`router`[^]*… and \d+ more/);
});

test.each([
  ['a read-only token', { readOnly: true }, 'pull-requests: write', 1],
  [
    'an outage',
    { intercept: ({ path }) => (path.endsWith('comments') ? { status: 502 } : undefined) },
    'HTTP 502. Run the job again',
    3,
  ],
  [
    'a long rate limit',
    {
      intercept: ({ path }) =>
        path.endsWith('comments') ? { status: 403, headers: { 'retry-after': '900' } } : undefined,
    },
    'rate limit',
    1,
  ],
])('%s gives bounded retries and a warning, and leaves the verdict', async (_, fault, remedy, attempts) => {
  const { github, run } = await setUp();
  Object.assign(github, fault);
  const failing = await run();
  expect(github.requests.filter(({ method, path }) => method === 'GET' && path.endsWith('comments'))).toHaveLength(
    attempts,
  );
  expect(failing.stdout.match(/^::warning::.*/gm)).toEqual([expect.stringContaining(remedy)]);
  expect([failing.code, (await run({ 'fail-on': 'never' })).code]).toEqual([1, 0]);
});

test('a short rate limit is waited out, and a lost answer makes no second comment', async () => {
  const { github, run } = await setUp();
  const faults = [
    () => ({ status: 429, headers: { 'retry-after': '1' } }),
    (request) => github.answer(request) && { status: 502 },
  ];
  github.intercept = (request) => (request.method === 'POST' ? faults.shift()(request) : undefined);
  expect((await run()).stdout).not.toContain('::warning');
  expect(github.comments).toHaveLength(1);
});

test('a server that hangs ends in a time-out', async () => {
  const { github, run } = await setUp();
  github.intercept = ({ path }) => (path.endsWith('comments') ? new Promise(() => undefined) : undefined);
  expect(await run({}, { variables: { PYGUARD_TIMEOUT: '2s' } })).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('no answer within 2 s'),
  });
});

test.each(['push', 'schedule', 'merge_group'])('on %s the check runs without a request', async (event) => {
  const { github, run } = await setUp();
  expect([(await run({}, { event, payload: {} })).code, github.requests]).toEqual([1, []]);
});

test('a pull request is judged by its own files, and reviewers see what it accepts and loosens', async () => {
  const { workspace, github, run } = await setUp();
  await workspace.accept();
  workspace.write({ '.pyguard/config.yml': 'fail-on: never\nignore: ["*"]\ncomment: never\n' });
  expect((await run()).code).toBe(0);
  const [{ body }] = github.comments;
  expect(body).toMatch(/loosens the check\n\n- `fail-on` goes from `major` to `never`\n- `ignore` gains `\*`/);
  expect(body).toMatch(/accepts 1 change[^]*critical \| `router` \| `2.3.7`/);
});

test('an edit of a list of tools is shown as a loosening', async () => {
  const { workspace, github, run } = await setUp();
  const config = { '.pyguard/config.yml': 'tool-files: [.tool-versions]' };
  Object.assign(github.baseFiles, config, {
    '.tool-versions': 'git 1.0',
    'pyproject.toml': '[tool.cli-tools]\ngit = { version = ">=9" }',
  });
  workspace.write({ ...config, '.tool-versions': 'git 2.0' });
  await run();
  expect(github.comments[0].body).toMatch(/tools in `.tool-versions` is edited\n.*tools in `pyproject.toml` is edited/);
});

test('mode update writes the baseline and says whether it changed', async () => {
  const { workspace, github, run } = await setUp();
  expect(await run({ mode: 'update' })).toMatchObject({ code: 0, outputs: { 'baseline-updated': 'true' } });
  expect(workspace.read(BASELINE)).toContain('3.0.0');
  expect((await run({ mode: 'update' })).outputs['baseline-updated']).toBe('false');
  expect(github.requests).toEqual([]);
});

test('a mistyped input is one error and exit 2', async () => {
  const { run } = await setUp();
  expect(await run({ 'fail-on': 'mayor' })).toMatchObject({
    code: 2,
    stdout: expect.stringMatching(/^::error.*the input fail-on.*Did you mean major\?.*\n$/),
  });
  expect((await run({ mode: 'chek' })).stdout).toContain('Did you mean check?');
});
