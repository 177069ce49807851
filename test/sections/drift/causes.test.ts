import { expect, test } from '@jest/globals';
import { pinAdvice } from '../../../src/project/pin-advice.js';
import { withCauses } from '../../../src/sections/drift/causes.js';
import { compareSnapshots } from '../../../src/sections/drift/compare-snapshots.js';
import { aSnapshot } from '../../support/builders.js';

/** `'name version declared locked -> requirement…'`, with `-` for a part that is absent. */
function side(...lines) {
  const list = (text) => (text && text !== '-' ? [text] : undefined);
  const entries = lines.map((line) => {
    const [head, edges] = line.split(' -> ');
    const [name, version, declared, locked] = head.split(' ');
    return [name, { version, declared: list(declared), locked: list(locked), requires: edges?.split(' ') }];
  });
  return aSnapshot({ packages: Object.fromEntries(entries) });
}

const explain = (before, after, circumstances = { requestedNow: () => ({}) }) =>
  withCauses(compareSnapshots(before, after, { calendarVersions: [] }).findings, before, after, circumstances);

test.each([
  ['a new release', ['web 1 ==1 -> lib>=1', 'lib 1'], ['web 1 ==1 -> lib>=1', 'lib 2'], { lib: 'upstream' }],
  ['a new pin', ['web 1 ==1'], ['web 2 ==2'], { web: 'declared' }],
  ['a lifted cap', ['web 1 <2'], ['web 2 *'], { web: 'declared' }],
  ['an edit that did not matter', ['web 2 >=1'], ['web 3 >=1.5'], { web: 'upstream' }],
  ['a version that the new pin does not give', ['web 1 ==1'], ['web 3 ==2'], { web: 'upstream' }],
  ['a relock', ['lib 1 - 1'], ['lib 2 - 2'], { lib: 'declared' }],
  ['an install that ignored the lock', ['lib 1 - 1'], ['lib 2 - 1'], { lib: 'upstream' }],
  [
    'what a pin forces, brings and drops, but not what it merely allows',
    ['web 1 ==1 -> forced<2 free>=1 gone', 'forced 1', 'free 1', 'gone 1'],
    ['web 2 ==2 -> forced>=2 free>=1 new', 'forced 2', 'free 2', 'new 1 -> deep', 'deep 1'],
    {
      web: 'declared',
      forced: 'transitive',
      free: 'upstream',
      gone: 'transitive',
      new: 'transitive',
      deep: 'transitive',
    },
  ],
  ['a new extra', ['web 1 *'], ['web 1 [async]* -> loop', 'loop 1'], { loop: 'transitive' }],
  ['a dropped requirement', ['web 1 * -> lib', 'lib 1'], [], { web: 'declared', lib: 'transitive' }],
  ['what a new release brings', ['web 1 *'], ['web 2 * -> lib', 'lib 1'], { web: 'upstream', lib: 'upstream' }],
  ["the image's pip", ['pip 24.0'], ['pip 25.0'], { pip: 'runner' }],
])('%s', (_, before, after, causes) => {
  expect(
    Object.fromEntries(explain(side(...before), side(...after)).map(({ subject, cause }) => [subject, cause])),
  ).toEqual(causes);
});

test('a backport that another Python no longer needs is the runner', () => {
  const after = { ...side('web 1 *'), python: { implementation: 'cpython', version: '3.12.1' } };
  expect(explain(side('web 1 * -> backport', 'backport 1'), after).map(({ cause }) => cause)).toEqual([
    'runner',
    'runner',
  ]);
});

test('a package that is gone though still declared is a surprise', () => {
  expect(explain(side('web 1 *'), side(), { requestedNow: () => ({ declared: ['*'] }) })).toMatchObject([
    { cause: 'upstream' },
  ]);
});

test.each([
  [{ file: 'uv.lock', pins: [], add: 'uv add' }, 'Run `uv add lib==1.0`.'],
  [{ file: 'poetry.lock', pins: [], add: 'poetry add' }, 'Run `poetry add lib==1.0`.'],
  [
    { file: 'uv.lock', sync: 'uv sync', pins: [{ name: 'lib', version: '1.0' }] },
    'Run `uv sync`: `uv.lock` pins `lib==1.0`.',
  ],
  [
    { file: 'base.txt', inputs: ['base.in'], relock: 'pip-compile base.in', pins: [] },
    'Add `lib==1.0` to `base.in` and run `pip-compile base.in`.',
  ],
])('the pin for %j is in the terms of its tool', (lock, advice) => {
  expect(pinAdvice({ manifests: [], locks: [{ ...lock, main: true }] }, 'lib', '1.0')).toBe(advice);
});

test("a direct requirement is explained by the project's own range, and two ranges are named apart", () => {
  const withOwn = (version) => {
    const { packages } = side('addon 1 - - -> lib>=0.5', `lib ${version}`);
    return aSnapshot({ packages: { ...packages, app: { own: true, requires: ['addon', 'lib>=1'] } } });
  };
  expect(explain(withOwn('1'), withOwn('2'))[0].message).toContain('the project allows `>=1`');

  const declaring = (version) => aSnapshot({ packages: { lib: { version, declared: [`==${version}`, '[more]>=1'] } } });
  expect(explain(declaring('1'), declaring('2'))[0].message).toContain('`lib==2` and `lib[more]>=1`');
});
