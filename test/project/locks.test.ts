import { expect, test } from '@jest/globals';
import { fromPoetryRange } from '../../src/packaging/range.js';

test.each([
  ['^1.2.3', '>=1.2.3,<2'],
  ['^0.2.3', '>=0.2.3,<0.3'],
  ['^0.0', '>=0.0,<0.1'],
  ['~1.2.3', '>=1.2.3,<1.3'],
  ['~1', '>=1,<2'],
  ['1.2.* || >= 2 < 3', '==1.2.*||>=2,<3'],
  ['~=1.2', '~=1.2'],
  ['*', ''],
])("Poetry's %s is %s", (range, specifier) => {
  expect(fromPoetryRange(range)).toBe(specifier);
});
