import { expect, test } from '@jest/globals';
import { nameMatcher } from '../../src/base/globs.js';

test.each([
  ['types-*', 'types-a/b', 'type-a'],
  ['*.{yml,toml}', 'a.toml', 'a.json'],
  ['py[0-9]?', 'py3x', 'pyxx'],
  ['[!a]*b*c', 'xbbc', 'abc'],
  ['*', '../.hidden/uv.lock', undefined],
  ['a?b', 'a/b', 'ab'],
  ['!a', '!a', 'b'],
  ['g++', 'g++', 'gg'],
  ['(a|b)', '(a|b)', 'a'],
  ['+(a)', '+(a)', 'aa'],
  ['a[', 'a[', 'a'],
  ['{a}', '{a}', 'a'],
  ['*a*b*c*d*', 'abcd', 'abc'],
])('the glob %s matches %s and not %s', (glob, yes, no) => {
  expect([yes, no ?? []].flat().filter(nameMatcher([glob]))).toEqual([yes]);
});

test('a glob that would backtrack without end is stopped at the limit', () => {
  expect(() => nameMatcher([`${'*a'.repeat(30)}b`])('a'.repeat(200))).toThrow('did not finish within a second');
});
