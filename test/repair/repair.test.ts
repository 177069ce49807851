// What a report says beyond the pin, each in the smallest made-up world that calls for it.
import { describe, expect, test } from '@jest/globals';
import { renderCodeQuality } from '../../src/report/formats/codequality.js';
import { renderSarif } from '../../src/report/formats/sarif.js';
import { mergeReports } from '../../src/report/merge-reports.js';
import { splitReport } from '../../src/report/report.js';
import { upgradedRange } from '../../src/project/upgrade-range.js';
import { nextPlan } from '../../src/watch/rounds.js';
import { advance, check } from '../support/worlds/commands.js';
import { aWorld, from, packagesNamed, TEST } from '../support/worlds/small-world.js';
import { versionsOf } from '../support/worlds/world.js';

const GONE = "AttributeError: module 'lib' has no attribute 'FAST'";
const code = { 'test_a.py': '', 'app.py': 'import lib' };
const sources = (name, version) => ({ [`${name}/__init__.py`]: name === 'lib' && version < '2' ? 'FAST = 1' : '' });
const installed = (name) => `/env/site-packages/${name}/__init__.py`;
const raisedIn = (text, ...files) => ({ text, frames: files.map((file, index) => [file, index + 1]) });
const culpritOf = ({ findings }) => findings.find(({ rule }) => rule === 'culprit');
const brokenAt = (error, more = {}) => aWorld({ code, sources, fault: from('lib', '2.0', error), ...more });

describe('where it breaks', () => {
  test("the comment leads with the change, the project's line and the fix", async () => {
    const changelog = { sections: [{ file: 'NEWS', text: '- Remove FAST, thanks to @someone <b>' }] };
    const report = await check(brokenAt(raisedIn(GONE, 'test_a.py', 'app.py'), { changelog }));
    expect(culpritOf(report)).toMatchObject({
      sites: [{ file: 'app.py', line: 2, isTest: false }],
      change: { kind: 'name-removed', name: 'lib.FAST' },
      quotes: [{ source: 'changelog', version: '2.0', text: 'Remove FAST, thanks to @someone <b>' }],
    });
    const [open] = report.text.split('<details>');
    expect(open).toContain('fails because of lib 2.0, which removed `lib.FAST`');
    expect(open).toContain('- `app.py:2` uses `lib.FAST`.');
    expect(open).not.toContain('<b>');
    expect(open).not.toContain('Nothing in this repository asked');
  });

  test('each line is a result in SARIF and Code Quality, beside the requirement', async () => {
    const report = await check(brokenAt(raisedIn(GONE, 'test_a.py', 'app.py')));
    const ofCulprit = JSON.parse(renderCodeQuality(report)).filter((item) => item.check_name === 'culprit');
    expect(ofCulprit.map(({ location }) => location)).toEqual([
      { path: 'requirements.txt', lines: { begin: 1 } },
      { path: 'app.py', lines: { begin: 2 } },
    ]);
    expect(JSON.parse(renderSarif(report)).runs[0].results[1]).toMatchObject({
      message: { text: expect.stringContaining('lib 2.0 removed `lib.FAST`') },
      locations: [{ physicalLocation: { artifactLocation: { uri: 'app.py' }, region: { startLine: 2 } } }],
    });
  });

  test("a merged report of two projects has each line from the repository's root", async () => {
    const report = await check(brokenAt(raisedIn(GONE, 'test_a.py', 'app.py')));
    const inputs = [
      { ...report, project: 'web' },
      { ...report, project: 'api', findings: [] },
    ].map((own) => ({ report: own, file: own.project }));
    const merged = mergeReports(inputs, { environment: 'all', only: [], ignore: [] });
    expect(culpritOf(merged).sites[0].file).toBe('web/app.py');
    expect(culpritOf(splitReport(merged)[0].report).sites[0].file).toBe('app.py');
  });

  test.each([
    ['a removed name in a test', raisedIn(GONE, 'test_a.py'), true],
    ['a failed assertion, which tells of the code under test', raisedIn('AssertionError: no', 'test_a.py'), undefined],
    [
      'the import of a dependency that the project may need too',
      raisedIn(GONE, 'test_a.py', installed('other')),
      undefined,
    ],
    ["a test's helper that the project's code calls", raisedIn(GONE, 'app.py', 'test_a.py'), undefined],
  ])('only test code breaks with %s: %s', async (_, error, testsOnly) => {
    expect(culpritOf(await check(brokenAt(error))).testsOnly).toBe(testsOnly);
  });

  test.each([
    ['uses another name that is gone', { namesUsed: ['lib.SLOW.value'] }],
    [
      'gets a warning from the last good release',
      { warnings: [raisedIn('Old.', 'test_a.py', 'app.py', installed('lib'))] },
    ],
  ])("the users get their cap where the project's code %s", async (_, more) => {
    const withTwoNames = (name, version) => ({ [`${name}/__init__.py`]: version < '2' ? 'FAST = SLOW = 1' : '' });
    const world = brokenAt(raisedIn(GONE, 'test_a.py'), { sources: withTwoNames, ...more });
    expect(culpritOf(await check(world))).toMatchObject({ change: { name: 'lib.FAST' }, testsOnly: undefined });
  });

  test.each([
    ['the first', GONE, 'ImportError: no fallback either', 1],
    ['the last', 'ImportError: not there in any release', GONE, 2],
  ])('of two chained errors, %s gives the line where it names the change', async (_, first, last, line) => {
    const error = { ...raisedIn(last, 'test_a.py', 'app.py'), cause: raisedIn(first, 'app.py') };
    expect(culpritOf(await check(brokenAt(error))).sites).toMatchObject([{ file: 'app.py', line, uses: 'lib.FAST' }]);
  });

  test('a line that fails in another way has its own error', async () => {
    const tests = {
      [TEST]: { fault: from('lib', '2.0', raisedIn('KeyError: 1', 'app.py')) },
      'test_a.py::test_more': { fault: from('lib', '2.0', raisedIn('ValueError: no', 'test_a.py', 'app.py')) },
    };
    expect((await check(aWorld({ code, tests }))).text).toContain('- It fails at `app.py:2` with `ValueError: no`.');
  });

  test('a change that passed the tests is only a note in SARIF, with no advice to pin it', async () => {
    const { results } = JSON.parse(renderSarif(await check(brokenAt(GONE)))).runs[0];
    const ofOther = results.find(({ properties }) => properties.subject === 'other');
    expect(ofOther).toMatchObject({ level: 'note', message: { text: expect.not.stringContaining('Fix') } });
  });

  test("one culprit does not get another one's line", async () => {
    const ofOther = from('other', '2.0', raisedIn('KeyError: 1', 'app.py'));
    const ofLib = from('lib', '2.0', raisedIn(GONE, 'test_a.py', 'app.py'));
    const { findings } = await check(aWorld({ code, sources, fault: (v) => ofOther(v) ?? ofLib(v) }));
    const lines = findings.flatMap(({ subject, sites = [] }) => sites.map(({ line }) => `${subject} ${line}`));
    expect(lines.sort()).toEqual(['lib 2', 'other 1']);
  });

  test('a source distribution that cannot be read is skipped with a word', async () => {
    const report = await check(brokenAt(GONE, { changelog: { sections: [], problem: 'unexpected end of file' } }));
    expect(report.skipped).toMatchObject([
      { reason: expect.stringMatching(/changelog of lib 2.0 .* unexpected end of file/) },
    ]);
  });
});

describe('the way forward', () => {
  const IN_WEB = raisedIn(GONE, 'app.py', installed('web'));
  const releasesOfWeb = { '1.0': ['lib'], 1.1: ['lib'], 1.2: ['lib'], 1.3: ['lib'], '2.0': ['lib'] };
  const fault = (v) => (v.web < '1.2' ? from('lib', '2.0', IN_WEB)(v) : undefined);
  const withWeb = (requirement, { web = releasesOfWeb, ...more } = {}) =>
    aWorld({ code, sources, fault, packages: { web, ...packagesNamed('lib') }, requirements: [requirement], ...more });

  test.each([
    ['web==1.0', 'Change `web==1.0` to `web==1.2` in `requirements.txt`.'],
    [
      'web<1.1',
      'Change `web<1.1` to `web>=1.2,<2` in `requirements.txt`. That gives web 1.3. It goes beyond your own cap, `web<1.1`.',
    ],
  ])(
    'with %s, the lowest release that works is offered first, at one more whole run',
    async (requirement, upgradeFix) => {
      const world = withWeb(requirement);
      const report = await check(world);
      expect(culpritOf(report)).toMatchObject({
        pin: 'lib<2.0',
        upgrade: ['web>=1.2'],
        upgradeFix,
        sites: [
          { file: 'app.py', indirect: true },
          { file: 'web/__init__.py', line: 2, owner: 'web' },
        ],
      });
      expect(report.text).toMatch(
        /\*\*Fix, tested:\*\* Change `web[^]*\*\*Or hold it back \(tested\):\*\* Add `lib<2.0`/,
      );
      expect(world.cost.wholeRuns).toBe(3);
    },
  );

  test('a caller need not require the culprit', async () => {
    const web = { '1.0': [], 1.2: [] };
    expect(culpritOf(await check(withWeb('web==1.0', { web, requirements: ['web==1.0', 'lib'] }))).upgrade).toEqual([
      'web>=1.2',
    ]);
  });

  test('where the first cure lets another test fail, a later release is found', async () => {
    const later = (v) => (v.web > '1.0' && v.web < '2' ? from('lib', '2.0', 'KeyError: 1')(v) : undefined);
    const report = await check(
      withWeb('web==1.0', { tests: { [TEST]: { fault }, 'test_a.py::test_more': { fault: later } } }),
    );
    expect(culpritOf(report).upgrade).toEqual(['web>=2.0']);
  });

  const faultIn = (name, fixed) => (v) =>
    v[name] < fixed ? from('lib', '2.0', raisedIn(GONE, 'app.py', installed(name)))(v) : undefined;
  const [inDb, inMail] = [faultIn('db', '1.3'), faultIn('mail', '1.1')];
  test.each([
    ['one hides the next', { [TEST]: { fault: (v) => fault(v) ?? inDb(v) ?? inMail(v) } }],
    [
      'each has its test',
      { [TEST]: { fault }, 'test_a.py::test_db': { fault: inDb }, 'test_a.py::test_mail': { fault: inMail } },
    ],
  ])('several callers each get their lowest release, where %s', async (_, tests) => {
    const packages = { web: releasesOfWeb, db: releasesOfWeb, mail: releasesOfWeb, ...packagesNamed('lib') };
    const culprit = culpritOf(
      await check(withWeb('', { tests, packages, requirements: ['web==1.0', 'db==1.0', 'mail==1.0'] })),
    );
    expect(culprit.upgrade.toSorted()).toEqual(['db>=1.3', 'mail>=1.1', 'web>=1.2']);
    expect(culprit.upgradeFix).toContain('Change `db==1.0` to `db==1.3` in `requirements.txt`.');
  });

  test('a package that fails to offer its own module is upgraded, although it is in no frame', async () => {
    const error = raisedIn("ModuleNotFoundError: No module named 'web.moves'", 'app.py');
    const world = withWeb('web==1.0', { fault: (v) => (v.web < '1.2' ? from('lib', '2.0', error)(v) : undefined) });
    expect(culpritOf(await check(world)).upgrade).toEqual(['web>=1.2']);
  });

  test('where the newest release breaks another test, the range ends before the first that does', async () => {
    const tests = { [TEST]: { fault }, 'test_a.py::test_more': { fault: from('web', '1.3') } };
    const world = withWeb('web', { tests, present: { web: '1.0', lib: '2.0' } });
    expect(culpritOf(await check(world))).toMatchObject({
      upgrade: ['web>=1.2,<1.3'],
      upgradeFix: 'Change `web` to `web>=1.2,<1.3` in `requirements.txt`. A test fails with web 1.3.',
    });
  });

  test('a pinned package that the newer caller requires rises with it, as little as it must', async () => {
    const packages = { web: { '1.0': ['lib', 'db'], 1.2: ['lib', 'db>=1.1'] }, ...packagesNamed('lib', 'db') };
    const world = withWeb('', { packages, requirements: ['web==1.0', 'db==1.0'] });
    expect(culpritOf(await check(world)).upgradeFix).toBe(
      'Change `web==1.0` to `web==1.2` in `requirements.txt`. Change `db==1.0` to `db==1.1` in `requirements.txt`.',
    );
  });

  test('a caller that a later upgrade brings along needs no edit of its own', async () => {
    const packages = { web: releasesOfWeb, db: { '1.0': ['web'], 1.3: ['web>=1.2'] }, ...packagesNamed('lib') };
    const tests = { [TEST]: { fault: (v) => fault(v) ?? inDb(v) } };
    const present = { web: '1.0', db: '1.0', lib: '2.0' };
    const world = withWeb('db==1.0', { packages, tests, present });
    expect(culpritOf(await check(world)).upgrade).toEqual(['db>=1.3']);
  });

  test('an exact pin for the tests does not make a range for the users exact', async () => {
    const { upgradeFix } = culpritOf(await check(withWeb('', { requirements: ['web==1.0', 'web>=1,<1.1'] })));
    expect(upgradeFix).toMatch(/^Change `web==1.0` to `web==1.2` .* `web>=1,<1.1` to `web>=1.2,<2` /);
  });

  test('a major step is called one', async () => {
    const report = await check(withWeb('web==1.0', { web: { '1.0': ['lib'], '2.0': ['lib'] } }));
    expect(culpritOf(report).upgradeFix).toContain('It is a major step from 1.0');
  });

  test.each([
    ['only keeps the culprit out', { web: { '1.0': ['lib'], 1.2: ['lib<2'] } }],
    ['fails alike', { web: { '1.0': ['lib'], 1.1: ['lib'] } }],
    ['breaks another test', { tests: { [TEST]: { fault }, 'test_a.py::test_more': { fault: from('web', '1.1') } } }],
    [
      'makes a test skip',
      { tests: { [TEST]: { fault }, 'test_a.py::test_more': { fault: from('web', '1.1', 'SKIP') } } },
    ],
  ])('a newer caller that %s is not offered', async (_, spec) => {
    expect(culpritOf(await check(withWeb('web==1.0', spec)))).toMatchObject({ pin: 'lib<2.0', upgrade: undefined });
  });

  test('where another package caps the caller, that one is upgraded', async () => {
    const packages = {
      api: { '1.0': ['web<1.1'], 1.1: ['web<1.2'], 1.2: ['web'] },
      web: releasesOfWeb,
      ...packagesNamed('lib'),
    };
    expect(culpritOf(await check(withWeb('api==1.0', { packages }))).upgrade).toEqual(['api>=1.2']);
  });

  test('advance takes a caller that the manifest allows and the resolver did not choose', async () => {
    const packages = { ...packagesNamed('other', 'lib'), web: { '1.0': ['lib'], 1.2: ['lib', 'other<2'] } };
    const report = await advance(withWeb('web', { packages, requirements: ['other', 'web'] }));
    expect(versionsOf(report.snapshot.packages)).toEqual({ lib: '2.0', other: '1.1', web: '1.2' });
    expect(culpritOf(report)).toBeUndefined();
    expect(report.findings.find(({ subject }) => subject === 'web').summary).toBe(
      'web 1.0 fails with lib 2.0, and 1.2 does not.',
    );
    expect(
      nextPlan({ held: {}, pins: [] }, [
        { ...report, advance: 'failed', findings: report.findings.map((item) => ({ ...item, excused: true })) },
      ]),
    ).toEqual({
      held: { default: { web: '1.2' } },
      pins: ['web>=1.2'],
    });
  });

  test('where the manifest forbids it, advance holds the culprit, and its issue has the lines and the upgrade', async () => {
    const report = await advance(withWeb('web==1.0'));
    expect(versionsOf(report.snapshot.packages)).toEqual({ lib: '1.1', web: '1.0' });
    expect(report.text).toMatch(/lib is held back at 1.1[^]*- It fails in web, at `web\/__init__.py:2`[^]*`web==1.2`/);
  });

  test.each([
    ['', '1.2', '>=1.2'],
    ['>=1,<3', '1.2', '>=1.2,<3'],
    ['~=1.0', '2.1', '>=2.1,<3'],
    ['==0.4.*', '0.6.1', '>=0.6.1,<0.7'],
  ])('the range %j becomes one from %s: %s', (specifier, version, range) => {
    expect(upgradedRange([{ specifier }], version)).toBe(range);
  });
});

describe('before it breaks', () => {
  const TEXT = 'FAST is deprecated and will be removed in 3.0. Use QUICK instead.';
  const TEMPLATE =
    'def deprecate(name, new):\n  warn(f"{name} is deprecated and will be "\n  f"removed in 3.0. Use {new} instead.")\n';
  const WARNS = `${TEMPLATE}${'\n'.repeat(9)}deprecate("FAST", "QUICK")`;
  const atOwnLine = {
    text: TEXT,
    place: ['app.py', 2],
    frames: raisedIn('', 'test_a.py', 'app.py', installed('lib')).frames,
  };
  async function told(texts, warning = atOwnLine) {
    const world = aWorld({
      code,
      warnings: [warning, warning],
      sources: (name, version) => ({ [`${name}/__init__.py`]: texts[version] ?? '' }),
    });
    const { findings, passed } = await advance(world);
    expect({ passed, runs: world.cost.runs }).toEqual({ passed: true, runs: 1 });
    return findings.filter(({ rule }) => rule === 'deprecation-new');
  }

  test('a new warning is told once, with its line and the release that brought it', async () => {
    expect(await told({ '1.0': TEMPLATE, 1.1: WARNS, '2.0': WARNS })).toMatchObject([
      {
        subject: 'lib',
        severity: 'info',
        location: { file: 'app.py', line: 2 },
        message: `lib 1.1 brings a deprecation warning at \`app.py:2\`: “${TEXT}”`,
      },
    ]);
  });

  test("one that the baseline's release has is not told again, however its source is laid out", async () => {
    expect(await told({ '1.0': `warn("${TEXT}")`, 1.1: WARNS, '2.0': WARNS })).toEqual([]);
  });

  test('one whose words the earlier release has in other warnings is new all the same', async () => {
    const others = 'warn("SLOW is deprecated and will be removed in 3.0. Use FAST or QUICK instead.")';
    expect(await told({ '1.0': others, 1.1: others, '2.0': `${others}\nwarn("${TEXT}")` })).toHaveLength(1);
  });

  test("one at a dependency's line is not the project's", async () => {
    const frames = raisedIn('', 'app.py', installed('other'), installed('lib')).frames;
    expect(await told({ '1.0': '#', '2.0': WARNS }, { text: TEXT, place: frames[1], frames })).toEqual([]);
  });

  test("one that Python or the project itself raises is no release's", async () => {
    const warning = {
      text: 'utcnow is deprecated, and scheduled for removal',
      place: ['app.py', 1],
      frames: [['app.py', 1]],
    };
    expect(await told({ '1.0': '#', '2.0': WARNS }, warning)).toEqual([]);
  });
});
