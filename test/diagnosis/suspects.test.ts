import { expect, test } from '@jest/globals';
import { changesTo } from '../../src/diagnosis/search/change-set.js';
import { rankSuspects } from '../../src/diagnosis/search/suspects.js';

const at = (version) => ({
  web: { version, requires: ['router', 'templates'] },
  router: { version },
  templates: { version },
  pillow: { version },
});
const problem = { baseline: at('1.0'), present: at('2.0'), kept: [], requested: [] };
const facts = {
  changes: changesTo(problem, problem.present, []),
  modules: new Map(Object.entries({ web: ['web'], router: ['router'], templates: ['templates'], pillow: ['PIL'] })),
  stepSize: (name) => (name === 'templates' ? 2 : 1),
  command: '',
};
const frame = (path) => `  File "/env/site-packages/${path}", line 1`;

test.each([
  ['no error', undefined, [], []],
  ['an import name in the message', { text: "module 'PIL.Image' has no attribute" }, ['pillow'], []],
  ['a name in the failing line', { sourceLine: 'router.add()' }, ['router'], []],
  ['the innermost frame', { context: [frame('PIL/Image.py'), frame('router/rules.py')] }, ['router'], ['pillow']],
  ['a frame of no known package', { context: [frame('unknown/core.py')] }, [], []],
  ['dependencies, the largest step first', { text: 'web broke' }, ['web', 'templates', 'router'], []],
  ['a dependency that is mentioned', { text: 'web', details: ['router'] }, ['web', 'router', 'templates'], []],
  ["pytest's list of plugins", { context: ['plugins: router-2.0, pillow'] }, [], []],
])('the suspects follow from %s', (_, error, strong, weak) => {
  expect(rankSuspects(error, facts)).toEqual({ strong, weak });
});
