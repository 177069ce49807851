import { rmSync } from 'node:fs';
import { tool } from '../../scripts/tools.js';
import { brokenByRouter } from '../support/moving-project.js';
import { posixTest, PYTHON } from '../support/workspace.js';

const bisect = (workspace, since) => workspace.report(['bisect', '--since', since, '--', 'python', 'check.py']);
const FOUND = { code: 0, findings: [{ subject: 'router', before: '1.0', firstBad: '1.2' }] };

posixTest('a date needs no baseline', async () => {
  const { workspace } = await brokenByRouter();
  rmSync(workspace.path('.pyguard'), { recursive: true });
  expect(await bisect(workspace, '2024-03-01')).toMatchObject(FOUND);
  expect(await workspace.pyguard('bisect -- python check.py')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--since 3d'),
  });
  expect(await workspace.pyguard('bisect --since lately -- python check.py')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('"lately" is none of them'),
  });
});

posixTest('a revision gives its baseline', async () => {
  const { workspace } = await brokenByRouter();
  await workspace.commit();
  await workspace.accept();
  await workspace.commit();
  expect(await bisect(workspace, 'HEAD~')).toMatchObject(FOUND);
});

posixTest('a revision without a baseline gives its lock', async () => {
  const pyproject =
    '[project]\nname = "app"\nversion = "1"\nrequires-python = ">=3.9"\ndependencies = ["web", "noise"]\n';
  const { workspace, index } = await brokenByRouter({ files: { 'pyproject.toml': pyproject } });
  for (const path of ['.pyguard', 'requirements.txt']) rmSync(workspace.path(path), { recursive: true });
  const lock = (...flags) =>
    workspace.must([tool('uv'), 'lock', '--python', PYTHON, '--default-index', index.simple, ...flags]);
  await lock('--resolution', 'lowest');
  await workspace.commit();
  await lock('--upgrade');
  expect(await bisect(workspace, 'HEAD')).toMatchObject(FOUND);
});
