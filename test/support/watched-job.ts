import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ACTION, tool } from '../../scripts/tools.js';
import { runAction } from './action.js';
import { scratch } from './folder.js';
import { GitRemote } from './git-remote.js';
import { ArtifactService } from './github-actions.js';
import { GitHub } from './github.js';
import { systemProgram } from './programs.js';
import { testedProject } from './tested-project.js';
import { pathWith } from './upstream.js';

export const WORKFLOW = '.github/workflows/ci.yml';
const WATCHED = (more = '') =>
  `on: push\njobs:\n  test:\n${more}    steps:\n      - uses: org/pyguard-action@v1\n        with: { mode: watch }\n`;
export const workflowWith = (line) => WATCHED(`    ${line}\n`);

export async function startGitHub() {
  const github = await new GitHub().start();
  return Object.assign(github, { artifactService: await new ArtifactService().start(), remote: new GitRemote() });
}

/**
 * Runs the step, the job's scripts and the post step as the runner does. A step is a script for bash, or has `run` with
 * `env`, `shell` or `mayFail`.
 */
export async function watchJob(
  workspace,
  github,
  steps,
  { matrix = null, inputs = {}, variables = {}, run = 1, ...options } = {},
) {
  const temp = scratch('runner-');
  const ofJob = {
    CI: 'true',
    GITHUB_JOB: 'test',
    GITHUB_REF: 'refs/heads/main',
    GITHUB_SHA: github.remote.head('main'),
    GITHUB_WORKFLOW_REF: `acme/app/${WORKFLOW}@refs/heads/main`,
    RUNNER_TEMP: temp,
    ...variables,
  };
  const action = { event: 'push', payload: {}, ...options };
  const given = { mode: 'watch', matrix: JSON.stringify(matrix), ...inputs };
  const start = await runAction(workspace, github, given, { ...action, variables: ofJob });
  const later = { ...ofJob, ...start.exported };

  let [hasFailed, log] = [false, ''];
  for (const [index, item] of steps.entries()) {
    const { run: script, env = {}, shell = 'bash', mayFail = false } = typeof item === 'string' ? { run: item } : item;
    writeFileSync(join(temp, `${index}.sh`), `${script}\n`);
    const { code, stdout, stderr } = await workspace.run([shell, '-e', join(temp, `${index}.sh`)], {
      ...later,
      ...env,
    });
    log += stdout + stderr;
    hasFailed = code !== 0 && !mayFail;
    if (hasFailed) break;
  }

  const end = await runAction(
    workspace,
    github,
    { 'job-status': options.status ?? (hasFailed ? 'failure' : 'success') },
    {
      ...action,
      command: [process.execPath, join(dirname(ACTION), 'post.js')],
      variables: { ...later, ...github.artifactService.variablesFor(run), STATE_watch: start.state.watch },
    },
  );
  const report = end.outputs.report && JSON.parse(readFileSync(end.outputs.report, 'utf8'));
  return { start, end, report, log, hasFailed, temp };
}

/** `testedProject` with its environment activated, whose baseline is that of the job `test` unless it is to have none. */
export async function watchedProject({ hasBaseline = true, files = {}, ...options } = {}) {
  const { workspace, index } = await testedProject({ files: { [WORKFLOW]: WATCHED(), ...files }, ...options });
  const github = await startGitHub();
  if (hasBaseline) workspace.write({ '.pyguard/test.json': workspace.read('.pyguard/default.json') });
  await workspace.must(['/bin/rm', '.pyguard/default.json']);
  await github.remote.push(workspace);
  const programs = ['bash', 'cat', 'cp', 'git', 'make', 'sh', 'sleep', 'tee', 'touch'].map((name) => [
    name,
    systemProgram(name).path,
  ]);
  workspace.variables.PATH = `${workspace.path('.venv/bin')}:${pathWith('uv', ...programs, ['tox', tool('tox')])}`;
  return { workspace, index, github, watch: (steps, more) => watchJob(workspace, github, steps, more) };
}
