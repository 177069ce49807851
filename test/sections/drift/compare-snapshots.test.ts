import { describe, expect, test } from '@jest/globals';
import { finding } from '../../../src/report/finding.js';
import { applyPolicy } from '../../../src/report/policy.js';
import { compareSnapshots } from '../../../src/sections/drift/compare-snapshots.js';
import { anUpgrade, aSnapshot, brief } from '../../support/builders.js';

const compare = (before, after) =>
  brief(compareSnapshots(aSnapshot(before), aSnapshot(after), { calendarVersions: ['House_*'] }).findings);

test.each([
  ['werkzeug', '2.3.7', '3.0.0', 'critical package-upgraded'],
  ['demo', '5.0', '1!5.1', 'critical package-upgraded'],
  ['demo', '0.9', '1.0', 'critical package-upgraded'],
  ['httpx', '0.27.2', '0.28.0', 'major package-upgraded'],
  ['httpx', '0.27.0', '0.27.2', 'minor package-upgraded'],
  ['click', '8.1.8', '8.2.0', 'minor package-upgraded'],
  ['demo', '1.0', '1.1rc1', 'major package-upgraded'],
  ['demo', '1.0', '2.0rc1', 'critical package-upgraded'],
  ['demo', '1.1b1', '1.1rc1', 'minor package-upgraded'],
  ['certifi', '2024.8.30', '2025.1.31', 'minor package-upgraded'],
  ['pdfminer-six', '20231228', '20240706', 'minor package-upgraded'],
  ['pip', '24.3.1', '25.0', 'minor package-upgraded'],
  ['house-style', '24.1', '25.1', 'minor package-upgraded'],
  ['cattrs', '1.10.0', '22.1.0', 'critical package-upgraded'],
  ['setuptools', '69.5.1', '70.0.0', 'critical package-upgraded'],
  ['demo', '1.2', '1.1', 'major package-downgraded'],
  ['demo', '2.0', '1.9', 'critical package-downgraded'],
  ['pytz', '2025.1', '2024.2', 'major package-downgraded'],
  ['torch', '2.1.1+cpu', '2.1.1+cu121', 'major package-changed'],
  ['torch', '2.1.0+cpu', '2.1.1+cu121', 'major package-changed'],
  ['demo', '0.23ubuntu1', '0.23ubuntu2', 'major package-changed'],
  ['demo', '1.0', '1.0.0', undefined],
  ['demo', '0.23ubuntu1', '0.23ubuntu1', undefined],
])('%s from %s to %s is %s', (name, before, after, expected) => {
  const found = compare({ packages: { [name]: { version: before } } }, { packages: { [name]: { version: after } } });
  expect(found).toEqual(expected ? [`${expected} ${name}`] : []);
});

const python = (changes) => ({ python: { ...aSnapshot().python, ...changes } });
const platform = (changes) => ({ platform: { ...aSnapshot().platform, ...changes } });
const from = (source) => ({ packages: { demo: { version: '1', source } } });

test.each([
  [{}, python({ version: '3.11.9' }), ['minor python-changed python']],
  [{}, python({ version: '3.12.0' }), ['major python-changed python']],
  [{}, python({ implementation: 'pypy' }), ['critical python-changed python']],
  [{}, python({ freeThreaded: true }), ['critical python-changed python']],
  [{}, platform({ release: '26.04' }), ['major platform-changed distribution']],
  [{}, platform({ libc: 'musl' }), ['critical platform-changed libc']],
  [{}, platform({ architecture: 'arm64' }), ['critical platform-changed architecture']],
  [{}, platform({ os: 'macos', distribution: 'macos' }), ['critical platform-changed os']],
  [{}, from(), ['minor package-added demo']],
  [from(), {}, ['major package-removed demo']],
  [from(), from({ type: 'url', location: 'https://files.example/a.whl' }), ['major package-source-changed demo']],
  [from({ type: 'vcs', commit: 'aaa' }), from({ type: 'vcs', commit: 'bbb' }), ['major package-source-changed demo']],
  [from({ type: 'vcs', commit: 'aaa', location: 'ssh' }), from({ type: 'vcs', commit: 'aaa', location: 'https' }), []],
  [{ startupHooks: [{ file: 'a-1.pth', digest: 'x' }] }, { startupHooks: [{ file: 'a-2.pth', digest: 'x' }] }, []],
  [{ importPath: ['a', 'b'] }, { importPath: ['b', 'a'] }, ['minor import-path-changed sys.path']],
])('from %j to %j gives %j', (before, after, expected) => {
  expect(compare(before, after)).toEqual(expected);
});

describe('the policy', () => {
  const apply = (findings, policy) =>
    brief(applyPolicy(findings, { only: [], ignore: [], overrides: [], ...policy }, '2027-03-01'));

  test('ignores packages in any spelling, and variables only as written', () => {
    const findings = [anUpgrade('zope-interface'), anUpgrade('types-six'), finding('variable-changed', 'tz', '')];
    expect(apply(findings, { ignore: ['Zope.Interface', 'types_*', 'TZ'] })).toEqual(['minor variable-changed tz']);
  });

  test('lets the last matching override win', () => {
    const overrides = [
      { subject: 'boto*', severity: 'info' },
      { subject: 'botocore', severity: 'none' },
      { rule: 'package-removed', severity: 'critical' },
    ];
    expect(apply([anUpgrade('boto3'), anUpgrade('botocore')], { overrides })).toEqual(['info package-upgraded boto3']);
  });

  test('applies an override through its last day, and reports it after that', () => {
    const until = (date) => apply([anUpgrade('a')], { overrides: [{ subject: 'a', severity: 'none', until: date }] });
    expect(until('2027-03-01')).toEqual([]);
    expect(until('2027-02-28')).toEqual(['critical package-upgraded a', 'info override-expired a']);
  });
});
