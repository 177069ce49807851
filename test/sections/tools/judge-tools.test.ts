import { expect, test } from '@jest/globals';
import { judgeTool } from '../../../src/sections/tools/judge-tools.js';
import { compareTools } from '../../../src/sections/tools/tool-changes.js';
import { brief } from '../../support/builders.js';

const copy = (version, more = {}) => ({ path: '/bin/git', output: '', version, ...more });

test.each([
  [[], ['major tool-missing git']],
  [[copy(undefined, { failure: 'exited with code 1' })], ['major tool-unmet git']],
  [[copy('1.9')], ['major tool-unmet git']],
  [[copy('2.1'), copy('2.1')], []],
  [[copy('2.1'), copy('1.9')], ['info tool-shadowed git']],
])('the copies %j of a tool give %j', (copies, expected) => {
  expect(brief(judgeTool('git', { version: '>=2' }, copies).findings)).toEqual(expected);
});

test('a tool whose version is not recognised is skipped, and a new major version is major', () => {
  expect(judgeTool('git', { version: '>=2' }, [copy(undefined)])).toMatchObject({
    findings: [],
    skipped: [{ section: 'tools' }],
  });
  expect(
    brief(compareTools({ java: '1.8.0_392', git: '2.1', gone: '1' }, { java: '1.7.0', git: '2.2', fresh: '1' })),
  ).toEqual(['major tool-changed java', 'minor tool-changed git']);
});
