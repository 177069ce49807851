import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../scripts/tools.js';
import { PULL_REQUEST } from '../support/action.js';
import { runAct } from '../support/emulators.js';
import { GitHub } from '../support/github.js';
import { linuxTest, Workspace } from '../support/workspace.js';

const WORKFLOW = `on: pull_request
jobs:
  gate:
    runs-on: self-hosted
    steps:
      - run: cp -r "$PROJECT/.pyguard" "$PROJECT/export" .
      - id: pyguard
        uses: ./export
        with:
          python: \${{ env.PROJECT }}/.venv
      - if: always()
        run: echo "severity was \${{ steps.pyguard.outputs.severity }}"
`;

linuxTest('under act, an export without node_modules fails the job, comments and sets its outputs', async () => {
  const github = await new GitHub().start();
  // The marker is the first release's, so the Action must edit this comment and not add one.
  github.addComment('<!-- pyguard . default -->\nFrom an earlier release.');
  const workspace = await Workspace.with(['router 2.0'], {
    '.github/workflows/ci.yml': WORKFLOW,
    'event.json': JSON.stringify(PULL_REQUEST),
  });
  await workspace.accept();
  await workspace.install(['router 3.0']);
  for (const name of ['action.yml', 'dist']) {
    cpSync(join(ROOT, name), workspace.path('export', name), { recursive: true });
  }
  await workspace.commit();
  const { code, stdout } = await runAct(workspace, github, 'pull_request', {
    variables: { PROJECT: workspace.folder },
  });
  expect(stdout).toContain('severity was critical');
  expect(code).toBe(1);
  expect(github.comments).toEqual([expect.objectContaining({ body: expect.stringContaining('`router`') })]);
});
