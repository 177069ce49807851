import { dirname } from 'node:path';
import { tool } from '../../../scripts/tools.js';
import { pyproject, uvProject } from '../../support/uv-project.js';
import { posixTest, Workspace } from '../../support/workspace.js';

posixTest('a job that installs without the committed lock is green after accept, and next week too', async () => {
  const { workspace, index, uv, failing } = await uvProject({ 'pyproject.toml': pyproject(['other', 'tool', 'top']) });
  await uv('lock');
  index.release(['other 1.1']);
  await workspace.pip('install', 'other', 'tool', 'top');
  expect(await failing()).toEqual(['major requirement-unmet other']);
  await workspace.accept();
  index.release(['tool 1.1 core']);
  await workspace.pip('install', '--upgrade', 'tool');
  expect(await workspace.findings()).toEqual([
    'minor package-added core',
    'minor package-upgraded tool',
    'info requirement-unmet uv.lock',
  ]);
  expect((await workspace.pyguard('hold')).stdout).toContain('other==1.1');
  workspace.edit('pyproject.toml', '"tool"', '"tool>=1.1"');
  expect(await failing()).toEqual(['major lock-stale uv.lock']);
});

posixTest('the same holds when the lock happened to be up to date at the time', async () => {
  const { workspace, index, uv, failing } = await uvProject({ 'pyproject.toml': pyproject(['other']) });
  await uv('lock');
  await workspace.pip('install', 'other');
  await workspace.accept();
  index.release(['other 1.1']);
  await workspace.pip('install', '--upgrade', 'other');
  expect(await failing()).toEqual([]);
});

posixTest('a package that a matrix replaces is accepted, and all others are still held to the lock', async () => {
  const { workspace, uv, failing } = await uvProject({ 'pyproject.toml': pyproject(['leaf', 'other']) });
  await uv('sync');
  await uv('pip install leaf==1.0');
  expect((await workspace.report()).baseline.patch).toContain('replaced');
  await workspace.accept();
  await workspace.install(['leaf 1.1 core', 'core 1.0']);
  expect(await workspace.findings('check --only requirements')).toEqual(['info requirement-unmet leaf']);
  await workspace.install(['other 1.1']);
  expect(await failing()).toEqual(['major requirement-unmet other']);
});

test("a library's list of tools need not be installed whole, and a lock of tools does not cover its dependencies", async () => {
  const workspace = await Workspace.with(['leaf 1.0 core', 'core 1.0', 'tool 1.0'], {
    'pyproject.toml': pyproject(['leaf']),
    'requirements.txt': 'tool\nlinter',
  });
  expect(await workspace.findings()).toEqual([]);
  await workspace.accept();
  expect((await workspace.pyguard('hold', { PATH: '' })).stdout).toBe('core==1.0\nleaf==1.0\ntool==1.0\n');
  workspace.write({ 'requirements.in': 'tool', 'requirements.txt': 'tool==1.0' });
  expect(await workspace.findings()).toEqual([]);
});

posixTest("where the job has only tox, tox's environment is inspected", async () => {
  const { workspace } = await uvProject({
    'pyproject.toml': pyproject(['leaf']),
    'tox.ini': '[testenv]\nskip_install = true\ndeps = leaf\n[testenv:lint]',
  });
  await workspace.install(['tox 4.0']);
  expect(await workspace.pyguard('check')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('tox has made no environment yet'),
  });
  await workspace.must([tool('tox'), '-e', 'py']);
  expect(await workspace.report()).toMatchObject({ code: 0, interpreter: { path: '.tox/py/bin/python' } });
  await workspace.must([tool('tox'), '-e', 'lint']);
  expect(await workspace.pyguard('accept')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/\.tox\/lint and \.tox\/py\. Name one with --python/),
  });
  expect((await workspace.report('check --environment lint')).interpreter.path).toBe('.tox/lint/bin/python');
});

posixTest("a project with no requirements is also looked for in tox's environment", async () => {
  const { workspace } = await uvProject({
    'pyproject.toml': pyproject([]),
    'tox.ini': '[testenv]\nskip_install = true',
  });
  await workspace.install(['tox 4.0']);
  await workspace.must([tool('tox'), '-e', 'py']);
  await workspace.accept();
  // The pip on PATH belongs to the environment that has tox, as is usual.
  expect(await workspace.report('check', { PATH: dirname(tool('pip')) })).toMatchObject({
    findings: [],
    interpreter: { path: '.tox/py/bin/python' },
  });
});

posixTest.each(['v1', 'v2'])('of conflicting groups, the installed %s counts', async (group) => {
  const groups =
    '[dependency-groups]\nv1 = ["model<2"]\nv2 = ["model>=2"]\n[tool.uv]\nconflicts = [[{ group = "v1" }, { group = "v2" }]]';
  const { workspace, uv, failing } = await uvProject({ 'pyproject.toml': pyproject(['model'], groups) });
  await uv(`sync --group ${group}`);
  await uv(`sync --locked --check --group ${group}`);
  expect([await workspace.findings(), await failing('check --upstream --no-cache')]).toEqual([[], []]);
});

posixTest.each([
  ['override-dependencies', '[tool.uv]\noverride-dependencies = ["leaf>=2"]'],
  ['exclude-dependencies', '[tool.uv]\nexclude-dependencies = ["leaf"]'],
  ['dependency-metadata', '[[tool.uv.dependency-metadata]]\nname = "top"\nversion = "1.0"\nrequires-dist = []'],
])('a requirement that `%s` waives is information', async (setting, text) => {
  const { workspace, uv } = await uvProject({ 'pyproject.toml': pyproject(['top'], text) });
  await uv('sync');
  const findings = (await workspace.report()).findings.filter(({ rule }) => rule !== 'baseline-missing');
  expect(findings).toEqual([expect.objectContaining({ severity: 'info', message: expect.stringContaining(setting) })]);
  expect(findings[0].fix).toBeUndefined();
});

posixTest("a pin that was taken out gets the header's command, and accept prints an override that works", async () => {
  const { workspace, uv, failing } = await uvProject({ 'requirements.in': 'other\ntool' });
  await uv('pip compile requirements.in -o requirements.txt --custom-compile-command "make upgrade"');
  workspace.edit('requirements.txt', /^tool==.*\n.*\n/m, '');
  await uv('pip sync requirements.txt');
  const output = await workspace.accept();
  expect(output).toContain('Fix: Run `make upgrade`');
  workspace.write({ '.pyguard/config.yml': `overrides:\n  ${/- \{ rule.*/.exec(output)[0]}` });
  expect(await failing()).toEqual([]);
});

posixTest('a forecast takes dynamic dependencies from the installed metadata', async () => {
  const { workspace, uv } = await uvProject({
    'pyproject.toml':
      '[project]\nname = "app"\nversion = "1"\ndynamic = ["dependencies"]\n[dependency-groups]\ndev = ["tool"]',
  });
  await uv('pip install other tool');
  await workspace.install(['app 1 other']);
  expect(await workspace.findings('forecast --no-cache')).toEqual([]);
});

test('an import that is declared for another platform is not undeclared', async () => {
  const files = { 'pyproject.toml': pyproject(['top', 'leaf; sys_platform == "nowhere"']), 'app.py': 'import leaf' };
  expect(await (await Workspace.with(['top 1.0 leaf', 'leaf 1.0'], files)).findings('check --deep')).toEqual([]);
});
