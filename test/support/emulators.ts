import { join } from 'node:path';
import { ROOT, tool } from '../../scripts/tools.js';
import { Folder } from './folder.js';
import { TOKEN } from './github.js';

/** Runs a workflow on this machine under act. Every address that it could call is on loopback. */
export function runAct(workspace, github, event, { variables = {}, actions = {}, workflow = undefined } = {}) {
  const all = {
    GITHUB_REPOSITORY: 'acme/app',
    GITHUB_API_URL: github.url,
    GITHUB_SERVER_URL: github.url,
    GITHUB_GRAPHQL_URL: github.url,
    ...variables,
  };
  return workspace.run(
    [
      ...[
        tool('act'),
        event,
        '--eventpath',
        'event.json',
        '--secret',
        `GITHUB_TOKEN=${TOKEN}`,
        '--action-offline-mode',
      ],
      ...(workflow ? ['--workflows', `.github/workflows/${workflow}`] : []),
      ...['self-hosted', 'ubuntu-24.04'].flatMap((label) => ['--platform', `${label}=-self-hosted`]),
      ...[
        '--no-cache-server',
        '--container-daemon-socket',
        '-',
        '--artifact-server-addr',
        '127.0.0.1',
        '--cache-server-addr',
        '127.0.0.1',
      ],
      ...Object.entries(all).flatMap(([name, value]) => ['--env', `${name}=${value}`]),
      ...Object.entries(actions).flatMap(([name, folder]) => ['--local-repository', `${name}=${folder}`]),
    ],
    { ACT_DISABLE_VERSION_CHECK: '1' },
  );
}

/** Runs `.gitlab-ci.yml` on this machine under gitlab-ci-local. */
export function runGitLabPipeline(workspace, variables) {
  return workspace.run([
    process.execPath,
    join(ROOT, 'node_modules/gitlab-ci-local/dist/index.js'),
    ...['--force-shell-executor', '--shell-isolation', '--no-color', '--home', workspace.home],
    ...Object.entries(variables).flatMap(([name, value]) =>
      value === undefined ? [] : ['--variable', `${name}=${value}`],
    ),
  ]);
}

/** A composite action in place of one from the marketplace. */
export const composite = (run) =>
  new Folder({
    'action.yml': JSON.stringify({
      name: 'stand-in',
      description: 'stand-in',
      inputs: { path: {} },
      runs: { using: 'composite', steps: [{ shell: 'bash', run }] },
    }),
  }).folder;
