import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, tool } from '../../../scripts/tools.js';
import { unique } from '../../../src/base/collections.js';
import { Dependencies } from '../../../src/baseline/dependency-graph.js';
import { normalizeName } from '../../../src/packaging/name.js';
import { Workspace } from '../../support/workspace.js';

test('allow-declared passes a declared change and what it brings, and still stops a surprise, which comes first', async () => {
  const workspace = await Workspace.with(['web 1.0 lib<2', 'lib 1.0', 'other 0.1'], {
    'requirements.txt': 'other\nweb==1.0\n',
  });
  await workspace.accept();
  workspace.edit('requirements.txt', '1.0', '2.0');
  await workspace.install(['web 2.0 lib>=2', 'lib 2.0']);
  expect((await workspace.report()).code).toBe(1);
  expect(await workspace.report('check --allow-declared')).toMatchObject({
    code: 0,
    findings: [
      { subject: 'lib', cause: 'transitive', message: expect.stringContaining('declared change of web') },
      { subject: 'web', cause: 'declared' },
    ],
  });
  await workspace.install(['other 0.2']);
  expect(await workspace.report('check --allow-declared')).toMatchObject({
    code: 1,
    findings: [{ subject: 'other', severity: 'major' }, {}, {}],
  });
});

test('a finding has the chain, the reach, the changelog and the pin, and why shows the same', async () => {
  const lib = (version) => ({
    name: 'Fancy.Lib',
    version,
    files: { 'shared/fancy/__init__.py': '', 'tests/__init__.py': '' },
    headers: [
      'Project-URL: Changes, https://me@evil.example/(x)',
      'Project-URL: Changelog, https://lib.example/changes',
    ],
  });
  const workspace = await Workspace.with(['web 1.0 mid', 'mid 1.0 fancy-lib>=1 web', lib('1.0')], {
    'requirements.txt': '# web\nweb\n',
    'app/uses.py': 'from shared import fancy\nopen("ran", "w")\n',
    'app/unrelated.py': 'import shared.other, tests\n"""\nimport fancy_lib\n"""\n',
  });
  await workspace.accept();
  await workspace.install([lib('2.0')]);
  expect((await workspace.report()).findings).toMatchObject([
    {
      via: ['web', 'mid', 'fancy-lib'],
      message: expect.stringContaining('mid 1.0 allows `>=1`'),
      dependents: ['mid'],
      importedBy: ['app/uses.py'],
      changelog: 'https://lib.example/changes',
      fix: 'Add `fancy-lib==1.0` to `requirements.txt`.',
      location: { file: 'requirements.txt', line: 2 },
    },
  ]);
  expect((await workspace.pyguard('why Fancy_Lib')).stdout).toContain(`fancy-lib 2.0
└── mid 1.0 requires >=1
    └── web 1.0 requires any version
        ├── requirements.txt:2 asks for any version
        └── mid 1.0 requires any version (see above)
`);
  expect((await workspace.pyguard('why fancy-lib --format mermaid')).stdout).toContain('p1 -->|"#62;=1"| p0');
  expect(await workspace.pyguard('why fancy')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Did you mean'),
  });
  expect(workspace.has('ran')).toBe(false);
});

test('a clean check reads no source file', async () => {
  const spy = `const fs = require('fs'), read = fs.readFileSync;
fs.readFileSync = (path, ...rest) => (String(path).endsWith('app.py') && console.error('read'), read(path, ...rest));`;
  const workspace = await Workspace.with(['lib 1.0'], { 'app.py': 'import lib', 'spy.cjs': spy });
  await workspace.accept();
  const spied = async () => (await workspace.pyguard('check', { NODE_OPTIONS: '--require ./spy.cjs' })).stderr;
  expect(await spied()).toBe('');
  await workspace.install(['lib 2.0']);
  expect(await spied()).toBe('read\n');
});

/** Holds edges and the lengths of chains to pipdeptree's, and gives the graph and the packages that it reached. */
async function compareWithPipdeptree(workspace, python) {
  const dependencies = new Dependencies((await workspace.snapshot(['--python', python])).packages);
  const tree = JSON.parse(
    await workspace.must([tool('pipdeptree'), '--python', python, '--warn', 'silence', '--json']),
  );
  const theirs = new Map(
    tree.map((node) => [
      normalizeName(node.package.key),
      node.dependencies.map(({ key }) => ({ name: normalizeName(key) })),
    ]),
  );
  const edges = (graph) =>
    unique(
      [...graph].flatMap(([from, list]) =>
        list.filter(({ name }) => name !== from).map(({ name }) => `${from} ${name}`),
      ),
    ).sort();
  expect(edges(dependencies.graph)).toEqual(edges(theirs));

  let level = Object.keys(dependencies.packages).filter((name) => dependencies.packages[name].declared);
  const seen = new Set(level);
  for (let length = 1; level.length; length++) {
    expect(level.filter((name) => dependencies.chain(name).length !== length)).toEqual([]);
    level = level
      .flatMap((name) => theirs.get(name).map((edge) => edge.name))
      .filter((name) => !seen.has(name) && seen.add(name));
  }
  return { dependencies, seen };
}

test("edges and chains agree with pipdeptree's on a real environment", async () => {
  const workspace = new Workspace({ 'requirements.txt': readFileSync(join(ROOT, 'test/tools.txt')) });
  const { dependencies, seen } = await compareWithPipdeptree(workspace, tool('python'));
  expect([...dependencies.graph.values()].flat().some(({ marker }) => marker)).toBe(true);
  expect(seen.size).toBeGreaterThan(80);
});

test("edges and chains agree with pipdeptree's through cycles, one of them by way of an extra", async () => {
  const lib = { name: 'lib', version: '1.0', requires: ['web', 'speed; extra == "fast"'] };
  const workspace = await Workspace.with(['web 1.0 lib[fast]', lib, 'speed 1.0 lib leaf', 'leaf 1.0'], {
    'requirements.txt': 'web\n',
  });
  const { dependencies } = await compareWithPipdeptree(workspace, workspace.python);
  expect(dependencies.chain('leaf')).toEqual(['web', 'lib', 'speed', 'leaf']);
});

test('a package that comes or goes is put down to the release that asks for it, also through an extra', async () => {
  const http = { name: 'http', version: '1.0', requires: ['codec; extra == "fast"'] };
  const workspace = await Workspace.with(['search 1.0 http[fast]', http, 'codec 1.0', 'words 1.0'], {
    'requirements.txt': 'http\nsearch\nwords\n',
  });
  await workspace.accept();
  await workspace.install(['search 1.1 http', 'words 1.1 guard', 'guard 1.0 inner', 'inner 1.0']);
  await workspace.uvPip('uninstall', 'codec');
  const about = Object.fromEntries((await workspace.report()).findings.map((item) => [item.subject, item]));
  expect(about.codec.message).toContain('search 1.1 no longer asks for `http[fast]`');
  expect([about.guard.fix, about.inner.fix]).toEqual(Array(2).fill('Require `words==1.0` in `requirements.txt`.'));
});
