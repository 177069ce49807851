import { runAction } from '../support/action.js';
import { brief } from '../support/builders.js';
import { GitHub } from '../support/github.js';
import { leftovers, movedProject, release } from '../support/moving-project.js';
import { sourceDistribution } from '../support/source-distribution.js';
import { needs, PASSING_TEST, releases, testedProject } from '../support/tested-project.js';
import { posixTest } from '../support/workspace.js';

const BOUNDS = ['bounds', '--test', 'python check.py'];
const manifest = (...requirements) =>
  `[project]\nname = "app"\nversion = "1"\ndependencies = [\n${requirements.map((line) => `    "${line}",  # why\n`).join('')}]\n`;
const library = (requirements, check, options) =>
  movedProject({ after: [], ...options, files: { 'pyproject.toml': manifest(...requirements), 'check.py': check } });
const pins = ({ findings }) => findings.flatMap(({ rule, pin }) => (pin ? `${rule} ${pin}` : []));

describe.each(['uv', 'pip'])('with %s', (installer) => {
  posixTest('a broken bound is raised, a cap that can go is lifted, and one that must stay has its error', async () => {
    const { workspace } = await library(
      ['low>=1.0', 'right>=1.0', 'free>=1.0,<2', 'kept>=1.0,<2'],
      'import low, free, kept; assert low.VERSION >= "1.2"; assert kept.VERSION < "2.1", "too new"',
      {
        installer,
        before: [
          release('low', '1.4'),
          release('right', '1.1'),
          ...releases('free', '1.0'),
          ...releases('kept', '1.0'),
        ],
        others: [
          ...releases('low', '1.0', '1.1', '1.2', '1.3'),
          release('right', '1.0'),
          release('free', '2.0'),
          ...releases('kept', '2.0', '2.1', '2.2'),
        ],
      },
    );
    await workspace.commit();
    const before = await workspace.snapshot();
    const report = await workspace.report(BOUNDS);
    expect([report.code, brief(report.findings), pins(report)]).toEqual([
      1,
      ['major lower-bound-broken low', 'minor upper-bound-unneeded free', 'info upper-bound-needed kept'],
      ['lower-bound-broken low>=1.2', 'upper-bound-unneeded free>=1.0'],
    ]);
    expect(report.findings[2]).toMatchObject({ error: 'AssertionError: too new', firstBad: '2.1' });
    expect([
      await workspace.must(['git', 'status', '--short']),
      await workspace.snapshot(),
      leftovers(workspace),
    ]).toEqual(['', before, []]);

    await workspace.must(['git', 'apply'], {}, { input: report.patch });
    expect(workspace.read('pyproject.toml')).toBe(manifest('low>=1.2', 'right>=1.0', 'free>=1.0', 'kept>=1.0,<2'));
  });

  posixTest('of two bounds that fail only together, one is raised and both are named', async () => {
    const { workspace } = await library(
      ['a>=1.0', 'b>=1.0'],
      'import a, b; assert (a.VERSION, b.VERSION) != ("1.0", "1.0")',
      {
        installer,
        before: [release('a', '1.2'), release('b', '1.2')],
        others: [...releases('a', '1.0', '1.1'), ...releases('b', '1.0', '1.1')],
      },
    );
    expect((await workspace.report(BOUNDS)).findings).toMatchObject([
      {
        pin: expect.stringMatching(/^[ab]>=1\.1$/),
        message: expect.stringContaining('only together with the lowest release of'),
      },
    ]);
  });

  posixTest('a lowest release that has only a source distribution is built and tried', async () => {
    const { workspace, index } = await library(['lib>=2.0'], 'import lib; assert lib.VERSION > "2.0", "too old"', {
      installer,
      before: [release('lib', '2.2')],
      others: releases('lib', '2.0', '2.1'),
    });
    const wheel = index.files.find(({ version }) => version === '2.0');
    const backend = `import pathlib
def build_wheel(folder, *args, **options):
    pathlib.Path(folder, "${wheel.filename}").write_bytes(bytes.fromhex("${wheel.bytes.toString('hex')}"))
    return "${wheel.filename}"`;
    const settings = '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]\n';
    index.addSource('lib', '2.0', sourceDistribution({ 'pyproject.toml': settings, 'backend.py': backend }));
    index.files = index.files.filter((file) => file !== wheel);
    expect((await workspace.report(BOUNDS)).findings).toMatchObject([
      { rule: 'lower-bound-broken', pin: 'lib>=2.1', error: 'AssertionError: too old' },
    ]);
  });

  posixTest('a release without a wheel, or with dependencies that are too new, raises no bound', async () => {
    const web = (version, code) => release('web', version, ['router>=1'], { code });
    const { workspace, index } = await library(['native>=1.0', 'web>=1.0', 'loose'], 'import native, web', {
      installer,
      before: [release('native', '1.2'), web('2.0', ''), release('router', '2.0'), release('loose', '3.0')],
      others: [
        release('native', '1.1'),
        web('1.0', 'from router import route'),
        release('router', '1.0', [], { code: 'route = 1' }),
      ],
    });
    index.files.push({
      ...index.files.find(({ name }) => name === 'native'),
      version: '1.0',
      filename: 'native-1.0.tar.gz',
    });
    const { code, patch, findings } = await workspace.report(BOUNDS);
    expect([code, patch, findings.map(({ severity, message }) => `${severity} ${message}`)]).toEqual([
      0,
      undefined,
      [
        expect.stringMatching(/^info loose has no lower bound.*`loose>=3\.0`/),
        expect.stringMatching(
          /^info native 1\.0 has no wheel.*could not be built, so it was not tested. The tests pass with 1\.1/,
        ),
        expect.stringMatching(/^info web 1\.0 fails with today's releases of its own dependencies.*`router==1\.0`/),
      ],
    ]);
  });
});

posixTest(
  'a bound that another requirement overrules is tested as low as it can go, and what keeps a culprit low is raised',
  async () => {
    const { workspace } = await library(
      ['top>=1.0', 'mid>=1.0'],
      'import mid, leaf; assert mid.VERSION >= "1.2" and leaf.VERSION == "2.0"',
      {
        before: [release('top', '1.2', ['mid>=1.2', 'leaf']), release('mid', '1.4'), release('leaf', '2.0')],
        others: [
          release('top', '1.0', ['mid>=1.2', 'leaf<2']),
          release('top', '1.1', ['mid>=1.2', 'leaf']),
          ...releases('mid', '1.0', '1.1', '1.2', '1.3'),
          release('leaf', '1.0'),
        ],
      },
    );
    expect(pins(await workspace.report(BOUNDS))).toEqual(['lower-bound-broken top>=1.1']);
  },
);

posixTest("an old release's dependencies go back only as far as the other packages allow", async () => {
  const plugin = (version, code) => release('plugin', version, ['orm>=1', 'web>=1'], { code });
  const { workspace } = await library(['plugin>=1.0', 'web>=2.0', 'schema>=1.0'], 'import plugin', {
    before: [
      plugin('2.0', ''),
      release('orm', '2.0'),
      release('web', '2.0', ['router>=2']),
      release('router', '2.0'),
      release('schema', '1.0', ['orm>=1.1']),
    ],
    others: [
      plugin('1.0', 'from orm import query'),
      ...['1.0', '1.1'].map((version) => release('orm', version, [], { code: 'query = 1' })),
      release('router', '1.0'),
    ],
  });
  expect((await workspace.report(BOUNDS)).findings).toMatchObject([
    { rule: 'lower-bound-unusable', message: expect.stringContaining('passes with `orm==1.1`') },
  ]);
});

posixTest(
  'a red test does not count, an unused package is said to be so, and pins and ignored packages are left alone',
  async () => {
    const names = ['lib', 'unused', 'exact', 'ignored'];
    const { workspace } = await testedProject({
      before: names.map((name) => release(name, '1.0')),
      after: [],
      others: names.map((name) => release(name, '2.0')),
      files: {
        'requirements.txt': 'lib~=1.0\nunused>=1,!=2.0\nexact==1.0\nignored>=1,<2\n',
        'test_app.py': `${needs('lib', '1.0', '2.0')}${PASSING_TEST}def test_red():\n    assert 0\n`,
      },
    });
    const report = await workspace.report(['bounds', '--test', 'pytest -q', '--ignore', 'ignored']);
    expect(report).toMatchObject({
      code: 0,
      test: { wholeRuns: 3 },
      findings: [
        { pin: 'lib>=1.0', imported: true },
        { pin: 'unused>=1', imported: false, message: expect.stringContaining('means little') },
      ],
      skipped: [{ reason: expect.stringContaining('`test_app.py::test_red`') }],
    });
  },
);

posixTest('a command that always fails, and an index that is down, give no verdict on a bound', async () => {
  const { workspace, index } = await library(['low>=1.0'], 'raise ValueError', {
    before: [release('low', '1.1')],
    others: [release('low', '1.0')],
  });
  expect(await workspace.report(BOUNDS)).toMatchObject({
    code: 1,
    findings: [{ rule: 'test-failed', message: expect.stringContaining('with the installed packages too') }],
  });
  index.intercept = () => ({ status: 503 });
  const report = await workspace.report(BOUNDS);
  expect([brief(report.findings), report.patch, report.skipped.length]).toEqual([
    ['major test-failed test'],
    undefined,
    1,
  ]);
});

posixTest('on a schedule, an issue has the patch until the bounds are right', async () => {
  const [{ workspace }, github] = await Promise.all([
    library(['low>=1.0'], 'import low; assert low.VERSION > "1.0"', {
      before: [release('low', '1.1')],
      others: [release('low', '1.0')],
    }),
    new GitHub().start(),
  ]);
  const run = () =>
    runAction(workspace, github, { mode: 'bounds', test: 'python check.py' }, { event: 'schedule', payload: {} });
  await run();
  expect(github.issues).toMatchObject([
    { state: 'open', body: expect.stringMatching(/1 lower bound is too low[^]*\+ {4}"low>=1\.1"/) },
  ]);
  workspace.edit('pyproject.toml', '>=1.0', '>=1.1');
  expect([(await run()).code, github.issues]).toMatchObject([0, [{ state: 'closed' }]]);
});

describe('no bound is called right that the tests did not run with', () => {
  const textOf = async (workspace) => (await workspace.pyguard(BOUNDS)).stdout;

  posixTest('where a test tool keeps the package above it', async () => {
    const { workspace } = await library(['low>=1.0'], 'import low', {
      before: [release('low', '1.2'), release('tool', '1.0', ['low>=1.1'])],
      others: releases('low', '1.0', '1.1'),
    });
    workspace.write({ 'requirements-test.txt': 'tool' });
    expect(await textOf(workspace)).toMatch(
      /no declared bound was tested[^]*since tool requires `low>=1\.1`\. The tests pass with 1\.1\./,
    );
  });

  posixTest('where none is declared', async () => {
    const { workspace } = await library(['low'], 'import low', { before: [release('low', '1.2')] });
    expect(await textOf(workspace)).toContain('no declared bound was tested');
  });

  posixTest('an extra named docker is tested, and one for the tests is said not to be', async () => {
    const { workspace } = await library([], 'import low; assert low.VERSION > "1.0"', {
      before: [release('low', '1.1'), release('tool', '1.1')],
      others: [release('low', '1.0'), release('tool', '1.0')],
    });
    workspace.write({
      'pyproject.toml': `${manifest()}[project.optional-dependencies]\ndocker = ["low>=1.0"]\ntests = ["tool>=1.0"]\n`,
    });
    const report = await workspace.report(BOUNDS);
    expect(pins(report)).toEqual(['lower-bound-broken low>=1.1']);
    expect(report.skipped).toMatchObject([{ reason: expect.stringContaining('the extra `tests` were not tested') }]);
  });
});

posixTest('a test that needs an earlier one keeps a cap in place', async () => {
  const tests =
    'import lib\nstored = {}\ndef test_write(): stored["v"] = lib.VERSION\ndef test_read(): assert stored.get("v") == "1.0"';
  const { workspace } = await testedProject({
    after: [],
    others: [release('lib', '2.0')],
    files: { 'requirements.txt': 'lib>=1.0,<2', 'test_app.py': tests },
  });
  expect(brief((await workspace.report(['bounds', '--test', 'pytest -q'])).findings)).toEqual([
    'info upper-bound-needed lib',
  ]);
});

posixTest('a bound in setup.py is tested where setup.cfg has only the name', async () => {
  const { workspace } = await testedProject({
    tools: [],
    before: releases('lib', '1.1'),
    after: [],
    others: releases('lib', '1.0'),
    files: {
      'setup.cfg': '[metadata]\nname = app',
      'setup.py': 'setup(install_requires=["lib>=1.0"])',
      'check.py': 'import lib; assert lib.VERSION == "1.1"',
    },
    prepare: (space) => space.install(['app 1 lib>=1.0']),
  });
  expect(pins(await workspace.report(BOUNDS))).toEqual(['lower-bound-broken lib>=1.1']);
});
