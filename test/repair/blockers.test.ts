// What a forecast says of a new Python, in made-up worlds whose packages have not changed.
import { expect, test } from '@jest/globals';
import { check, forecast } from '../support/worlds/commands.js';
import { aWorld, TEST } from '../support/worlds/small-world.js';

const [EARLIER, NEW] = ['3.11.7', '3.12.1'];
const OTHER_TEST = 'test_a.py::test_more';
const GONE = "ModuleNotFoundError: No module named 'distutils'";
const RELEASES = { '1.0': [], 1.1: [], 1.2: [], 1.3: [], '2.0': [] };

const raisedIn = (text, ...files) => ({ text, location: text, frames: files.map((file, index) => [file, index + 1]) });
const inPackage = (name, text = GONE) => raisedIn(text, 'app.py', `/env/site-packages/${name}/__init__.py`);
const onNew = (error) => (v) => (v.python === NEW ? error : undefined);
const until =
  (name, fixed, error = inPackage(name)) =>
  (v) =>
    v[name] < fixed ? onNew(error)(v) : undefined;
const firstOf =
  (...faults) =>
  (v) =>
    faults.map((fault) => fault(v)).find(Boolean);
const atOwnLine = onNew(raisedIn('AttributeError: no assertEquals', 'test_a.py', 'app.py'));

function moved(faults, names = ['web', 'db'], more = {}) {
  return aWorld({
    pythons: [EARLIER, NEW],
    code: { 'test_a.py': '', 'app.py': '' },
    packages: Object.fromEntries(names.map((name) => [name, RELEASES])),
    requirements: names.map((name) => `${name}==1.0`),
    tests: Object.fromEntries(faults.map((fault, index) => [index ? OTHER_TEST : TEST, { fault }])),
    ...more,
  });
}

const blockersOf = ({ findings }) => findings.filter(({ rule }) => rule === 'upgrade-blocked');
const culpritOf = ({ findings }) => findings.find(({ rule }) => rule === 'culprit');

test('upgrades that make the command pass are its fix, although each hides the next behind the same error', async () => {
  const report = await forecast(moved([firstOf(until('web', '1.2'), until('db', '1.1'))]));
  expect(culpritOf(report).upgrade).toEqual(['web>=1.2', 'db>=1.1']);
  expect(blockersOf(report)).toMatchObject([
    { subject: 'web', error: GONE },
    { subject: 'db', error: GONE },
    { severity: 'info', message: 'With all of these upgrades, `pytest` passes on Python 3.12.1.' },
  ]);
  expect(report.text.split('<details>')[0]).toMatch(/`web==1.2`[^]*`db==1.1`[^]*make all edits before you lock/);
});

test('a module that has left Python needs no repeats to rule out chance', async () => {
  const runsFor = async (text) => {
    const world = moved([onNew(raisedIn(text, 'app.py'))]);
    expect(culpritOf(await forecast(world)).subject).toBe('python');
    return world.cost.runs;
  };
  expect(await runsFor(GONE)).toBeLessThanOrEqual(5);
  expect(await runsFor("ModuleNotFoundError: No module named 'other'")).toBeGreaterThan(10);
});

test('a package that caps what the newer release requires rises too', async () => {
  const packages = {
    web: { '1.0': ['types'], 1.2: ['types>=2'] },
    db: { '1.0': ['types<2'], 1.1: ['types<2'], 1.2: ['types'], 1.3: ['types'] },
    types: { '1.0': [], '2.0': [] },
  };
  const report = await forecast(moved([until('web', '1.2')], ['web', 'db'], { packages }));
  expect(culpritOf(report).upgrade).toEqual(['web>=1.2', 'types>=2.0', 'db>=1.2']);
  expect(blockersOf(report)[0].message).toContain('It came with db 1.2 and types 2.0.');
});

test('a later release that cannot be installed is not said to fail', async () => {
  const packages = { web: { '1.0': [], 1.2: ['db>=9'] }, db: RELEASES };
  expect(blockersOf(await forecast(moved([until('web', '1.2')], ['web', 'db'], { packages })))).toMatchObject([
    { message: expect.stringMatching(/`app.py:1`. It passes on Python 3.11.7.$/) },
  ]);
});

test("the packages in front of a line of the project's are listed with their lowest releases, and then that line", async () => {
  const report = await forecast(moved([firstOf(until('web', '1.2'), until('db', '1.1'), atOwnLine)]));
  expect(culpritOf(report).upgrade).toBeUndefined();
  expect(blockersOf(report)).toMatchObject([
    {
      message: `With web 1.0, \`${TEST}\` fails on Python 3.12.1, in web at \`web/__init__.py:2\`. 1.2 is the lowest release of web with which that error no longer shows.`,
      fix: 'Change `web==1.0` to `web==1.2` in `requirements.txt`.',
      error: GONE,
    },
    { subject: 'db', before: '1.0', after: '1.1' },
    {
      message: `With all of these upgrades, \`${TEST}\` fails on Python 3.12.1, at \`app.py:2\`. It passes on Python 3.11.7.`,
      location: { file: 'app.py', line: 2 },
    },
  ]);
});

test("a line of the project's does not hide the package that fails in another test", async () => {
  expect(blockersOf(await forecast(moved([atOwnLine, until('db', '1.3')])))).toMatchObject([
    { subject: 'db', after: '1.3' },
    { location: { file: 'app.py' } },
  ]);
});

test('a package that no release mends is named as such', async () => {
  expect(blockersOf(await forecast(moved([until('web', '9')])))).toMatchObject([
    { subject: 'web', message: expect.stringMatching(/It fails in the same way with web 2.0.$/) },
  ]);
});

test('an error that the upgrade brings is told apart, and a release that only fails sooner is not offered', async () => {
  const broken = (v) => (v.web >= '2.0' ? raisedIn('ImportError: no quote', 'app.py') : undefined);
  const warns = (v) => (v.web >= '1.1' ? inPackage('web', 'DeprecationWarning: quote') : undefined);
  expect(blockersOf(await forecast(moved([firstOf(broken, until('web', '1.2'), warns)])))).toMatchObject([
    { subject: 'web', after: '1.2' },
    {
      message: expect.stringMatching(
        /it fails in the same way with the newer releases, and passes with your present ones.$/,
      ),
    },
  ]);
});

test("an error with only Python's own frames gets pytest's release", async () => {
  const error = raisedIn('DeprecationWarning: ast.Str', '/usr/lib/python3.12/ast.py');
  expect(culpritOf(await forecast(moved([until('pytest', '1.3', error)], ['pytest']))).upgrade).toEqual([
    'pytest>=1.3',
  ]);
});

test('a test that skips with the upgrade keeps it from being a tested fix, but not from being listed', async () => {
  const report = await forecast(moved([until('web', '1.2'), (v) => (v.web > '1.0' ? 'SKIP' : undefined)]));
  expect(culpritOf(report).upgrade).toBeUndefined();
  expect(blockersOf(report)).toMatchObject([
    { subject: 'web', after: '1.2' },
    { message: 'With all of these upgrades, `pytest` passes on Python 3.12.1, with 1 test skipped.' },
  ]);
});

test('a package that is raised twice has a finding for each error, and one edit', async () => {
  const later = (v) => (v.web >= '1.1' ? until('web', '1.3', inPackage('web', 'KeyError: 1'))(v) : undefined);
  expect(
    blockersOf(await forecast(moved([until('web', '1.1'), later]))).map(({ error, after }) => [error, after]),
  ).toEqual([
    [GONE, undefined],
    ['KeyError: 1', '1.3'],
    [undefined, undefined],
  ]);
});

test("an upgrade's own deprecation warning is not ended by the release that drops the feature", async () => {
  const warns = (v) => (v.web >= '1.2' && v.web < '2' ? inPackage('web', 'RemovedIn2Warning: teardown') : undefined);
  expect(blockersOf(await forecast(moved([until('web', '1.2'), warns])))).toMatchObject([
    { after: '1.2' },
    { error: 'RemovedIn2Warning: teardown' },
  ]);
});

test('the package that asks for a missing name is upgraded, and not the one that reports it', async () => {
  const files = ['app.py', '/env/site-packages/web/__init__.py', '/env/site-packages/db/__init__.py'];
  const error = {
    ...raisedIn("AttributeError: module 'db' has no attribute 'Many'", ...files),
    sourceLine: 'raise AttributeError(name)',
  };
  expect(blockersOf(await forecast(moved([firstOf(until('web', '1.2', error), atOwnLine)])))[0]).toMatchObject({
    subject: 'web',
    after: '1.2',
  });
});

test('pytest is not upgraded for a test that calls `pytest.fail`', async () => {
  const report = await forecast(moved([onNew(inPackage('pytest', 'Failed: DID NOT RAISE'))], ['pytest']));
  expect([culpritOf(report).sites, blockersOf(report)]).toMatchObject([[{ file: 'app.py' }], []]);
});

test('where the newest release fails in its own way, the first one of the next major version is tried', async () => {
  const packages = { web: RELEASES, db: { '1.0': [], '2.0': [], 2.1: [] } };
  const withNewWeb = (v) => (v.web >= '1.2' && v.db < '2' ? inPackage('db', 'KeyError: 1') : undefined);
  const newest = (v) => (v.db > '2.0' ? raisedIn('ImportError: no', 'app.py') : undefined);
  const world = moved([firstOf(newest, until('web', '1.2'), withNewWeb)], ['web', 'db'], { packages });
  expect(culpritOf(await forecast(world)).upgrade).toEqual(['web>=1.2', 'db>=2.0']);
});

test('a release that brings an error of its own in front of the first is not said to clear that', async () => {
  const sooner = (v) => (v.web >= '1.2' ? raisedIn('ImportError: no', 'app.py') : undefined);
  expect(blockersOf(await forecast(moved([firstOf(sooner, until('web', '9'))])))).toMatchObject([
    { subject: 'web', error: GONE, message: expect.not.stringContaining('lowest') },
  ]);
});

test('a test that a release with a wheel breaks gets its line, although Python is no culprit', async () => {
  const fault = (v) => (v.db > '1.0' ? raisedIn('KeyError: 1', 'app.py') : undefined);
  const [beforeTheMove, raised] = ['1.0', '1.1'].map((db) => ({ web: '1.0', db }));
  const report = await forecast(moved([fault], ['web', 'db'], { beforeTheMove, baseline: raised, present: raised }));
  expect(culpritOf(report)).toBeUndefined();
  expect(blockersOf(report)).toMatchObject([
    { location: { file: 'app.py' }, message: expect.stringContaining('and passes with your present ones.') },
  ]);
});

test('a test that fails already, in another way, hides no blocker of the others', async () => {
  const loadFault = (_, v) => until('web', '1.2')(v);
  const report = await forecast(moved([() => 'AssertionError: no'], ['web'], { loadFault }));
  expect(blockersOf(report)).toMatchObject([
    { subject: 'web', after: '1.2' },
    { message: expect.stringContaining('has no failure on Python 3.12.1 that it does not have now.') },
  ]);
});

test('a failure on both Pythons speaks of no baseline', async () => {
  const { text } = await forecast(moved([() => 'AssertionError: no']));
  expect(text).toContain('also fails on the present Python, with the releases that were tried on 3.12.1.');
  expect(text).not.toContain("baseline's");
});

test('after the move, upgrades that do not make the command pass are not listed', async () => {
  expect(blockersOf(await check(moved([firstOf(until('web', '1.2'), atOwnLine)])))).toEqual([]);
});
