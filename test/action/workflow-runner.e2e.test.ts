import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@jest/globals';
import { ROOT, tool } from '../../scripts/tools.js';
import { PULL_REQUEST } from '../support/action.js';
import { GitHub, TOKEN } from '../support/github.js';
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
  const variables = {
    PROJECT: workspace.folder,
    GITHUB_REPOSITORY: 'acme/app',
    GITHUB_API_URL: github.url,
    GITHUB_SERVER_URL: github.url,
    GITHUB_GRAPHQL_URL: github.url,
  };
  const { code, stdout } = await workspace.run(
    [
      ...[
        tool('act'),
        'pull_request',
        '--platform',
        'self-hosted=-self-hosted',
        '--eventpath',
        'event.json',
        '--secret',
        `GITHUB_TOKEN=${TOKEN}`,
      ],
      ...[
        '--no-cache-server',
        '--container-daemon-socket',
        '-',
        '--artifact-server-addr',
        '127.0.0.1',
        '--cache-server-addr',
        '127.0.0.1',
      ],
      ...Object.entries(variables).flatMap(([name, value]) => ['--env', `${name}=${value}`]),
    ],
    { ACT_DISABLE_VERSION_CHECK: '1' },
  );
  expect(stdout).toContain('severity was critical');
  expect(code).toBe(1);
  expect(github.comments).toEqual([expect.objectContaining({ body: expect.stringContaining('`router`') })]);
});
