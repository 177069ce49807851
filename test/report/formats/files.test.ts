import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import Ajv from 'ajv';
import { ROOT } from '../../../scripts/tools.js';
import { FORMATS, render } from '../../../src/report/formats/format-table.js';
import { anUpgrade, aReport, aSnapshot } from '../../support/builders.js';

const MARKUP = '<img src=x onerror="document.title=1">&]]>\u0000';

const REPORT = aReport(
  [
    anUpgrade(MARKUP),
    anUpgrade('twice', 'minor'),
    anUpgrade('twice', 'minor', { location: { file: 'my reqs.txt', line: 3 } }),
  ],
  { project: 'api', skipped: [{ section: 'upstream', reason: 'The index is down.' }] },
);

test('SARIF passes its schema, with paths from the root of the repository', async () => {
  const schema = JSON.parse(
    readFileSync(join(ROOT, 'node_modules/@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json'), 'utf8'),
  );
  const ajv = new Ajv({ strict: false, validateFormats: false, unicodeRegExp: false });
  const sarif = JSON.parse(await render(REPORT, 'sarif'));
  ajv.validate({ ...schema, $schema: undefined, id: undefined }, sarif);
  expect(ajv.errors).toBeNull();
  expect(sarif.runs[0].results[2].locations[0].physicalLocation).toMatchObject({
    artifactLocation: { uri: 'api/my%20reqs.txt' },
    region: { startLine: 3 },
  });
});

test('fingerprints differ between findings and environments, and outlast a new version', async () => {
  const prints = async (report) =>
    JSON.parse(await render(report, 'codequality')).map(({ fingerprint }) => fingerprint);
  const later = {
    ...REPORT,
    findings: REPORT.findings.map((item) => ({ ...item, after: '9', message: 'Other words.' })),
  };
  expect(await prints(later)).toEqual(await prints(REPORT));
  expect(new Set([...(await prints(REPORT)), ...(await prints({ ...REPORT, environment: 'other' }))]).size).toBe(8);
});

test.each(Object.keys(FORMATS))('%s says what was skipped', async (format) => {
  expect(await render(REPORT, format)).toContain('The index is down');
});

test("SARIF leaves GitHub's line hash to its upload action, and gives each finding of a rule its own line", () => {
  const snapshot = aSnapshot({ packages: { kept: { version: '2.0' } } });
  const { results } = JSON.parse(
    render(
      aReport(
        ['kept', 'gone', 'also-gone'].map((name) => anUpgrade(name)),
        { snapshot },
      ),
      'sarif',
    ),
  ).runs[0];
  expect(results.map(({ locations }) => locations[0].physicalLocation.region.startLine)).toEqual([6, 1, 2]);
  expect(Object.keys(results[0].partialFingerprints)).toEqual(['pyguard/v1']);
});
