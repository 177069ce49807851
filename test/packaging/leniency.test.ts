import { expect, test } from '@jest/globals';
import { parseEggRequires } from '../../src/packaging/egg.js';
import { markerJudge } from '../../src/packaging/marker.js';
import { splitRequirement } from '../../src/packaging/requirement.js';
import { matchSpecifier, satisfies } from '../../src/packaging/specifier.js';

test.each([
  ['pytz (>dev)', 'pytz', '>dev'],
  ['numpy (>=1.19.*)', 'numpy', '>=1.19.*'],
])('%s keeps its edge, and its range is unchecked', (line, name, specifier) => {
  expect(splitRequirement(line)).toMatchObject({ name, specifier });
  expect(matchSpecifier('1.0', specifier)).toBe('unknown');
});

test('a local label satisfies the plain pin', () => {
  expect(satisfies('2.1.1+cpu', '==2.1.1')).toBe(true);
});

test('a kernel release that is no version makes the marker false', () => {
  expect(markerJudge({ platform_release: '6.1.0-17-amd64' })('platform_release >= "20.0"')).toBe(false);
});

test("an egg's sections become markers", () => {
  expect(parseEggRequires('a\n\n[:os_name=="nt"]\nb\n[x]\nc')).toEqual([
    'a',
    'b ; (os_name=="nt")',
    'c ; extra == "x"',
  ]);
});
