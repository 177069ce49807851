import { pyproject, uvProject } from '../../../support/uv-project.js';
import { buildWheels, posixTest, Workspace } from '../../../support/workspace.js';

const GROUPS =
  '[project.optional-dependencies]\nmore = ["rich[x]"]\n[dependency-groups]\ndev = ["tool"]\nlint = ["core; os_name == \'nt\'"]';

describe('an export', () => {
  posixTest('is fresh under each option as uv wrote it, and stale once a pin is edited or dropped', async () => {
    const { workspace, uv, verdict } = await uvProject({
      'pyproject.toml': pyproject(['top', 'model'], `${GROUPS}\n[tool.uv]\noverride-dependencies = ["leaf>=2"]`),
    });
    const options = [
      '',
      '--no-dev',
      '--only-dev',
      '--all-extras --no-extra more',
      '--extra more',
      '--all-groups',
      '--only-group lint',
      '--no-default-groups --group lint',
      '--no-group dev',
      '--prune model',
      '--no-emit-package core',
      '--all-packages',
      '--no-annotate --frozen',
    ];
    for (const flags of options) {
      await uv(`export --no-hashes -o requirements.txt ${flags}`);
      const [written, verdicts] = [workspace.read('requirements.txt'), [await verdict()]];
      for (const edited of [written.replace(/==\d/, '==7'), written.replace(/^(core|leaf|tool)==.*\n/m, '')]) {
        workspace.write({ 'requirements.txt': edited });
        verdicts.push(await verdict());
      }
      expect([flags, ...verdicts]).toEqual([flags, 'fresh', 'stale', 'stale']);
    }
  });

  posixTest.each(['requirements.txt', 'pylock.toml'])('to %s is stale when the lock alone moves', async (file) => {
    const { index, uv, verdict } = await uvProject({ 'pyproject.toml': pyproject(['other'], GROUPS) });
    await uv(`export -o ${file}`);
    expect(await verdict()).toBe('fresh');
    index.release(['other 1.1']);
    await uv('lock --upgrade');
    expect(await verdict()).toBe('stale');
  });
});

describe('a compiled file', () => {
  posixTest.each([
    ['--group dev', 'fresh'],
    ['requirements.in --group lint --universal', 'fresh'],
    ['requirements.in --python-platform windows', 'fresh'],
    ['requirements.in --excludes requirements-skip.in', 'fresh'],
    ['pyproject.toml', 'fresh'],
    ['requirements.in --no-sources', 'skipped'],
  ])('that uv has just written with `%s` is %s', async (flags, expected) => {
    const files = {
      'pyproject.toml': pyproject(['top', 'leaf<2'], `${GROUPS}\n[tool.uv]\noverride-dependencies = ["leaf>=2"]`),
      'requirements.in': 'leaf<2\nother',
      'requirements-skip.in': 'other',
    };
    const { uv, verdict } = await uvProject(files);
    await uv(`pip compile ${flags} -o requirements.txt`);
    expect(await verdict()).toBe(expected);
  });

  posixTest.each([
    ['--universal', 'other; sys_platform == "win32"', 'stale'],
    ['', 'other; sys_platform == "win32"', 'skipped'],
    ['--python-platform linux', 'other; sys_platform == "win32"', 'fresh'],
    ['--universal --no-strip-extras', 'rich[x]', 'stale'],
    ['--universal', 'rich[x]', 'stale'],
    ['', 'rich[x]', 'skipped'],
  ])('from `%s` whose input gains `%s` is %s', async (flags, line, expected) => {
    const { workspace, uv, verdict } = await uvProject({ 'requirements.in': 'rich\n' });
    await uv(`pip compile requirements.in ${flags} -o requirements.txt`);
    workspace.write({ 'requirements.in': `rich\n${line}` });
    expect(await verdict()).toBe(expected);
  });

  posixTest('shows a new extra once the package is installed, although the pins name no extras', async () => {
    const { workspace, uv, failing } = await uvProject({ 'requirements.in': 'rich\n' });
    await uv('pip compile requirements.in -o requirements.txt');
    await uv('pip sync requirements.txt');
    workspace.write({ 'requirements.in': 'rich\nrich[x]' });
    expect(await failing()).toContain('major lock-stale requirements.txt');
    await uv('pip compile requirements.in -o requirements.txt');
    await uv('pip sync requirements.txt');
    await workspace.accept();
    expect(await workspace.report()).toMatchObject({ code: 0, skipped: [] });
  });

  posixTest('is found by its header, whatever its ending', async () => {
    const { workspace, uv, verdict } = await uvProject({ 'requirements/base.in': 'other' });
    await uv('pip compile requirements/base.in -o requirements/base.pip');
    workspace.write({ 'requirements/base.in': 'other\ntool' });
    expect(await verdict()).toBe('stale');
  });
});

const LOCAL = '[tool.uv.sources]\nlib = { path = "lib" }';
posixTest.each([
  ['exclude-newer = "7 days"', '7 days', '30 days'],
  ['exclude-newer = "7 days"', '7 days', 'P7D'],
  ['exclude-newer = "7 days"', '7 days', '1 week'],
  ['exclude-newer = "2025-01-01T00:00:00Z"', '2025', '2026'],
  ['exclude-newer = "2025-01-01T00:00:00Z"', '2025-01', '2024-12'],
  ['exclude-newer = "2025-01-01"', '2025-01-01', '7 days'],
  ['exclude-newer-package = { other = "2025-01-01T00:00:00Z" }', '2025-01', '2024-12'],
  ['exclude-newer-package = { other = "7 days" }', '7 days', '9 days'],
  ['exclude-newer-package = { other = "7 days" }', '"other"', '"Other"'],
  ['prerelease-package = { other = "allow" }', 'allow', 'disallow'],
  ['dependency-metadata = [{ name = "other", requires-dist = ["tool"] }]', '["tool"]', '["core"]'],
  ['', 'path = "lib"', 'path = "lib", editable = true'],
])("with `%s`, the verdict after `%s` becomes `%s` is uv's", async (setting, from, to) => {
  const files = {
    'pyproject.toml': pyproject(['other', 'lib'], `[tool.uv]\n${setting}\n${LOCAL}`),
    'lib/pyproject.toml': pyproject([]).replace('app', 'lib'),
  };
  const { workspace, uv, verdict, uvVerdict } = await uvProject(files);
  await uv('lock');
  expect(await verdict()).toBe('fresh');
  workspace.edit('pyproject.toml', from, to);
  expect(await verdict()).toBe(await uvVerdict());
});

posixTest('a flat index resolves, and moving it to another folder makes the lock stale', async () => {
  const { workspace, uv, verdict, uvVerdict } = await uvProject({
    'pyproject.toml': pyproject(['solo'], '[[tool.uv.index]]\nurl = "./one"\nformat = "flat"\ndefault = true'),
  });
  delete workspace.variables.UV_DEFAULT_INDEX;
  for (const folder of ['one', 'two']) buildWheels(['solo 1.0'], workspace.path(folder));
  await uv('sync');
  buildWheels(['solo 1.1'], workspace.path('one'));
  expect([await verdict(), await workspace.findings('forecast --no-cache')]).toEqual([
    'fresh',
    ['minor package-upgraded solo'],
  ]);
  workspace.edit('pyproject.toml', './one', './two');
  expect([await verdict(), await uvVerdict()]).toEqual(['stale', 'stale']);
});

posixTest("a script's lock and its export are compared with the script", async () => {
  const script = '# /// script\n# requires-python = ">=3.9"\n# dependencies = ["top"]\n# ///\n';
  const { workspace, uv, verdict, uvVerdict } = await uvProject({
    'pyproject.toml': pyproject(['other']),
    'job.py': script,
  });
  await uv('lock --script job.py');
  await uv('export --script job.py -o requirements.txt');
  expect([await verdict('job.py.lock'), await verdict()]).toEqual(['fresh', 'fresh']);
  for (const [from, to] of [
    ['"top"', '"top", "tool"'],
    ['3.9', '3.10'],
    ['"top"', '"Top"'],
  ]) {
    workspace.write({ 'job.py': script.replace(from, to) });
    expect(await verdict('job.py.lock')).toBe(await uvVerdict('--script', 'job.py'));
  }
});

test('a file that setup.cfg names and the repository lacks is skipped, and every headline says so', async () => {
  const workspace = await Workspace.with([], { 'setup.cfg': '[options]\ninstall_requires = file: missing.in' });
  await workspace.accept();
  expect((await workspace.report()).skipped).toMatchObject([{ reason: expect.stringContaining('missing.in') }]);
  for (const [format, headline] of Object.entries({
    text: /^.*/,
    markdown: /^.*/,
    html: /<h1.*/,
    junit: /<testsuites.*/,
  })) {
    const { stdout } = await workspace.pyguard(`check --format ${format}`);
    expect([headline.exec(stdout)[0], stdout.includes('all clear')]).toEqual([
      expect.stringContaining('(1 check skipped)'),
      false,
    ]);
  }
});
