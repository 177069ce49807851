import { expect, test } from '@jest/globals';
import { unifiedPatch } from '../../src/io/patch.js';
import { finding } from '../../src/report/finding.js';
import { render } from '../../src/report/formats/format-table.js';
import { mergeReports } from '../../src/report/merge-reports.js';
import { splitReport } from '../../src/report/report.js';
import { anUpgrade, aReport } from '../support/builders.js';

const RULES = { environment: 'all', only: [], ignore: [] };
const merged = (reports, rules = {}) =>
  mergeReports(
    reports.map((report, i) => ({ report, file: `out/${i}.json` })),
    { ...RULES, ...rules },
  );

test('a change appears once, with the environments that have it, and splits into them again', () => {
  const report = merged([
    aReport([anUpgrade('a'), anUpgrade('b', 'minor')], { environment: 'linux' }),
    aReport([anUpgrade('a')], { environment: 'macos' }),
    aReport([], { environment: 'windows' }),
  ]);
  expect(report.findings.map(({ subject, environments }) => [subject, environments])).toEqual([
    ['a', ['linux', 'macos']],
    ['b', ['linux']],
  ]);
  expect(splitReport(report).map(({ report: part }) => part.findings.length)).toEqual([2, 1, 0]);
  expect(render(report, 'markdown')).toMatch(/critical drift in 2 of 3 environments[^]*1 of 3 environments pass/);
});

test('a finding about the merged report itself holds for all environments', () => {
  const report = merged([aReport([], { environment: 'linux' }), aReport([], { environment: 'macos' })]);
  const findings = [finding('publish-failed', 'pull request', 'There is no token.')];
  expect(render({ ...report, findings, severity: 'major', passed: false }, 'text')).toContain(
    'opened in 2 environments',
  );
});

test('the verdict is worked out again, whatever a report claims', () => {
  const claimed = aReport([anUpgrade('a', 'major')], { passed: true, failOn: 'never', severity: 'none' });
  expect(merged([claimed])).toMatchObject({ passed: false, severity: 'major' });
  expect([{ failOn: 'critical' }, { ignore: ['A'] }].map((rules) => merged([claimed], rules).passed)).toEqual([
    true,
    true,
  ]);
});

test('machines that share a name are told apart by their files, and projects by their folders', () => {
  expect(merged([aReport([]), aReport([])]).parts.map(({ name }) => name)).toEqual(['default (0)', 'default (1)']);
  const stale = finding('lock-stale', 'uv.lock', 'Stale.', { location: { file: 'uv.lock' } });
  const { findings } = merged(['api', 'web'].map((project) => aReport([stale], { project })));
  expect(findings.map(({ location }) => location.file)).toEqual(['api/uv.lock', 'web/uv.lock']);
});

test.each([
  ['.pyguard/default.json', '{\n}\n', true],
  ['.pyguard/default.json', 'rm -rf /\n', false],
  ['package.json', '{\n}\n', false],
])('a patch for %s with %j is passed on: %s', (file, content, isKept) => {
  const baseline = { file, patch: unifiedPatch(file, undefined, content) };
  expect(merged([aReport([], { baseline })]).parts[0].baseline).toEqual(isKept ? baseline : { file });
});
