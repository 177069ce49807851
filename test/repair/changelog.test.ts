import { entryAbout, isChangelogFile, sectionFor } from '../../src/repair/changelog.js';

const REMOVED = { kind: 'name-removed', name: 'lib.urls.url_quote' };
const quoteFrom = (text, change = REMOVED, file = 'CHANGES') =>
  entryAbout(change, [sectionFor('2.0.0', file, text) ?? []].flat())?.text;

test.each([
  ['CHANGES.rst', true],
  ['docs/changelog.md', true],
  ['HISTORY', true],
  ['docs/releases/2.0.txt', true],
  ['doc/source/release/2.0.0-notes.rst', true],
  ['docs/releases/2.0.1.txt', false],
  ['lib/_vendor/six/CHANGES', false],
  ['lib/history.py', false],
  ['README.md', false],
])('%s is a changelog of 2.0.0: %s', (path, isOne) => {
  expect(isChangelogFile(path, '2.0.0')).toBe(isOne);
});

test.each([
  [
    'Markdown',
    '## [2.1.0]\n- Remove url_quote again\n## [2.0.0] - 2024-01-01\n### Removed\n- The\n  url_quote helper\n## 1.9\n- Drop url_quote',
    'The url_quote helper',
  ],
  [
    'reStructuredText',
    'Version 2.0.0\n-------------\n\n-   Remove old code.\n\n    -   ``url_quote`` and others.\n\nVersion 1.0\n---',
    '``url_quote`` and others.',
  ],
  ['plain text', '2.0 (2021-10-13)\n\n* Faster\n* Drop url_quote\n\n1.9 (2020-01-01)\n', 'Drop url_quote'],
  [
    'a table',
    '# 2.0.0\n\n===   ===\nRemoved    Use\n url_join    join\n url_quote   quote\n url_fix     fix',
    'url_quote quote',
  ],
  ['Windows line ends', '# 2.0.0\r\n* Drop url_quote\r\n', 'Drop url_quote'],
])('the entry of the release is found in %s', (_, text, entry) => {
  expect(quoteFrom(text)).toBe(entry);
});

test('a file that is named after the release is about it as a whole', () => {
  expect(quoteFrom('Removals\n========\n\nUse quote for url_quote.', REMOVED, 'docs/releases/2.0.txt')).toBe(
    'Use quote for url_quote.',
  );
});

test.each([
  [
    'only another release names it',
    '# 2.0.1\n- Drop url_quote\n# 2.0.0\n- Faster\n# 2.0.0rc1\n- Drop url_quote',
    REMOVED,
  ],
  ['the entry takes nothing away', '# 2.0.0\n- url_quote is faster', REMOVED],
  ['the entry is only the name', '# 2.0.0\n- Remove these:\n  - `url_quote`', REMOVED],
  ['it is part of a longer name', '# 2.0.0\n- Remove url_quote_plus', REMOVED],
  [
    'an everyday word is not marked as code',
    '# 2.0.0\n- Drop the app on exit',
    { kind: 'parameter-removed', name: 'app', of: 'Client' },
  ],
])('nothing is quoted where %s', (_, text, change) => {
  expect(quoteFrom(text, change)).toBeUndefined();
});

test('a long entry is cut to the sentence that has the name', () => {
  const quote = quoteFrom(
    `# 2.0.0\n- ${'Much has changed. '.repeat(30)}We remove url_quote. ${'And more. '.repeat(50)}`,
  );
  expect(quote).toMatch(/^… We remove url_quote\. And more\..*…$/);
  expect(quote).toHaveLength(300);
});
