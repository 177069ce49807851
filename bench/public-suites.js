// Replays public projects with their own test suites, at a time when a release broke them. suites.tsv lists them.
// PROJECTS_FROM names where to clone them from, with {owner} and {name} in it. The default is GitHub.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { readTable } from '../scripts/table.js';
import { CLI, executable, ROOT, run, tool } from '../scripts/tools.js';
import { OFFLINE, project } from './harness.js';

/** @typedef {Record<'repository' | 'commit' | 'python' | 'date_before' | 'date_after' | 'install' | 'upgrade' | 'command' | 'culprits', string>} Suite */

export const SUITES = /** @type {Suite[]} */ (readTable(join(ROOT, 'bench', 'suites.tsv')));

/**
 * The variables of a job whose index is as it was on a day.
 * @type {(folder: string, day: string) => NodeJS.ProcessEnv}
 */
export const variablesOn = (folder, day) => ({
  ...OFFLINE,
  UV_EXCLUDE_NEWER: day || undefined,
  PATH: [dirname(executable(join(folder, '.venv'), 'python')), process.env.PATH, dirname(tool('uv'))].join(delimiter),
});

/** @type {(folder: string, day: string, line: string, variables?: NodeJS.ProcessEnv) => boolean} */
export function shell(folder, day, line, variables = {}) {
  const env = { ...variablesOn(folder, day), ...variables };
  return spawnSync('bash', ['--norc', '+h', '-ec', line], { cwd: folder, env, stdio: 'ignore' }).status === 0;
}

/**
 * A checkout with the baseline of the day before, and the environment of the day after.
 * @type {(suite: Suite) => string}
 */
export function brokenCheckout({ repository, commit, python, date_before, date_after, install, upgrade }) {
  const [owner = '', name = ''] = repository.split('/');
  const source = (process.env.PROJECTS_FROM ?? 'https://github.com/{owner}/{name}')
    .replace('{owner}', owner)
    .replace('{name}', name);
  const parent = project(`suite-${name}`, (path) => {
    const folder = join(path, name);
    run(['git', 'clone', '--quiet', source, folder]);
    run(['git', 'checkout', '--quiet', commit], { cwd: folder });
    const fresh = `uv venv --clear --python ${python}; ${install}`;
    if (!shell(folder, date_before, fresh)) throw new Error(`${repository} does not install as of ${date_before}.`);
    run([process.execPath, CLI, 'accept'], { cwd: folder, env: OFFLINE, stdio: 'ignore' });
    rmSync(join(folder, '.venv'), { recursive: true });
    if (!shell(folder, date_after, `${upgrade || 'true'}; ${fresh}`)) {
      throw new Error(`${repository} does not install as of ${date_after}.`);
    }
  });
  return join(parent, name);
}
