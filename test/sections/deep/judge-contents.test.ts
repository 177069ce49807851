import { expect, test } from '@jest/globals';
import { damagedContents } from '../../../src/sections/deep/judge-contents.js';

test('a library is missing unless it is optional, or another package has it', () => {
  const needs = ['libgone.so.1', 'libcuda.so.1', 'libother.so'].map((library) => ({ file: 'a/x.so', library }));
  const contents = new Map([
    ['a', { files: [], needs, libraries: [] }],
    ['b', { files: [], needs: [], libraries: ['libother.so'] }],
  ]);
  expect(damagedContents(contents).map(({ detail }) => detail)).toEqual(['libgone.so.1']);
});

test('many damaged files are recorded by their number and a digest, in any order', () => {
  const files = ['a', 'b', 'c', 'd'].map((file) => ({ file, state: file === 'a' ? 'missing' : 'modified' }));
  const [[first], [second]] = [files, files.toReversed()].map((list) =>
    damagedContents(new Map([['lib', { files: list, needs: [], libraries: [] }]])),
  );
  expect(first).toEqual(second);
  expect(first.detail).toMatch(/^4 files, \w{8}$/);
  expect(first.finding.message).toBe('lib differs from its RECORD: `a` is missing; `b`, `c` and `d` are modified.');
});
