import { expect, test } from '@jest/globals';
import { chromium } from 'playwright-core';
import { tool } from '../../../scripts/tools.js';
import { render } from '../../../src/report/formats/format-table.js';
import { mergeReports } from '../../../src/report/merge-reports.js';
import { anUpgrade, aReport, aSnapshot } from '../../support/builders.js';
import { systemProgram } from '../../support/programs.js';
import { Workspace } from '../../support/workspace.js';

const MARKUP = '<img src=x onerror="document.title=1">&]]>\u0000';

const REPORT = aReport(
  [
    anUpgrade(MARKUP),
    anUpgrade('twice', 'minor'),
    anUpgrade('twice', 'minor', { location: { file: 'my reqs.txt', line: 3 } }),
  ],
  { project: 'api', skipped: [{ section: 'upstream', reason: 'The index is down.' }] },
);

test('a real JUnit parser reads the XML', async () => {
  const script = `import junitparser
for suite in junitparser.JUnitXml.fromfile("report.xml"):
    for case in suite: print(case.name, [type(result).__name__ for result in case.result])`;
  const workspace = new Workspace({ 'report.xml': await render(REPORT, 'junit') });
  expect((await workspace.must([tool('python'), '-c', script])).trim().split(/\r?\n/)).toEqual([
    `package-upgraded ${MARKUP.replace('\0', ' ')} ['Failure']`,
    'package-upgraded twice []',
    'package-upgraded twice (2) []',
    "skipped upstream ['Skipped']",
  ]);
});

const browser = systemProgram('google-chrome', 'chromium');

browser.test('the HTML page marks outliers, filters, follows the colour scheme and shows markup as text', async () => {
  const part = (environment, version, findings = []) => ({
    file: environment,
    report: aReport(findings, {
      environment,
      snapshot: aSnapshot({ packages: { [MARKUP]: { version: '1' }, router: { version } } }),
    }),
  });
  const merged = mergeReports(
    [part('a', '1.0'), part('b', '1.0'), part('c', '2.0', [anUpgrade('router'), anUpgrade(MARKUP)])],
    { environment: 'all', only: [], ignore: [] },
  );
  const instance = await chromium.launch({ executablePath: browser.path });
  try {
    const page = await instance.newPage({ offline: true });
    const complaints = [];
    page.on('console', (message) => complaints.push(message.text()));
    await page.setContent(await render(merged, 'html'));
    const visibleRows = () => page.locator('tbody th:visible').allTextContents();
    expect([await page.title(), await page.locator('img').count()]).toEqual([
      'PyGuard: critical drift in 1 of 3 environments',
      0,
    ]);
    expect(await visibleRows()).toContainEqual(expect.stringContaining('<img src=x'));
    expect(await page.locator('.outlier').allTextContents()).toEqual(['2.0']);

    await page.getByLabel('Only packages that differ').check();
    expect(await visibleRows()).toEqual(['router']);
    await page.getByLabel('Filter by package').fill('IMG');
    expect([await visibleRows(), await page.locator('li:visible').count()]).toEqual([[], 1]);

    const background = () => page.locator('body').evaluate((body) => getComputedStyle(body).backgroundColor);
    const light = await background();
    await page.emulateMedia({ colorScheme: 'dark' });
    expect([light, await background(), complaints]).toEqual(['rgb(255, 255, 255)', 'rgb(13, 17, 23)', []]);
  } finally {
    await instance.close();
  }
});
