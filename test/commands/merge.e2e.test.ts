import { expect, test } from '@jest/globals';
import { runAction } from '../support/action.js';
import { anUpgrade, aReport, aSnapshot } from '../support/builders.js';
import { GitHub } from '../support/github.js';
import { Workspace } from '../support/workspace.js';

const reports = (entries) =>
  Object.fromEntries(Object.entries(entries).map(([name, report]) => [`reports/${name}.json`, JSON.stringify(report)]));
const withVersion = (version) => aSnapshot({ packages: { router: { version } } });

const MATRIX = reports({
  a: aReport([anUpgrade('router')], { environment: 'py311', snapshot: withVersion('2.0') }),
  b: aReport([anUpgrade('router'), anUpgrade('other', 'minor')], {
    environment: 'py312',
    snapshot: withVersion('2.0'),
  }),
  'nested/c': aReport([], { environment: 'py312', project: 'api', snapshot: withVersion('1.0') }),
  quality: [],
});

test('a shared finding appears once with its environments, and merging again changes nothing', async () => {
  const workspace = new Workspace(MATRIX);
  const merged = await workspace.report('merge reports --report json=merged.json');
  expect(merged).toMatchObject({
    code: 1,
    severity: 'critical',
    findings: [
      { subject: 'router', environments: ['py311', 'py312'] },
      { subject: 'other', environments: ['py312'] },
    ],
    parts: [{ passed: false }, { passed: false }, { name: 'api: py312', passed: true }],
  });
  expect(await workspace.report('merge merged.json')).toEqual(merged);
  expect((await workspace.pyguard('merge reports/**/*.json --fail-on never')).code).toBe(0);
  expect((await workspace.pyguard('merge reports --ignore router')).code).toBe(0);
});

test("the verdict is worked out again, and keeps a job's stricter threshold", async () => {
  const workspace = new Workspace(
    reports({
      liar: aReport([anUpgrade('a')], { passed: true, severity: 'none', failOn: 'never' }),
      strict: aReport([anUpgrade('b', 'minor')], { failOn: 'minor' }),
      usual: aReport([anUpgrade('c', 'minor')]),
    }),
  );
  const { parts, findings } = await workspace.report('merge reports');
  expect(parts.map(({ name, passed }) => `${name} ${passed}`)).toEqual([
    'default (liar) false',
    'default (strict) false',
    'default (usual) true',
  ]);
  expect(findings.map(({ excused }) => excused)).toEqual([undefined, undefined, true]);
});

test.each([
  ['empty', 'Found no report in empty'],
  ['missing.json', 'Found no report at missing.json'],
  ['cut', 'cut/a.json:1: the file is cut off'],
  ['odd.json', 'findings.0.severity cannot be "fatal"'],
])('merge %s is exit 2', async (operand, message) => {
  const workspace = new Workspace({
    'empty/notes.txt': '',
    'cut/a.json': '{"findings": [',
    'odd.json': JSON.stringify(aReport([anUpgrade('a', 'fatal')], { severity: 'none' })),
  });
  expect(await workspace.pyguard(['merge', operand])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});

test.each([
  [0, 'expected a part'],
  [1500, 'more than 2000 environments'],
  [2001, 'at most 2000'],
])('two merged reports of %i parts each are refused', async (count, message) => {
  const parts = Array.from({ length: count }, (_, i) => ({
    name: `n${i}`,
    environment: 'e',
    severity: 'none',
    passed: true,
  }));
  const report = aReport([anUpgrade('a')], { parts });
  expect(await new Workspace(reports({ one: report, two: report })).pyguard('merge reports')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});

test('accept --from writes the baseline of each report, or none when two disagree', async () => {
  const rival = JSON.stringify(aReport([], { environment: 'py311', snapshot: withVersion('3.0') }));
  const workspace = new Workspace({
    ...MATRIX,
    'api/pyproject.toml': '',
    'rival.json': rival,
    'escape.json': rival.replace('"."', '".."'),
  });
  expect((await workspace.pyguard('accept --from reports rival.json')).stderr).toContain(
    'reports/a.json and rival.json differ',
  );
  expect((await workspace.pyguard('accept --from escape.json')).stderr).toContain('no folder of this repository');
  expect(workspace.has('.pyguard')).toBe(false);
  await workspace.accept('--from reports');
  expect(
    ['.pyguard/py311.json', '.pyguard/py312.json', 'api/.pyguard/py312.json'].map(
      (file) => JSON.parse(workspace.read(file)).packages.router.version,
    ),
  ).toEqual(['2.0', '2.0', '1.0']);
});

test('a matrix gets one comment, whose patch accepts every environment, and then shows what was accepted', async () => {
  const [workspace, github] = await Promise.all([Workspace.with(['router 1.0']), new GitHub().start()]);
  const matrix = async () => {
    for (const name of ['a', 'b']) {
      await workspace.pyguard(`check --environment ${name} --report json=reports/${name}.json`);
    }
    return runAction(workspace, github, { mode: 'merge', reports: 'reports' });
  };
  for (const name of ['a', 'b']) {
    await workspace.accept(`--environment ${name}`);
    github.baseFiles[`.pyguard/${name}.json`] = workspace.read(`.pyguard/${name}.json`);
  }
  await workspace.commit();
  await workspace.install(['router 2.0']);
  expect(await matrix()).toMatchObject({ code: 1, outputs: { severity: 'critical', drift: 'true' } });
  expect(github.comments[0].body).toMatch(/critical drift in 2 environments[^]*In `a` and `b`/);
  await workspace.must(['git', 'apply'], {}, { input: /```diff\n([^]*?\n)```/.exec(github.comments[0].body)[1] });
  expect((await matrix()).code).toBe(0);
  expect(github.comments).toMatchObject([{ body: expect.stringContaining('This pull request accepts 1 change') }]);
});

test("a fork's report reaches only the pull request of its commit, as text", async () => {
  const patch = '--- a/.pyguard/default.json\n+++ b/.pyguard/default.json\n@@ -1 +1 @@\n--- a/run.sh\n+++ b/run.sh\n';
  const report = aReport([anUpgrade('a', 'critical', { reason: '@team [x](https://evil.example) <img src=x>' })], {
    pullRequest: 8,
    baseline: { file: '.pyguard/default.json', patch },
  });
  const [workspace, github] = [new Workspace(reports({ report })), await new GitHub().start()];
  github.addPull(8, 'fork/other', 'abc');
  github.addPull(7, 'fork/app', 'abc');
  const after = (commit) => {
    const run = {
      event: 'pull_request',
      head_sha: commit,
      head_branch: 'topic',
      head_repository: { full_name: 'fork/app' },
      pull_requests: [],
    };
    return runAction(
      workspace,
      github,
      { mode: 'merge', reports: 'reports' },
      { event: 'workflow_run', payload: { workflow_run: run } },
    );
  };
  expect((await after('older')).stdout).toContain('no open pull request has this commit');
  expect((await after('abc')).code).toBe(1);
  expect(github.comments).toHaveLength(1);
  expect(github.comments[0].body).not.toMatch(/@team|\]\(https:\/\/evil|<img|run\.sh/);
});
