import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { marked } from 'marked';
import { renderMarkdown } from '../../../src/report/formats/markdown.js';
import { renderText } from '../../../src/report/formats/terminal.js';
import { finding } from '../../../src/report/finding.js';
import { anUpgrade, aReport } from '../../support/builders.js';

const PIECES = [
  ...[
    '@team',
    '#12',
    'GH-3',
    '[a](https://x.example)',
    '![i](x)',
    '<img src=x>',
    '</details>',
    '<!--',
    'https://x.example',
    'www.x.example',
  ],
  ...[
    'a@x.example',
    '`',
    '``',
    '|',
    '\\',
    '\\|',
    '\n',
    '\r',
    '\n/merge',
    '::error::',
    '##[group]',
    '##vso[x]',
    '\u001b[2J',
    '**',
    '~~',
    ' ',
    '&lt;',
    '# ',
    '1. ',
    '- ',
  ],
];
const hostile = fc
  .array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 6 })
  .map((pieces) => `${pieces.join('')}x`);

const reportWith = (text) =>
  aReport(
    [
      anUpgrade(text, 'critical', { before: text, after: text, reason: text, fix: text, message: text }),
      finding('baseline-missing', text, text, { fix: text }),
    ],
    {
      warnings: [text],
      skipped: [{ section: 'packages', reason: text }],
    },
  );

test('text from packages and files stays text in Markdown', () => {
  const tags = (html) => html.replace(/<\/?code>/g, '').match(/<[^>]*>/g);
  const harmless = tags(marked.parse(renderMarkdown(reportWith('x'))));
  fc.assert(
    fc.property(hostile, (text) => {
      const markdown = renderMarkdown(reportWith(text));
      const html = marked.parse(markdown);
      expect(tags(html)).toEqual(harmless);
      expect(html.replace(/<code>.*?<\/code>/g, '')).not.toMatch(/@\w|(?<!&)#\d|GH-\d|:\/\//);
      expect(markdown).not.toMatch(/^\s*(\/|::)|##(vso)?\[/m);
    }),
    { seed: 1, numRuns: 1500 },
  );
});

test('text from packages and files is never a log command', () => {
  fc.assert(
    fc.property(hostile, (text) => {
      const log = renderText(reportWith(text));
      expect(log).not.toMatch(/^\s*::|##(vso)?\[|\r/m);
      expect(log).not.toContain('\u001b');
    }),
    { seed: 1, numRuns: 500 },
  );
});

test.each([
  [3, 3000],
  [3000, 3000],
])('%i failing and %i minor changes are cut to fit, the worst kept and the Markdown whole', (failing, minor) => {
  const many = (count, severity) => Array.from({ length: count }, (_, i) => anUpgrade(`${severity}-é-${i}`, severity));
  const report = aReport([anUpgrade('worst'), ...many(failing, 'major'), ...many(minor, 'minor')], {
    baseline: { file: 'b', patch: '+x\n'.repeat(40_000) },
  });
  const text = renderMarkdown(report, { bytes: 65_000 });
  expect(Buffer.byteLength(text)).toBeLessThanOrEqual(65_000);
  expect(Buffer.byteLength(text)).toBeGreaterThan(64_000);
  expect(text).toMatch(/`worst`[^]*`major-é-2`[^]*… and \d+ more/);
  expect(text.split('<details>').length).toBe(text.split('</details>').length);
  expect(text).toContain('pyguard accept --from REPORT');
});

test('where advance stops although every test passed, the headline does not say that they fail', () => {
  const stopped = finding('test-failed', 'test', 'The baseline stays as it is, since the tests ran elsewhere.');
  const summary = { outcome: 'failed', blame: 'undecided', runs: 1, counts: { passed: 54, failed: 0, skipped: 0 } };
  const text = renderText(aReport([stopped], { advance: 'failed', test: summary }));
  expect(text).toContain('PyGuard: the baseline cannot move');
});
