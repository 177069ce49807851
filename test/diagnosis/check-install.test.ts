import { checkInstall } from '../../src/diagnosis/checker/check-install.js';

const WORKS = { python: '/trial/bin/python' };
const breaks = (error, broken = 'native') => ({ fault: { kind: 'build', name: broken }, error });
const PASSED = { passed: true, output: [], processes: [], sessions: [] };

/** The search claims that `builder` 3.0 and 3.1 break the build of `native`, and that 2.1 does not. */
function check({ installs = {}, ...changes } = {}) {
  const build = { name: 'native', earlier: '2.0', newest: '3.1', role: 'build-dependency' };
  const all = { '2.0': WORKS, '2.1': WORKS, '3.0': breaks('its own error'), '3.1': breaks('a later one'), ...installs };
  return checkInstall({
    claims: {
      name: 'builder',
      pin: 'builder<3.0',
      build,
      fault: { kind: 'build', name: 'native' },
      lastGood: '2.1',
      next: '3.0',
    },
    installs: new Map(Object.entries(all)),
    underPin: WORKS,
    run: PASSED,
    ...changes,
  });
}

test('the first bad release is shown with its own error', () => {
  expect(check()).toMatchObject({
    culprits: [{ name: 'builder', good: '2.1', bad: '3.0', untried: [], error: { text: 'its own error' } }],
    fix: { state: 'tested' },
  });
});

test.each([
  ['the newest release was never tried', { '3.1': undefined }],
  ['the newest release works on a second try', { '3.1': WORKS }],
  ['another package fails to build with the newest release', { '3.1': breaks('error', 'other') }],
  ['the release that the pin admits was never tried', { '2.1': undefined }],
  ['the earlier release fails too', { '2.0': breaks('error') }],
])('there is no culprit where %s', (_, installs) => {
  expect(check({ installs })).toBeUndefined();
});

test('a release that could not be tried is not called the first bad one', () => {
  expect(check({ installs: { '3.0': undefined } }).culprits).toMatchObject([{ bad: '3.1', untried: undefined }]);
});

test.each([
  ['the install fails further on', { underPin: breaks('error', 'other'), run: undefined }, 'not-enough'],
  ['time ran out', { underPin: {}, run: undefined }, 'not-run'],
  ['the command fails', { run: { ...PASSED, passed: false } }, 'not-enough'],
  ['the command hides a failed test', { run: { ...PASSED, output: ['1 failed, 2 passed in 0.10s'] } }, 'not-enough'],
])('the pin is not called tested where %s', (_, changes, state) => {
  expect(check(changes).fix.state).toBe(state);
});
