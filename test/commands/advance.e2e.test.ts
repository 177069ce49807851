import { rmSync } from 'node:fs';
import { brief } from '../support/builders.js';
import { brokenByRouter, movedProject, release } from '../support/moving-project.js';
import { posixTest } from '../support/workspace.js';

const ADVANCE = ['advance', '--test', 'python check.py'];
const versions = (workspace) =>
  Object.entries(JSON.parse(workspace.read('.pyguard/default.json')).packages).map(
    ([name, { version }]) => `${name} ${version}`,
  );
const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString();

posixTest.each(['uv', 'pip'])(
  'with %s, all else moves while a culprit is held at its last good release, until a release works',
  async (installer) => {
    const { workspace } = await brokenByRouter({ installer });
    await workspace.commit();
    const live = await workspace.snapshot();
    const { code, stdout } = await workspace.pyguard(ADVANCE);
    expect([code, versions(workspace)]).toEqual([0, ['noise 2.0', 'router 1.1', 'web 1.0']]);
    expect(stdout).toMatch(
      /router is held back at 1\.1, to keep out a release of 2024-06-01\.[^]*cannot import name 'route'/,
    );
    expect([await workspace.snapshot(), await workspace.must(['git', 'status', '--short'])]).toEqual([
      live,
      ' M .pyguard/default.json\n',
    ]);
    expect(await workspace.report(ADVANCE)).toMatchObject({
      code: 0,
      advance: 'unchanged',
      findings: [{ rule: 'culprit', pin: 'router<1.2' }],
    });

    await workspace.install([release('router', '1.5', [], { code: 'def route(): pass' })]);
    expect(await workspace.report(ADVANCE)).toMatchObject({ advance: 'moved', test: { runs: 1 } });
    expect(await workspace.findings()).toEqual([]);
  },
);

posixTest('a package that needs the culprit goes back with it, as the resolver decides', async () => {
  const { workspace } = await movedProject({
    before: [release('top', '1.0', ['leaf']), release('leaf', '1.0')],
    after: [release('top', '1.2', ['leaf>=2']), release('leaf', '2.0')],
    others: [release('top', '1.1', ['leaf']), release('leaf', '1.1')],
    files: { 'requirements.txt': 'top', 'check.py': 'import leaf; assert leaf.VERSION < "2"' },
  });
  await workspace.pyguard(ADVANCE);
  expect(versions(workspace)).toEqual(['leaf 1.1', 'top 1.1']);
});

posixTest.each([
  ['code', 'raise ValueError'],
  ['flaky', 'import os; seen = os.path.exists("ran"); open("ran", "w"); assert seen'],
])('when the blame is %s, nothing is written', async (blame, code) => {
  const { workspace } = await brokenByRouter({ files: { 'check.py': code } });
  const before = workspace.read('.pyguard/default.json');
  const report = await workspace.report(ADVANCE);
  expect(report).toMatchObject({ code: 1, advance: 'failed', test: { blame } });
  expect([report.snapshot, workspace.read('.pyguard/default.json')]).toEqual([undefined, before]);
});

posixTest('a culprit that the project itself demands cannot be held back', async () => {
  const { workspace } = await brokenByRouter();
  workspace.write({ 'requirements.txt': 'web\nnoise\nrouter>=1.3' });
  expect(await workspace.pyguard(ADVANCE)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('do not resolve with `router<1.2`'),
  });
});

posixTest('young, yanked and newly vulnerable releases stay out, and the set that goes in is tested', async () => {
  const at = (version, ...names) => names.map((name) => release(name, version));
  const names = ['known', 'risky', 'yanked', 'young'];
  const { workspace, index } = await movedProject({
    before: at('1.0', ...names),
    after: at('1.3', ...names),
    others: [...at('1.1', ...names), release('young', '1.2')],
    files: {
      'requirements.txt': names.join('\n'),
      'check.py': 'import young; open("seen", "a").write(young.VERSION + " ")',
    },
  });
  for (const file of index.files.filter(({ name, version }) => name === 'young' && version > '1.1')) {
    file.uploaded = daysAgo(2);
  }
  index.yank('yanked', '1.3', 'broken');
  for (const key of ['risky 1.3', 'known 1.3', 'known 1.0']) {
    index.vulnerabilities[key] = [{ id: 'GHSA-1', aliases: [], fixed_in: [] }];
  }
  const { findings } = await workspace.report([...ADVANCE, '--min-release-age', '7d']);
  expect([versions(workspace), workspace.read('seen')]).toEqual([
    ['known 1.3', 'risky 1.1', 'yanked 1.1', 'young 1.1'],
    '1.3 1.1 ',
  ]);
  expect(findings.filter(({ rule }) => rule === 'held-back').map(({ pin }) => pin)).toEqual([
    'risky!=1.3',
    'yanked!=1.3',
    'young!=1.3,!=1.2',
  ]);
});

posixTest('when the release in between fails, what is held back stays at the baseline', async () => {
  const { workspace, index } = await movedProject({
    before: [release('a', '1.0')],
    after: [release('a', '1.2')],
    others: [release('a', '1.1')],
    files: { 'requirements.txt': 'a', 'check.py': 'import a; assert a.VERSION != "1.1"' },
  });
  index.yank('a', '1.2', 'broken');
  expect([(await workspace.report(ADVANCE)).advance, versions(workspace)]).toEqual(['unchanged', ['a 1.0']]);
});

posixTest('a new start-up hook comes before what passed, and the first run creates the baseline', async () => {
  const { workspace } = await movedProject({
    before: ['a 1.0'],
    after: [release('a', '2.0', [], { files: { 'a.pth': 'import os' } })],
    files: { 'check.py': '' },
  });
  expect(brief((await workspace.report(ADVANCE)).findings)).toEqual([
    'major startup-hook-added a.pth',
    'critical package-upgraded a',
  ]);
  rmSync(workspace.path('.pyguard'), { recursive: true });
  expect([(await workspace.pyguard(ADVANCE)).code, versions(workspace)]).toEqual([0, ['a 2.0']]);
});

posixTest.each([[['accept']], [ADVANCE]])('%j says when the baseline moves to a newer format', async (command) => {
  const licensed = release('a', '2.0', [], { headers: ['License-Expression: MIT'] });
  const { workspace } = await movedProject({ before: ['a 1.0'], after: [licensed], files: { 'check.py': '' } });
  expect((await workspace.pyguard(command)).stdout).toContain('from format 1 to format 2. Use PyGuard 1.1.0 or later');
  expect((await workspace.pyguard(command)).stdout).not.toContain('format');
});
