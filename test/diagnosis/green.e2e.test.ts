// With passing tests a healthy job stays green, and only a run in which all went well verifies a change.
import { runAction } from '../support/action.js';
import { GitHub } from '../support/github.js';
import { release } from '../support/moving-project.js';
import { needs, PASSING_TEST, testedProject, TOOL_WHEELS, verifiedOf } from '../support/tested-project.js';
import { posixTest, PYTHON_VERSION } from '../support/workspace.js';

const BASELINE = '.pyguard/default.json';

async function commentsOn(workspace, test) {
  const github = await new GitHub().start();
  github.baseFiles[BASELINE] = workspace.read(BASELINE);
  const { code } = await runAction(workspace, github, { test });
  return { code, comments: github.comments };
}

posixTest(
  "the runner's image, a patch of Python, a branch and coverage's hook cause no failure and no comment",
  async () => {
    const onBranch = (workspace, commit) => {
      const source = {
        url: 'https://git.example/tool.git',
        vcs_info: { vcs: 'git', requested_revision: 'main', commit_id: commit.repeat(40) },
      };
      workspace.write({ 'tool-1.0.dist-info/direct_url.json': JSON.stringify(source) }, workspace.site);
    };
    const { workspace } = await testedProject({
      tools: [],
      files: { 'check.py': '' },
      prepare: async (fresh) => {
        await fresh.install(['tool 1.0']);
        onBranch(fresh, 'a');
      },
    });
    onBranch(workspace, 'b');
    await workspace.uvPip('install', '--no-index', '--find-links', TOOL_WHEELS, 'coverage');
    workspace.edit(BASELINE, PYTHON_VERSION, PYTHON_VERSION.replace(/\d+$/, '99'));
    workspace.edit(BASELINE, /"release": "[^"]*"/, '"release": "1"');
    const rules = (await workspace.report()).findings.map(({ rule }) => rule);
    expect(rules).toEqual(
      expect.arrayContaining(['platform-changed', 'python-changed', 'package-source-changed', 'startup-hook-added']),
    );
    expect(await commentsOn(workspace, 'python check.py')).toEqual({ code: 0, comments: [] });
  },
);

posixTest("a well-known hook's line fails the build where another package brings it", async () => {
  const line =
    "import os; var = 'SETUPTOOLS_USE_DISTUTILS'; enabled = os.environ.get(var, 'stdlib') == 'local'; enabled and __import__('_distutils_hack').add_shim();";
  const codeWith = async (name) => {
    const { check } = await testedProject({
      tools: [],
      after: [release(name, '2.0', [], { files: { 'hook.pth': line } })],
      files: { 'check.py': '' },
    });
    return (await check('python check.py')).code;
  };
  expect([await codeWith('setuptools'), await codeWith('lib')]).toEqual([0, 1]);
});

posixTest('a failure that has nothing to do with the environment gets no new comment', async () => {
  const { workspace } = await testedProject({ tools: [], files: { 'check.py': 'raise ValueError' } });
  expect(await commentsOn(workspace, 'python check.py')).toEqual({ code: 1, comments: [] });
});

posixTest.each(['pytest -q || true', 'PYTHONPATH=src pytest -q || true'])(
  '`%s` verifies nothing when a test fails',
  async (command) => {
    const { workspace, check } = await testedProject({ files: { 'test_app.py': needs('lib', '1.0') + PASSING_TEST } });
    const report = await check(command);
    expect([verifiedOf(report), report.skipped[0].reason]).toEqual([[], expect.stringContaining('1 test failed')]);
    expect((await workspace.report(['advance', '--test', command])).advance).toBe('failed');
  },
);

posixTest.each([
  [
    'where the command sets PYTHONPATH',
    'PYTHONPATH=src pytest -q',
    'import lib, pytest\ndef test_it():\n    if lib.VERSION != "1.0": pytest.skip("no")',
  ],
  [
    'for a reason that does not name it',
    'pytest -q',
    'import lib, pytest\n@pytest.mark.skipif(lib.VERSION != "1.0", reason="no backend")\ndef test_it(): pass',
  ],
])('a release that makes a test skip is not verified, %s', async (_, command, tests) => {
  const { check } = await testedProject({ files: { 'test_app.py': `${tests}\n${PASSING_TEST}` } });
  const report = await check(command);
  expect([report.test.outcome, verifiedOf(report)]).toEqual(['passed', ['other']]);
  expect(report.skipped[0].reason).toContain('The change of lib is not verified');
});

posixTest("a job's own result verifies only with a log that shows no skips, and costs no run", async () => {
  const { workspace, check } = await testedProject();
  workspace.write({ 'skips.log': '1 passed, 1 skipped in 0.01s\n', 'clean.log': '2 passed in 0.01s\n' });
  for (const [flags, verified] of [
    [[], []],
    [['--test-log', 'skips.log'], []],
    [
      ['--test-log', 'clean.log'],
      ['lib', 'other'],
    ],
  ] as const) {
    const report = await check('pytest -q', '--test-result', 'success', ...flags);
    expect(report).toMatchObject({ code: 0, test: { runs: 1 } });
    expect(verifiedOf(report)).toEqual(verified);
  }
});

posixTest("a side list that only the old release met is not taken for an edit of the project's", async () => {
  const files = { 'requirements-docs.txt': 'lib<2\nother>=2\nhelper', 'check.py': '' };
  const after = [release('lib', '2.0', ['helper']), release('other', '2.0'), release('helper', '1.0')];
  const { workspace } = await testedProject({ tools: [], files, after });
  const changes = (await workspace.report()).findings.filter(({ section }) => section === 'packages');
  expect(changes.map(({ cause }) => cause)).toEqual(['upstream', 'upstream', 'upstream']);
});
