import { expect, test } from '@jest/globals';
import { filesExplain } from '../../src/diagnosis/search/removed-definitions.js';
import { releaseFiles } from '../support/builders.js';

const inLib = (text) => ({ 'lib/__init__.py': text });

test.each([
  ["ModuleNotFoundError: No module named 'lib.sync'", { 'lib/sync.py': '' }, { 'lib/synchronous.py': '' }],
  ["ModuleNotFoundError: No module named 'lib.new'", inLib(''), inLib('import lib.new as new')],
  [
    "ImportError: cannot import name 'quote' from 'lib'",
    inLib('def quote(): pass'),
    inLib('"""quote is gone."""\nother.quote()'),
  ],
  ["AttributeError: module 'lib' has no attribute 'FAST'", inLib('FAST = 1'), inLib('')],
  [
    "AttributeError: 'Draw' object has no attribute 'size'",
    inLib('class Draw:\n  def size(self): pass'),
    inLib('class Draw: pass'),
  ],
  [
    "AttributeError: 'super' object has no attribute '_set'",
    { ...inLib('class Field:\n  def _set(self): pass'), 'lib/other.py': 'def _set(): pass' },
    { ...inLib('class Field: pass'), 'lib/other.py': 'def _set(): pass' },
  ],
  [
    "AttributeError: 'Number' object has no attribute 'kind'",
    inLib('class Number:\n  kind = float\nclass Whole:\n  kind = int'),
    inLib('class Number:\n  pass\nclass Whole:\n  kind = int'),
  ],
  [
    "TypeError: Client.__init__() got an unexpected keyword argument 'proxies'",
    inLib('def __init__(self, proxies=None):'),
    inLib('def __init__(self):'),
  ],
  [
    "BadFile: load() missing 1 required positional argument: 'Loader'",
    inLib('def load(s, Loader=None):'),
    inLib('def load(s, Loader):'),
  ],
  [
    'ImportError: lib.clean is now a separate project.',
    inLib(''),
    inLib('raise ImportError("lib.clean is now a separate project.")'),
  ],
])('%s is explained where the files differ in just that, and not where they agree', (error, good, bad) => {
  expect(filesExplain(error, releaseFiles(good), releaseFiles(bad))).toBe(true);
  expect(filesExplain(error, releaseFiles(good), releaseFiles(good))).toBe(false);
  expect(filesExplain(error, releaseFiles(bad), releaseFiles(bad))).toBe(false);
});

test('a message that was only reworded explains nothing', () => {
  const bad = releaseFiles(inLib('raise TimeoutError("the server did not answer in time")'));
  expect(filesExplain('TimeoutError: the server did not answer in time', releaseFiles(inLib('')), bad)).toBe(false);
});
