// The sentences for what a made-up world does not bring about by itself.
import { expect, test } from '@jest/globals';
import { isHarmlessWithPassingTests } from '../../src/diagnosis/harmless-changes.js';
import { hollowPass, ranElsewhere } from '../../src/diagnosis/no-evidence.js';
import { withoutSearch } from '../../src/diagnosis/verdict.js';
import { refusalFinding } from '../../src/wording/advance-findings.js';
import { culpritFindings } from '../../src/wording/culprit-findings.js';
import { failureFindings } from '../../src/wording/failure-findings.js';
import { explainObstacle } from '../../src/wording/obstacles.js';
import { describeTestFailure } from '../../src/report/formats/test-verdict.js';
import { masked } from '../../src/wording/test-report.js';
import { aSnapshot, anUpgrade } from '../support/builders.js';

const FAILURE = { id: 'test_a.py::test_app', kind: 'test', seconds: 0 };
const anError = (text) => ({ type: text.replace(/:.*/, ''), text, details: [], context: [] });
const FACTS = {
  command: 'pytest',
  quoteId: (id) => id,
  scope: { project: '.', environment: 'default' },
  project: { manifests: [], locks: [] },
  files: { folder: '/project', name: (path) => path, text: () => undefined },
  places: { declarationsOf: () => ({ all: [], surest: [] }), isRead: () => true },
  present: aSnapshot({ packages: { lib: { version: '2.0' } } }),
  changes: [anUpgrade('lib')],
  leftBehind: () => ['app.db'],
};
const wordsOf = ({ message, fix = '' }) => `${message} ${fix}`;

test.each([
  [
    { cause: 'outage', detail: 'the index answered HTTP 500' },
    'could not be fetched, since the index answered HTTP 500.',
  ],
  [{ cause: 'set-up', detail: 'found neither uv nor pip.' }, 'Found neither uv nor pip.'],
  [{ cause: 'out-of-time', limit: '5m', when: 'too-little' }, '`bisect-timeout` of 5m left no time'],
  [{ cause: 'out-of-time', limit: '5m', when: 'fetching' }, 'The index did not answer'],
  [{ cause: 'escaped', python: '.tox/bin/python' }, 'the tests ran in `.tox/bin/python`'],
  [{ cause: 'escaped' }, 'a Python that PyGuard cannot follow'],
  [{ cause: 'reinstalls' }, "installs over the trial's packages"],
  [{ cause: 'unavailable', name: 'lib', version: '2.dev1', why: 'nightly' }, 'lib 2.dev1 is a nightly build'],
  [{ cause: 'unavailable', name: 'lib', why: 'no-source' }, 'No index or URL is known to have lib.'],
  [{ cause: 'unavailable', name: 'lib', version: '1+cpu', why: 'local-version' }, 'lib 1+cpu is on no index'],
  [
    { cause: 'unavailable', name: 'lib', version: '1', why: 'does-not-install', detail: 'No wheel.' },
    'lib 1 cannot be fetched. No wheel.',
  ],
])('the obstacle %j is named', (obstacle, words) => {
  expect(explainObstacle(obstacle).reason).toContain(words);
});

test.each([
  [
    { kind: 'not-reproduced', error: anError('OSError: exists') },
    'it fails with `OSError: exists`. The runs have left `app.db`',
  ],
  [{ kind: 'damaged', names: ['lib'] }, 'files of lib are missing'],
  [{ kind: 'too-short' }, 'It hangs there too, or the time limit is too short.'],
  [
    { kind: 'untried', tried: [], untried: ['lib'], obstacles: [] },
    'No trial can take back the change of lib (1.0 to 2.0).',
  ],
  [{ kind: 'outside-inputs', inputs: [{ kind: 'server', name: '8000' }] }, 'that run uses a server on port 8000'],
  [{ kind: 'elsewhere', python: 'a', inspected: 'b' }, 'ran in `a`, and not in the inspected `b`'],
  [{ kind: 'install', result: 'not-tried' }, 'set `build-sdists`'],
  [{ kind: 'install', result: 'works' }, 'install well now'],
  [{ kind: 'install', result: 'fails', error: 'no set fits' }, 'The install fails with `no set fits`.'],
  [
    { kind: 'install', result: 'fails', error: 'no gcc', release: 'lib==2.0' },
    '`lib==2.0` fails to build with `no gcc`',
  ],
])('the doubt %j says what is known', (doubt, words) => {
  expect(wordsOf(failureFindings(withoutSearch([FAILURE], doubt, {}), undefined, FACTS)[0])).toContain(words);
});

test.each([
  ['ConnectionRefusedError: refused', 'could not reach a service'],
  ["ModuleNotFoundError: No module named 'absent'", '`absent` is not installed'],
  ['KeyError: 1', 'pyguard bisect --since 7d --test pytest'],
])('without a baseline, %s has its own next step', (text, words) => {
  const verdict = withoutSearch([{ ...FAILURE, error: anError(text) }], { kind: 'no-baseline' }, {});
  expect(failureFindings(verdict, undefined, FACTS)[0].fix).toContain(words);
});

const python = { rule: 'python-changed', section: 'python', subject: 'python', before: '3.12.1', after: '3.12.2' };
const build = (role) => ({ build: { name: 'native', version: '1.0', earlier: '1.0', newest: '2.0', role } });

test.each([
  ['a test tool that no file names', {}, 'Add `lib<2.0` to the command that installs lib.'],
  [
    'releases that could not be tried',
    { untried: ['1.1'] },
    'It passes with 1.0 and not with 2.0, and 1.1 could not be tried.',
  ],
  ['after yanked releases', { yanked: ['1.1', '1.2'] }, 'The yanked 1.1 and 1.2 in between do not count.'],
  ['a variable', { factor: 'variable', name: 'TZ', pin: undefined }, 'The change of `TZ` from'],
  ['the bringer of others', { brings: ['new'], drops: ['old'] }, 'lib 2.0 brought new. lib 2.0 no longer brings old.'],
  [
    'tied to its core',
    { takesAlong: ['core'], partners: ['other'] },
    'with core. It fails only together with the change',
  ],
  ['a patch release of Python', { factor: 'interpreter', name: 'python', good: '3.11.2' }, "python-version: '3.11.2'`"],
  ['a minor release of Python', { factor: 'interpreter', name: 'python', good: '3.10.4' }, "python-version: '3.10'`"],
  ['a build dependency', build('build-dependency'), 'with release 2.0 of its build dependency lib'],
  ['a release that forces another back', build('forces-back'), 'lib 2.0 makes the resolver go back to native 1.0'],
])('a culprit that is %s is worded so', (_, more, words) => {
  const lists = { heldBeside: [], brings: [], drops: [], takesAlong: [], partners: [], companions: [], untried: [] };
  const culprit = {
    factor: 'package',
    name: 'lib',
    pin: 'lib<2.0',
    good: '1.0',
    bad: '2.0',
    witness: { failure: FAILURE, scope: {} },
    ...lists,
    ...more,
  };
  const verdict = { ...withoutSearch([], { kind: 'open' }, {}), culprits: [culprit] };
  expect(wordsOf(culpritFindings(verdict, { ...FACTS, changes: [...FACTS.changes, python] })[0])).toContain(words);
});

test.each([
  [{ kind: 'in-lock', file: 'uv.lock' }, 'has to be held back in `uv.lock`'],
  [{ kind: 'failed-install' }, 'since the install failed.'],
  [
    { kind: 'not-installed', pins: ['lib<2'], obstacle: { cause: 'conflict', detail: 'app needs 2' } },
    'do not resolve with `lib<2`: app needs 2.',
  ],
])('advance says why it refuses: %j', (refusal, words) => {
  expect(refusalFinding(refusal, FACTS).message).toContain(words);
});

test.each([
  ['1 failed, 2 passed in 1s', { kind: 'failure-ignored', failed: 1 }],
  ['2 skipped in 1s', { kind: 'no-test', areSkipped: true }],
  ['2 passed in 1s', undefined],
])('a command that exits with 0 after "%s" gives %j', (line, expected) => {
  expect(hollowPass({ passed: true, sessions: [], output: [line] })).toEqual(expected);
});

const fromGit = (location) => ({ packages: { tool: { source: { type: 'vcs', location } } } });

test.each([
  ['python-changed', 'python', { python: { implementation: 'cpython', version: '3.11.9' } }, true],
  ['python-changed', 'python', { python: { implementation: 'cpython', version: '3.12.0' } }, false],
  ['platform-changed', 'distribution', {}, true],
  ['platform-changed', 'architecture', {}, false],
  ['package-source-changed', 'tool', fromGit('https://git.example/tool'), true],
  ['package-source-changed', 'tool', fromGit('https://git.example/fork'), false],
  ['startup-hook-added', 'a.pth', { startupHooks: [{ file: 'a.pth', digest: 'unknown' }] }, false],
])('with passing tests, %s of %s to %j is harmless: %s', (rule, subject, present, expected) => {
  const baseline = aSnapshot(fromGit('https://git.example/tool'));
  expect(isHarmlessWithPassingTests({ rule, subject, via: ['coverage'] }, baseline, aSnapshot(present))).toBe(expected);
});

test.each([
  [{ state: 'not-run', obstacle: { cause: 'reinstalls' } }, 'has not run to its end with `lib<2.0`.'],
  [{ state: 'not-enough' }, 'still fails with `lib<2.0`.'],
  [{ state: 'skips', tests: [FAILURE] }, 'is skipped, which runs now.'],
  [{ state: 'breaks', tests: [{ ...FAILURE, error: anError('KeyError: 1') }] }, 'The error there is `KeyError: 1`.'],
])('a fix in the state %j is not passed off as tested', (fix, words) => {
  const verdict = { ...withoutSearch([], { kind: 'open' }, {}), culprits: [{ name: 'lib', pin: 'lib<2.0' }], fix };
  expect(failureFindings(verdict, undefined, FACTS)[0].message).toContain(words);
});

test.each([
  [{ since: '2025-01-01' }, 'also fails with the packages of 2025-01-01.'],
  [{ daysUnchanged: 3, changes: [python] }, 'committed, 3 days ago. What else differs from the baseline: python.'],
  [{ daysUnchanged: 0 }, 'committed, today.'],
  [{ changes: [{ rule: 'package-added', cause: 'declared', subject: 'new' }] }, 'packages and the newly added new.'],
])("a failure with the baseline's packages has their error, and says what is known with %j", (facts, words) => {
  const failure = { ...FAILURE, error: anError('TypeError: of a culprit') };
  const failures = [{ failure, blame: 'code', hasChanges: true, error: anError('KeyError: its own') }];
  const verdict = { ...withoutSearch([], { kind: 'open' }, {}), failures };
  expect(failureFindings(verdict, undefined, { ...FACTS, ...facts })).toMatchObject([
    { message: expect.stringContaining(words), error: 'KeyError: its own' },
  ]);
});

test('a headline gives no total where files do not load, and does not count their tests twice', () => {
  const failures = [{ id: 'a.py', file: true }, { id: 'a.py::test_a' }, { id: 'b.py::test_b' }];
  const counts = { passed: 0, skipped: 0, failed: 3 };
  const report = { findings: [], test: { counts, failures: failures.map((item) => ({ ...item, blame: 'flaky' })) } };
  expect(describeTestFailure(report)).toBe('1 test file and 1 test fail by chance');
});

test('a secret is masked in all that a test report quotes', () => {
  const item = {
    rule: 'culprit',
    section: 'packages',
    message: 'key',
    error: 'key',
    details: ['key'],
    reproduce: 'key',
  };
  const summary = { failures: [{ id: 'test[key]' }] };
  const report = { summary, findings: [item], pinned: [{ ...item, error: undefined }], skipped: [{ reason: 'key' }] };
  expect(JSON.stringify(masked(report, (text) => text.replaceAll('key', '***')))).not.toContain('key');
});

test.each([
  ['a session in another Python', { sessions: [{ process: { prefix: '/other', executable: '/other/python' } }] }, true],
  ['a session in the inspected one', { sessions: [{ process: { prefix: '/inspected' } }] }, false],
  ['a script in another Python', { processes: [{ prefix: '/other', executable: '/other/python' }] }, true],
  ['a script that uses both', { processes: [{ prefix: '/inspected' }, { prefix: '/other' }] }, false],
])('whether the tests ran elsewhere is known for %s', (_, run, expected) => {
  const environment = {
    prefix: '/inspected',
    executable: '/inspected/python',
    distributions: new Map([['pytest', {}]]),
  };
  const found = ranElsewhere({ passed: true, sessions: [], processes: [], ...run }, { environment, variables: {} });
  expect(found?.kind === 'elsewhere').toBe(expected);
});
