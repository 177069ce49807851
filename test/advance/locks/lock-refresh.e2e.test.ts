// Which lock a refresh comes to, in the jobs that differ from the usual one.
import { join, relative } from 'node:path';
import { OLDEST, oldTool, tool } from '../../../scripts/tools.js';
import { release } from '../../support/moving-project.js';
import { changed, pinsIn, REFRESH, refreshedProject, REFRESHERS } from '../../support/refreshed-project.js';
import { buildWheels, posixTest } from '../../support/workspace.js';

posixTest.each([
  ['uv', 'uv.lock'],
  ['Poetry', 'poetry.lock'],
  ['PDM', 'pdm.lock'],
  ['pip-tools', 'requirements/base.txt'],
])('the oldest %s holds the culprit back', async (name, file) => {
  const { workspace } = await refreshedProject(name === 'Poetry' ? 'Poetry 1' : name, {}, [oldTool(OLDEST[name][0])]);
  expect(await workspace.report(REFRESH)).toMatchObject({ code: 0, advance: 'moved' });
  expect(pinsIn(workspace, file)).toEqual(expect.arrayContaining(['noise 2.0', 'router 1.1']));
});

posixTest("Poetry's complaint about a missing README stops no refresh", async () => {
  const { workspace } = await refreshedProject('Poetry', { 'check.py': '' });
  workspace.edit('pyproject.toml', 'package-mode = false', 'package-mode = false\nreadme = "MISSING.md"');
  expect((await workspace.run(REFRESHERS.Poetry.check)).code).toBe(1);
  expect(await workspace.report(REFRESH)).toMatchObject({ code: 0, advance: 'moved' });
});

posixTest('a file that the index fails to serve is not held back, and nothing is written', async () => {
  const { workspace, index } = await refreshedProject('uv', { 'check.py': '' });
  // The resolver has read the file before the installer asks for it.
  index.intercept = ({ path, headers }) =>
    path.includes('noise-2.0') && headers['user-agent'].includes('pip","install') ? { status: 503 } : undefined;
  const { advance, findings } = await workspace.report(REFRESH);
  expect(findings).toMatchObject([{ message: expect.stringMatching(/^The lock stays as it is.*503/) }]);
  expect(advance).toBe('failed');
  expect(await changed(workspace)).toEqual([]);
});

posixTest("a leg's own version of a package stays, and is what its baseline records", async () => {
  const { workspace } = await refreshedProject('uv');
  await workspace.install([release('noise', '0.5')]);
  const { snapshot, skipped } = await workspace.report(REFRESH);
  expect(snapshot.packages.noise.version).toBe('0.5');
  expect(skipped[0].reason).toContain('noise 2.0');
  expect(pinsIn(workspace, 'uv.lock')).toContain('noise 2.0');
  expect(await workspace.findings()).toEqual(['info requirement-unmet noise']);
});

posixTest('a leg that resolves for the lowest versions proposes no such lock', async () => {
  const { workspace } = await refreshedProject('uv');
  const lowest = { UV_RESOLUTION: 'lowest-direct' };
  const { locks } = await workspace.report(REFRESH, lowest);
  expect(locks[0].text).not.toContain('lowest');
  await workspace.must(['uv', 'sync', '--locked']);

  await workspace.commit();
  await workspace.must(['uv', 'sync', '--upgrade-package', 'router<1.2'], lowest);
  const report = await workspace.report(REFRESH, lowest);
  expect(report.locks).toBeUndefined();
  expect(report.snapshot.packages.noise.version).toBe('1.0');
});

posixTest('a checkout with CRLF keeps it, and reports the lock as the repository has it', async () => {
  const { workspace } = await refreshedProject('uv', { 'check.py': '' });
  workspace.write({ 'uv.lock': workspace.read('uv.lock').replaceAll('\n', '\r\n') });
  expect((await workspace.report(REFRESH)).locks[0].text).not.toContain('\r');
  expect(workspace.read('uv.lock')).not.toMatch(/[^\r]\n/);
  expect((await workspace.report(REFRESH)).advance).toBe('unchanged');
});

posixTest('a command that starts no Python is judged in a copy of the project that has the new lock', async () => {
  const { workspace } = await refreshedProject('uv');
  expect((await workspace.report(REFRESH.with(3, '! grep -q extra uv.lock'))).advance).toBe('failed');
  expect(await changed(workspace)).toEqual([]);
});

posixTest.each([
  ['uv', 'uv.lock', (path) => `\n[tool.uv.sources]\nlocal = { path = "${path}" }\n`, true],
  ['Poetry', 'poetry.lock', (path) => `\n[tool.poetry.dependencies]\nlocal = { path = "${path}" }\n`, false],
])('with %s, a dependency outside the repository keeps its path', async (name, file, sourceOf, isRelative) => {
  const { workspace } = await refreshedProject(name, { 'check.py': '' });
  const wheel = join(buildWheels(['local 1.0']).folder, 'local-1.0-py3-none-any.whl');
  workspace.edit('pyproject.toml', '"noise"]', '"noise", "local"]');
  workspace.edit('pyproject.toml', /$/, sourceOf(isRelative ? relative(workspace.folder, wheel) : wheel));
  for (const command of [[name.toLowerCase(), 'lock'], REFRESHERS[name].setUp[0]]) await workspace.must(command);
  const pathsInLock = () => workspace.read(file).match(/"[^"]*\/local-1\.0[^"]*"/g);
  const before = pathsInLock();
  expect((await workspace.report(REFRESH)).advance).toBe('moved');
  expect(pathsInLock()).toEqual(before);
  expect(before).not.toBeNull();
});

posixTest('a script that has uv install one more extra is tested with it', async () => {
  const { workspace } = await refreshedProject('uv', { 'test.sh': 'uv run --extra docs python -c "import writer"' });
  expect((await workspace.report(REFRESH.with(3, 'sh test.sh'))).snapshot.packages.writer.version).toBe('2.0');
});

posixTest("each of tox's environments has passed with the one lock that is written", async () => {
  const { workspace } = await refreshedProject('uv pip compile', {
    '.gitignore': '.venv\n.tox\n__pycache__\n',
    'tox.ini': `[tox]\nno_package = true\nenv_list = a, b\n[testenv]\ndeps = -r requirements/base.txt
commands =\n  a: python -c "import web"\n  b: python -c "import noise; assert noise.VERSION == '1.0'"`,
  });
  const { advance, parts, findings } = await workspace.report(REFRESH.with(3, tool('tox')));
  expect(advance).toBe('moved');
  expect(parts.map(({ snapshot }) => snapshot.packages.noise.version)).toEqual(['1.0', '1.0']);
  expect(findings.flatMap(({ pin }) => pin ?? []).sort()).toEqual(['noise<2.0', 'router<1.2']);
  expect(pinsIn(workspace, 'requirements/base.txt')).toEqual(['noise 1.0', 'router 1.1', 'web 1.0']);
  expect((await workspace.snapshot('--python .venv')).packages.router.version).toBe('1.1');
});

posixTest('a newer caller that the resolver passes over is locked in place of a hold', async () => {
  const { workspace, index } = await refreshedProject('uv');
  workspace.edit('pyproject.toml', '"web", "noise"', '"noise", "web"');
  await workspace.must(['uv', 'sync']);
  await workspace.commit();
  index.release([release('web', '2.0', ['router>=1', 'noise<2'], { code: 'import router' })]);
  const manifest = workspace.read('pyproject.toml');
  const { findings } = await workspace.report(REFRESH);
  expect(findings.find(({ subject }) => subject === 'web').upgrade).toEqual(['web>=2.0']);
  expect(pinsIn(workspace, 'uv.lock')).toEqual(expect.arrayContaining(['noise 1.0', 'router 1.3', 'web 2.0']));
  expect(workspace.read('pyproject.toml')).toBe(manifest);
});
