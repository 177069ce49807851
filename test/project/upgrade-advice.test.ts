import { expect, test } from '@jest/globals';
import { dropsOlderPython } from '../../src/packaging/python-releases.js';
import { newerRelease, upgradeAdvice } from '../../src/project/upgrade-advice.js';

const declaration = { name: 'web', extras: [], specifier: '<2', location: { file: 'pyproject.toml' } };
const facts = {
  project: {
    manifests: [{ file: 'pyproject.toml', requiresPython: { specifier: '>=3.8' } }],
    locks: [{ main: true, relock: 'uv lock', pins: [] }],
  },
  places: { declarationsOf: () => ({ all: [declaration], surest: [declaration] }) },
};
const adviceFor = (requiresPython, relocks) =>
  upgradeAdvice(facts, newerRelease(facts, 'web', '1.0', { version: '2.0', requiresPython }), 'web', relocks).text;

test('only the last of several edits writes the lock', () => {
  expect(adviceFor('>=3.8', true)).toBe('Change `web<2` to `web>=2.0,<3` in `pyproject.toml` and run `uv lock`.');
  expect(adviceFor('>=3.8', false)).toBe('Change `web<2` to `web>=2.0,<3` in `pyproject.toml`.');
});

test('a release that leaves a Python of the project behind is said to', () => {
  expect(adviceFor('>=3.9')).toContain('web 2.0 requires Python `>=3.9`, and `pyproject.toml` allows older ones.');
});

test.each([
  ['>=3.8', '>=3.7,<4', true],
  ['>=3.7.2', '>=3.7', true],
  ['>=3.7', '>=3.7.2', false],
  ['>=3.8,<3.13', '>=3.8', false],
  [undefined, '>=3.6', false],
  ['>=3.8', '', false],
])('a release for %s drops an older Python of %j: %s', (requiresPython, specifier, drops) => {
  expect(dropsOlderPython({ requiresPython }, [{ specifier }])).toBe(drops);
});
