// The modules that run inside a job's Pythons have their tests in Python, beside this file.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, tool } from '../../scripts/tools.js';
import { execute, posixTest } from '../support/workspace.js';

const FOLDER = join(ROOT, 'test', 'python');

posixTest.each(readdirSync(FOLDER).filter((name) => name.startsWith('test_')))('%s passes', async (name) => {
  const command = [tool('python'), '-B', '-m', 'pytest', '-q', '-p', 'no:cacheprovider', name];
  expect(await execute(command, { cwd: FOLDER })).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^\d+ passed/m),
  });
});
