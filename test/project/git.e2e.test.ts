import { delimiter, dirname } from 'node:path';
import { systemProgram } from '../support/programs.js';
import { pyproject, uvProject } from '../support/uv-project.js';
import { posixTest } from '../support/workspace.js';

posixTest('a checkout that git refuses gets the true reason and its remedy', async () => {
  const { workspace, uv } = await uvProject({ 'pyproject.toml': pyproject(['leaf']) });
  await uv('lock');
  await workspace.accept('--python .venv');
  workspace.variables.PATH += delimiter + dirname(systemProgram('git').path);
  await workspace.commit();
  // This is git's own switch for testing, which needs no second user.
  const variables = { GIT_TEST_ASSUME_DIFFERENT_OWNER: '1' };
  const remedy = expect.stringMatching(/belongs to another user.*safe\.directory/);
  expect(await workspace.report('check --only locks --max-lock-age 1d', variables)).toMatchObject({
    findings: [],
    skipped: [{ reason: remedy }],
  });
  expect(await workspace.pyguard('history', variables)).toMatchObject({ code: 2, stderr: remedy });
});
