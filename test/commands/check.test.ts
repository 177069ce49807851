import { rmSync } from 'node:fs';
import { describeAcceptance } from '../../src/commands/accept.js';
import { diffFiles } from '../../src/commands/diff.js';
import { why } from '../../src/commands/why.js';
import { renderMermaid, renderTree } from '../../src/report/formats/explanation-tree.js';
import { render } from '../../src/report/formats/format-table.js';
import { brief } from '../support/builders.js';
import { LocalProject } from '../support/local-project.js';
import { SAMPLES, UV_LOCK } from '../support/samples.js';

test('drift is rated, explained and accepted', async () => {
  const project = new LocalProject(['web 1.0 router>=1 old', 'router 1.0', 'old 1.0'], {
    'requirements.txt': 'web\n',
    'app.py': 'import router\n',
  });
  expect(await project.check()).toMatchObject({
    passed: true,
    baseline: { patch: expect.stringContaining('--- /dev/null') },
  });
  await project.accept();
  expect(await project.check()).toMatchObject({ findings: [], skipped: [], baseline: { patch: undefined } });

  project.uninstall('old');
  project.install([
    'web 1.1 router>=1 new',
    { name: 'router', version: '2.0', headers: ['Project-URL: Changes, https://router.example/changes'] },
    'new 1.0',
  ]);
  const report = await project.check();
  expect(report.findings).toMatchObject([
    {
      subject: 'router',
      severity: 'critical',
      cause: 'upstream',
      via: ['web', 'router'],
      importedBy: ['app.py'],
      changelog: 'https://router.example/changes',
      fix: 'Add `router==1.0` to `requirements.txt`.',
    },
    { subject: 'old', message: expect.stringContaining('web 1.1 no longer requires it') },
    { subject: 'new', fix: 'Require `web==1.0` in `requirements.txt`.' },
    { subject: 'web', fix: 'Require `web==1.0` in `requirements.txt`.' },
  ]);
  expect(render(report, 'text')).toContain('If the changes are meant, run `pyguard accept`');
  expect(render(report, 'html')).toMatch(/<th scope="row">router<\/th><td>2\.0<\/td>/);

  const explanation = await why(await project.session(), 'Router');
  expect(renderTree(explanation).slice(0, 3)).toEqual([
    'router 2.0',
    '└── web 1.1 requires >=1',
    '    └── requirements.txt:1 asks for any version',
  ]);
  expect(renderMermaid(explanation)).toContain('  p1 -->|"#62;=1"| p0');
  expect(describeAcceptance(await project.accept())[0]).toMatch(/^\w+ +new 1\.0 was added/);
  expect(await project.findings()).toEqual([]);
});

test('a declared change and what comes with it pass under allow-declared', async () => {
  const project = new LocalProject(['web 1.0 router<2', 'router 1.0', 'gone 1.0'], {
    'requirements.txt': 'web<2\ngone\n',
  });
  await project.accept();
  project.write({ 'requirements.txt': 'web>=2\n' });
  project.uninstall('gone');
  project.install(['web 2.0 router>=2', 'router 2.0']);
  const report = await project.check({ 'allow-declared': true });
  expect(report.findings.map(({ subject, cause }) => `${subject} ${cause}`)).toEqual([
    'router transitive',
    'web declared',
    'gone declared',
  ]);
  expect([report.passed, (await project.check()).passed]).toEqual([true, false]);
  expect(render(report, 'text')).toContain('(`allow-declared: true`)');
});

test('watched files, environment variables, start-up hooks and the import path are compared', async () => {
  const settings = { variables: ['APP_*'], files: ['*.toml', '.env'] };
  const project = new LocalProject([], { 'a.toml': 'x = 1\n', 'b.toml': '', '.env': 'KEY=1\n' });
  Object.assign(project.variables, { APP_MODE: 'fast', APP_TOKEN: 'one' });
  await project.accept(settings);
  Object.assign(project.variables, { APP_MODE: '', APP_TOKEN: 'two', APP_NEW: '1' });
  rmSync(project.path('b.toml'));
  project.write({ 'a.toml': 'y = 1\n', 'c.toml': 'not toml', '.env': 'KEY=2\n', 'more/README': '' });
  project.write({ 'hook.pth': `import os\n${project.path('more')}\n` }, project.site);
  expect((await project.check(settings)).findings.map(({ message }) => message)).toEqual([
    '`hook.pth` has new code that runs at every start of Python.',
    '`more` is new on the import path.',
    'The environment variable `APP_MODE` went from `fast` to `(empty)`.',
    'The environment variable `APP_NEW` went from `(unset)` to `1`.',
    '`a.toml` gained `y`, and lost `x`.',
    '`b.toml` is gone.',
    '`c.toml` is new.',
  ]);
});

test('a health problem fails until the baseline knows it, and one that was not looked for is kept', async () => {
  const project = new LocalProject(['web 1.0 router>=2 absent', 'router 1.0']);
  project.write({ 'router/__init__.py': 'edited' }, project.site);
  expect(await project.findings({ deep: true })).toEqual([
    'major file-modified router',
    'major dependency-conflict web',
    'major dependency-conflict web',
  ]);
  await project.accept({ deep: true });
  expect((await project.accept()).updated).toBe(false);
  expect(await project.check({ deep: true })).toMatchObject({ passed: true, severity: 'info' });
});

test('an import that nothing declares is found with deep', async () => {
  const project = new LocalProject(['web 1.0 router', 'router 1.0'], {
    'requirements.txt': 'web\n',
    'app.py': 'import web, router, own\n',
    'own.py': '',
  });
  expect(await project.findings({ deep: true })).toEqual(['minor import-undeclared router']);
});

test('a smoke import names the change that broke it, and skips what no change explains', async () => {
  const project = new LocalProject([
    { name: 'lib', version: '1.0', code: 'old = 1' },
    { name: 'web', version: '1.0', requires: ['lib'], code: 'from lib import old' },
    { name: 'plugin', version: '1.0', requires: ['lib'], code: 'import optional' },
  ]);
  await project.accept();
  project.install(['lib 1.1']);
  const { findings, skipped } = await project.check({ smoke: true });
  expect(findings[0]).toMatchObject({
    rule: 'import-broken',
    subject: 'web',
    message: expect.stringContaining('points to lib, which went from 1.0 to 1.1'),
  });
  expect(skipped).toEqual([{ section: 'health', reason: expect.stringContaining('it needs `optional`') }]);
});

test('files that name other versions of the project, or other Pythons, are found', async () => {
  const project = new LocalProject([{ name: 'future', version: '1', headers: ['Requires-Python: >=4'] }], {
    'pyproject.toml': '[project]\nname = "app"\nversion = "1.0"\nrequires-python = ">=4"\n',
    '.python-version': '3.9\n',
    'app.py': '__version__ = "1.1"\n',
    'package.json': '{ "version": "1.0" }',
  });
  project.variables.GITHUB_REF = 'refs/tags/app-v2.0';
  expect(await project.findings({ 'version-files': ['pyproject.toml', 'app.py', 'package.json'] })).toEqual([
    'major version-inconsistent app-v2.0',
    'major version-inconsistent app.py',
    'major python-unsupported future',
    'major python-unsupported python',
    'minor python-unsupported .python-version',
  ]);
});

test('a check of locks alone needs no interpreter', async () => {
  const project = new LocalProject([], SAMPLES.uv);
  expect(await project.check({ only: ['locks'], python: 'absent' })).toMatchObject({ passed: true, skipped: [] });
});

test('diff compares locks, lists and snapshots with each other', async () => {
  const project = new LocalProject(['web 2.0', 'lib 1.0'], {
    ...SAMPLES.uv,
    'next/uv.lock': UV_LOCK.replace('name = "lib"\nversion = "1.0"', 'name = "lib"\nversion = "2.0"'),
    'freeze.txt': 'web==2.0\nlib==0.9\n',
    'list.json': '[{ "name": "Web", "version": "2.0" }, { "name": "lib", "version": "1.0" }]',
  });
  await project.accept();
  const session = await project.session();
  const diff = (old, now) => brief(diffFiles(session, project.path(old), project.path(now)).findings);
  expect(diff('uv.lock', 'next/uv.lock')).toEqual(['critical package-upgraded lib']);
  expect(diff('.pyguard/default.json', 'next/uv.lock')).toEqual(['critical package-upgraded lib']);
  expect(diff('uv.lock', 'freeze.txt')).toEqual(['critical package-downgraded lib']);
  expect(diff('list.json', '.pyguard/default.json')).toEqual([]);
});
