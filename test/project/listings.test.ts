import { readListing } from '../../src/project/listings/listing-table.js';

const read = (text, file = 'file') => {
  const { packages, skipped = [] } = readListing(text, file);
  return [...packages.map(({ name, version }) => `${name} ${version}`), ...skipped];
};
const stamped = (text) => text.replace(/^/gm, 'test\tRun\t2026-01-05T10:00:00.1234567Z ');
const TABLE = 'Package    Version\n---------- -------\nlib        2.0\npip        25.0\n';

test.each([
  ['a table beside an install', `Successfully installed pip-25.0\n${TABLE}collected 3 items`, ['pip 25.0', 'lib 2.0']],
  ['a freeze beside an install', 'Successfully installed pip-25.0\nlib==2.0', ['pip 25.0', 'lib 2.0']],
  [
    'an upgrade',
    'Successfully installed lib-1.0\n  Successfully uninstalled lib-1.0\nSuccessfully installed lib-2.0',
    ['lib 2.0'],
  ],
  ['what was there', 'Requirement already satisfied: lib>=1 in ./site (from -r a.txt (line 1)) (2.0)', ['lib 2.0']],
  ['PDM', '  ✔ Install lib 1.0 successful\n  ✔ Update lib 1.0 -> 2.0 successful', ['lib 2.0']],
  [
    'two jobs',
    'Successfully installed lib-2.0\nSuccessfully installed lib-1.0',
    ['lib 2.0', 'lib 1.0', expect.stringContaining('several versions of lib')],
  ],
  [
    'a table behind an unknown prefix',
    `Successfully installed a-1\n${TABLE.replace(/^/gm, 'web | ')}`,
    ['a 1', 'The table at line 2 of file was not read.'],
  ],
])('a log with %s is read whole, or says what is not', (_, text, expected) => {
  expect([read(text), read(stamped(text))]).toEqual([expected, expected]);
});

test.each([
  ['settings', 'DB_PASSWORD=12345secret\nPORT=5432'],
  ['settings', 'token=12345secret'],
  ['settings', 'KEY==secret'],
  ['app/.env.example', 'lib==1.0secret'],
])('%s with %j is refused without its content', (file, text) => {
  expect(() => read(text, file)).toThrow(/^(?!.*secret\b).*(?:not a pinned requirement|file of variables)/);
});

test.each([
  ['Requirement already satisfied: a '.repeat(26_000), '100000 characters, the limit'],
  [
    JSON.stringify(Array.from({ length: 60_000 }, (_, n) => ({ name: `p${n}`, version: '1' }))),
    '50000 packages, the limit',
  ],
])('input past a limit is refused by name: %#', (text, limit) => {
  expect(() => read(text)).toThrow(limit);
});
