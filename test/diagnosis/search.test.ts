// The decisions of the search, each in the smallest made-up world that calls for it.
import { describe, expect, test } from '@jest/globals';
import { CHANCE_OF_FALSE_CULPRIT } from '../../src/diagnosis/checker/check-culprit.js';
import { seededRandom } from '../support/seeded-random.js';
import { advance, check } from '../support/worlds/commands.js';
import { aWorld, from, packagesNamed, TEST } from '../support/worlds/small-world.js';
import { versionsOf } from '../support/worlds/world.js';

const culpritsOf = ({ findings }) => findings.filter(({ rule }) => rule === 'culprit');
const pinsOf = (report) => culpritsOf(report).map(({ pin }) => pin);
const plain = (...versions) => Object.fromEntries(versions.map((version) => [version, []]));

describe('the fewest and loosest pins', () => {
  test.each([
    ['two dependencies', ['one', 'two'], { text: 'ImportError: old lib', origin: 'lib/core.py' }],
    ['one dependency, and the very same error', ['one'], 'ImportError: gone'],
  ])('where the old release breaks with %s, a release in between is found', async (_, names, ofOldRelease) => {
    const newer = names.map((name) => `${name}>=2`);
    const world = aWorld({
      packages: {
        lib: { '1.0': names, '2.0': newer, '2.1': newer },
        one: plain('1.0', '2.0'),
        two: plain('1.0', '2.0'),
      },
      requirements: ['lib'],
      fault: (v) =>
        v.lib === '1.0' && names.some((name) => v[name] === '2.0')
          ? ofOldRelease
          : from('lib', '2.1', 'ImportError: gone')(v),
    });
    expect(culpritsOf(await check(world))).toMatchObject([{ pin: 'lib<2.1', error: 'ImportError: gone' }]);
  });

  test('where the release before the breaking one fails another test, the pin keeps both out', async () => {
    const world = aWorld({
      packages: { lib: plain('1.0', '1.1', '1.2', '1.3') },
      tests: {
        'test_a.py::test_now': { fault: from('lib', '1.3') },
        'test_a.py::test_earlier': { fault: (v) => (v.lib === '1.2' ? 'ValueError: mended later' : undefined) },
      },
    });
    const [culprit, ...others] = culpritsOf(await check(world));
    expect([culprit.pin, culprit.untested, others]).toEqual(['lib<1.2', undefined, []]);
    expect(culprit.message).toMatch(/^lib 1.0 → 1.2 breaks `\S+test_earlier`.* mends that, but breaks `\S+test_now`/);
  });

  test('a test that passes with an earlier release of the culprit shows no partner', async () => {
    const world = aWorld({
      packages: { lib: plain('1.0', '1.1', '2.0'), other: plain('1.0', '2.0') },
      fault: (v) => from('lib', '2.0', 'AssertionError: one')(v) ?? from('other', '2.0', 'AssertionError: two')(v),
    });
    const culprits = culpritsOf(await check(world));
    expect(culprits.map(({ pin }) => pin).sort()).toEqual(['lib<2.0', 'other<2.0']);
    expect(culprits.map(({ message }) => message).join()).not.toContain('only together');
  });

  test('the command for the maintainers installs every release with which the failure was seen', async () => {
    const world = aWorld({
      packages: { lib: plain('1.0', '2.0'), other: { '1.0': ['lib'], '2.0': ['lib>=2'] } },
      tests: { [TEST]: { fault: from('lib', '2.0', 'AssertionError: hidden') } },
      loadFault: (_, v) => (v.other === '2.0' ? 'ImportError: shown' : undefined),
    });
    const culprits = culpritsOf(await check(world));
    expect(culprits).toMatchObject([{ pin: 'lib<2.0', reproduce: expect.stringContaining('lib==2.0 other==1.0') }]);
    expect(culprits[0].message).toMatch(/fails with `ImportError: shown`.* Its pin also holds other at 1.0/);
  });

  test('a plugin that only has to go back with the culprit gets no pin', async () => {
    const world = aWorld({
      packages: {
        lib: plain('1.0', '2.0'),
        other: { '1.0': ['lib'], '1.1': ['lib'], '1.2': ['lib'], '2.0': ['lib>=2'] },
      },
      fault: (v) =>
        v.lib === '2.0' ? `ImportError: ${v.other < '1.2' ? 'in the plugin' : 'in the project'}` : undefined,
    });
    expect(pinsOf(await check(world))).toEqual(['lib<2.0']);
  });

  test("a release that breaks only the baseline's plugin gets no pin", async () => {
    const world = aWorld({
      packages: { lib: plain('1.0', '1.1'), other: { '1.0': ['lib'], '1.1': ['lib'], '1.2': ['lib'] } },
      fault: (v) => (v.lib === '1.1' && v.other === '1.0' ? 'TypeError: in lib' : from('other', '1.2')(v)),
    });
    expect(pinsOf(await check(world))).toEqual(['other<1.2']);
  });

  test('a pin that the test file needs to load under another is found in runs that do not grow with the tests', async () => {
    const withTests = (count) =>
      aWorld({
        packages: { lib: plain('1.0', '2.0'), other: plain('1.0', '2.0') },
        tests: Object.fromEntries(
          Array.from({ length: count }, (_, i) => [`test_a.py::test_${i}`, { fault: from('lib', '2.0') }]),
        ),
        loadFault: (_, v) => (v.lib === '1.0' && v.other === '2.0' ? 'ValueError: size changed' : undefined),
      });
    const [few, many] = [await check(withTests(2)), await check(withTests(40))];
    expect(pinsOf(many)).toEqual(['lib<2.0', 'other<2.0']);
    expect(many.test).toMatchObject({ blame: 'dependencies', runs: few.test.runs });
  });

  test('a package that takes its core along is pinned alone, by halving', async () => {
    const versions = Array.from({ length: 27 }, (_, i) => `2.${i}`);
    const world = aWorld({
      packages: {
        core: plain(...versions),
        model: Object.fromEntries(versions.map((version) => [version, [`core==${version}`]])),
      },
      requirements: ['model'],
      fault: from('model', '2.9', 'SchemaError: in core'),
    });
    expect(culpritsOf(await check(world))).toMatchObject([
      { pin: 'model<2.9', message: expect.stringContaining('together with core') },
    ]);
    expect(new Set(world.history.map(({ setup }) => setup.packages.model.version)).size).toBeLessThanOrEqual(8);
  });

  test('where the project pins both, the fix changes both', async () => {
    const world = aWorld({
      packages: { core: plain('1.0', '2.0'), model: { '1.0': ['core==1.0'], '2.0': ['core==2.0'] } },
      requirements: ['model==2.0', 'core==2.0'],
      baseline: { core: '1.0', model: '1.0' },
      fault: from('model', '2.0'),
    });
    const [{ subject, fix }, ...others] = culpritsOf(await check(world));
    expect([subject, others]).toEqual(['model', []]);
    expect(fix).toMatch(/`model==2.0` to `model==1.0`.*`core==2.0` to `core==1.0`/);
  });

  test('the first bad release is shown with its own error', async () => {
    const world = aWorld({
      fault: (v) => from('lib', '2.0', 'KeyError: later')(v) ?? from('lib', '1.1', 'OSError: first')(v),
    });
    expect(culpritsOf(await check(world))).toMatchObject([
      {
        firstBad: '1.1',
        error: 'OSError: first',
        message: expect.stringContaining('With 2.0, the error is `KeyError: later`'),
      },
    ]);
  });

  test('a fault that was mended long ago does not make the pin stricter', async () => {
    const world = aWorld({
      packages: { lib: plain('1.0', '1.1', '1.2', '1.3', '1.4', '1.5') },
      fault: (v) => (v.lib === '1.2' ? 'OSError: mended' : from('lib', '1.5')(v)),
    });
    expect(pinsOf(await check(world))).toEqual(['lib<1.5']);
  });

  test('two packages that work only with each other do not hide a third', async () => {
    const world = aWorld({
      packages: packagesNamed('array', 'culprit', 'frame'),
      fault: (v) => (v.array === v.frame ? from('culprit', '2.0')(v) : 'ValueError: size changed'),
    });
    expect(pinsOf(await check(world))).toEqual(['culprit<2.0']);
  });

  test('of two that fail only together, one is pinned and both are named', async () => {
    const world = aWorld({ fault: (v) => (v.other === '2.0' ? from('lib', '2.0')(v) : undefined) });
    expect(culpritsOf(await check(world))).toMatchObject([
      { pin: 'lib<2.0', message: expect.stringContaining('only together with the change of other') },
    ]);
  });

  test('a dependent that the culprit had kept back is tested at its newest release', async () => {
    const world = aWorld({
      packages: { lib: plain('1.0', '2.0'), other: { '1.0': ['lib'], '1.1': ['lib<2'] } },
      fault: from('lib', '2.0'),
    });
    expect(versionsOf((await check(world)).verdict.pinned.packages)).toEqual({ lib: '1.0', other: '1.1' });
  });

  test('where no trial can tell packages apart, the pin that worked is given without a culprit', async () => {
    const lockstep = { '1.0': ['core==1.0'], '2.0': ['core==2.0'] };
    const spec = { packages: { core: plain('1.0', '2.0'), one: lockstep, two: lockstep }, fault: from('two', '2.0') };
    const report = await check(aWorld(spec));
    expect([report.test.blame, culpritsOf(report)]).toEqual(['undecided', []]);
    expect(report.text).toMatch(/`pytest` has passed once with `(?:one|two)<2\.0`/);
    expect(await advance(aWorld(spec))).toMatchObject({ advance: 'moved', findings: [{ rule: 'held-back' }] });
  });
});

describe('each failure has its own blame', () => {
  test('a pin that breaks a passing test is no fix', async () => {
    const tests = {
      'test_a.py::test_old': { fault: from('lib', '1.1') },
      'test_a.py::test_new': { fault: (v) => (v.lib === '1.0' ? 'AttributeError: new' : undefined) },
    };
    const report = await check(aWorld({ tests }));
    expect(report.test.counts).toEqual({ passed: 1, failed: 1, skipped: 0 });
    expect(culpritsOf(report)).toMatchObject([{ subject: 'lib', pin: undefined, fix: undefined }]);
    expect(report.text).toContain('No pin works: with `lib<1.1`, `test_a.py::test_new` fails, which passes now.');
  });

  test('a test that fails alone with the baseline is given its context', async () => {
    const error = 'AssertionError: None != 1';
    const tests = {
      'test_a.py::test_write': {},
      'test_b.py::test_read': { needs: 'test_a.py::test_write', aloneError: error, fault: from('lib', '2.0', error) },
    };
    expect((await check(aWorld({ tests }))).test.failures).toMatchObject([
      { blame: 'dependencies', culprits: ['lib'] },
    ]);
  });

  test('errors that differ only in digits do not share a blame', async () => {
    const faultOf = (i) =>
      i % 10 === 3 ? () => `AssertionError: ${i} != 0` : from('lib', '2.0', `AssertionError: ${i} != 0`);
    const tests = Object.fromEntries(
      Array.from({ length: 21 }, (_, i) => [`test_a.py::test_${i}`, { fault: faultOf(i) }]),
    );
    const { failures } = (await check(aWorld({ tests }))).test;
    expect(failures.filter(({ blame }) => blame === 'code').map(({ id }) => id)).toEqual([
      'test_a.py::test_13',
      'test_a.py::test_3',
    ]);
    expect(failures.filter(({ blame }) => blame === 'dependencies')).toHaveLength(19);
  });

  test('with no package changed, a failed test runs again and the report says only that', async () => {
    const report = await check(aWorld({ baseline: { lib: '2.0', other: '2.0' }, fault: () => 'OSError: red' }));
    expect(report.test).toMatchObject({ blame: 'code', runs: 7 });
    expect(report.text).toContain('1 of 1 test fails with no package changed');
  });

  test('an unchanged repository is said to be so', async () => {
    const { text } = await check(aWorld({ fault: () => 'OSError: red', facts: { daysUnchanged: 3 } }));
    expect(text).toContain(
      "also fails with the baseline's packages. No tracked file has changed either since the baseline was committed, 3 days ago.",
    );
  });

  test('when time runs out, what has passed is told as an experiment', async () => {
    const report = await check(aWorld({ fault: from('lib', '2.0', 'KeyError: lib'), mostRuns: 5 }));
    expect([report.test.blame, culpritsOf(report)]).toEqual(['undecided', []]);
    expect(report.text).toContain('ran out. It has passed in a trial without the change of lib (1.0 to 2.0).');
  });
});

describe('skipped tests', () => {
  const tests = { [TEST]: {}, 'test_a.py::test_lost': { fault: from('lib', '2.0', 'SKIP') } };

  test('a release that makes one skip is not verified, and advance holds it back', async () => {
    const { findings } = await check(aWorld({ tests }));
    expect(findings.filter(({ verified }) => verified).map(({ subject }) => subject)).toEqual(['other']);
    expect(versionsOf((await advance(aWorld({ tests }))).snapshot.packages)).toEqual({ lib: '1.1', other: '2.0' });
  });

  test('where the earlier release is gone, nothing is verified and the build stays green', async () => {
    const report = await check(aWorld({ tests, gone: ['lib 1.0'] }));
    expect([report.passed, report.findings.filter(({ verified }) => verified)]).toEqual([true, []]);
    expect(report.skipped[0].reason).toContain('1 test was skipped, and it is not known whether that is new.');
  });
});

describe('what the runs cost', () => {
  test('any one culprit among 32 is known after at most 9 runs, and after 3 when the error points to it', async () => {
    const names = Array.from({ length: 32 }, (_, i) => `p${'abcdefgh'[i % 8]}${'abcd'[i >> 3]}`);
    for (const name of names) {
      const blind = await check(aWorld({ packages: packagesNamed(...names), fault: from(name, '2.0') }));
      expect(pinsOf(blind)).toEqual([`${name}<2.0`]);
      expect(blind.test.runsToCulprit).toBeLessThanOrEqual(9);
      const led = await check(
        aWorld({ packages: packagesNamed(...names), fault: from(name, '2.0', `KeyError: ${name}`) }),
      );
      expect(led.test.runsToCulprit).toBe(3);
    }
  });

  test('an error that the files explain needs no repeat', async () => {
    const fault = from('lib', '2.0', "ImportError: cannot import name 'route' from 'lib'");
    const sources = (name, version) => ({ [`${name}/__init__.py`]: version < '2' ? 'def route(): pass' : '' });
    expect((await check(aWorld({ fault, sources }))).test).toMatchObject({ blame: 'dependencies', runs: 5 });
    expect((await check(aWorld({ fault }))).test.runs).toBeGreaterThan(12);
  });

  test('many failures with one cause cost little more than two runs of the suite', async () => {
    const tests = Object.fromEntries(
      Array.from({ length: 200 }, (_, i) => [
        `test_${i % 4}.py::test_${i}`,
        { fault: i < 80 ? from('lib', '2.0') : undefined },
      ]),
    );
    const world = aWorld({ tests });
    expect((await check(world)).test.failures.filter(({ culprits }) => culprits.join() === 'lib')).toHaveLength(80);
    expect(world.cost.wholeRuns).toBe(2);
    expect(world.cost.tests).toBeLessThanOrEqual(2.2 * 200);
  });

  test.each([0.1, 0.5, 0.7])(
    'a slow test that fails at the rate %s with a missing attribute is hardly ever blamed on a package',
    async (rate) => {
      const random = seededRandom(20);
      const tests = {
        [TEST]: { seconds: 3, flaky: { rate, error: "AttributeError: module 'lib' has no attribute 'pool'" } },
      };
      const blames = [];
      for (let round = 0; round < 2000; round++) blames.push((await check(aWorld({ tests }, random))).test.blame);
      const count = (wanted) => blames.filter((blame) => blame === wanted).length;
      expect(count('dependencies')).toBeLessThanOrEqual(Math.ceil(2000 * CHANCE_OF_FALSE_CULPRIT));
      expect(count('flaky')).toBeGreaterThan(0.85 * blames.filter(Boolean).length);
    },
  );
});
