// Releases that broke public projects, and how to put a project back to that day. The tables beside this file list them.
// PROJECTS_FROM names where to clone the projects from, with {owner} and {name} in it. The default is GitHub.
import { spawnSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { readTable } from '../scripts/table.js';
import { CLI, executable, ROOT, run, tool } from '../scripts/tools.js';
import { OFFLINE, project } from './harness.js';

/**
 * `culprits` has each name, and its first bad release where that is known. It has `install`, `requirements`, or both.
 * @typedef {Record<'name' | 'python' | 'date_before' | 'date_after' | 'command', string> & { culprits: string[] }
 *   & Partial<Record<'repository' | 'commit' | 'install' | 'upgrade' | 'requirements' | 'python_before' | 'fixed_lines' | 'warns_at_last_good', string>>} Break
 */

/** @type {(file: string) => Break[]} */
function readBreaks(file) {
  return readTable(join(ROOT, 'bench', file)).map((row) => {
    const { name = row.repository?.split('/')[1], culprits = row.culprit?.replaceAll(' ', ',') ?? '' } = row;
    return /** @type {Break} */ ({ ...row, name, culprits: culprits.split(/, ?/) });
  });
}

export const SUITES = readBreaks('suites.tsv');
export const BREAKS = [
  ...readBreaks('incidents.tsv'),
  ...readBreaks('installs-and-pythons.tsv'),
  ...readBreaks('timemachine.tsv'),
  ...readBreaks('timemachine-python.tsv'),
  ...SUITES,
];

/** What says how to install a project. A row with `requirements` replaces all of that. */
const PACKAGING = 'setup.py setup.cfg pyproject.toml Pipfile* *.lock *requirements* tox.ini environment.y*ml';

/**
 * The variables of a job whose index is as it was on a day.
 * @type {(folder: string, day: string) => NodeJS.ProcessEnv}
 */
export const variablesOn = (folder, day) => ({
  ...OFFLINE,
  NODE_EXTRA_CA_CERTS: process.env.NODE_EXTRA_CA_CERTS,
  UV_EXCLUDE_NEWER: day || undefined,
  PATH: [dirname(executable(join(folder, '.venv'), 'python')), process.env.PATH, dirname(tool('uv'))].join(delimiter),
});

/** @type {(folder: string, day: string, line: string, variables?: NodeJS.ProcessEnv) => boolean} */
export function shell(folder, day, line, variables = {}) {
  const env = { ...variablesOn(folder, day), ...variables };
  const stdio = process.env.VERBOSE ? 'inherit' : 'ignore';
  return spawnSync('bash', ['--norc', '+h', '-ec', line], { cwd: folder, env, stdio }).status === 0;
}

/**
 * Makes the environment anew with the project's own install, and tells whether that worked.
 * @type {(item: Break, folder: string, day: string, more?: string[]) => boolean}
 */
export function installAfresh({ python, install, repository }, folder, day, more = []) {
  const line = [install ?? 'uv pip install -r requirements.txt', ...more.map((word) => `'${word}'`)].join(' ');
  // A wheel that was built on another day would hide a build that fails on this one.
  const withoutOldBuilds = `${line} --no-build || ${line} --no-cache`;
  return shell(
    folder,
    day,
    `uv venv --clear --no-project --python ${python}; ${repository || install ? line : withoutOldBuilds}`,
  );
}

/** @type {(item: Partial<Break>, folder: string) => void} */
export function checkOut({ repository, commit = '', requirements }, folder) {
  if (repository) {
    const [owner = '', name = ''] = repository.split('/');
    const from = process.env.PROJECTS_FROM ?? 'https://github.com/{owner}/{name}';
    run(['git', 'clone', '--quiet', from.replace('{owner}', owner).replace('{name}', name), folder]);
    run(['git', 'checkout', '--quiet', commit], { cwd: folder });
  } else {
    run(['git', 'init', '--quiet', folder]);
  }
  if (!requirements) return;
  shell(folder, '', `rm -rf ${PACKAGING}`);
  writeFileSync(join(folder, 'requirements.txt'), `${requirements.replaceAll(' ', '\n')}\n`);
}

/**
 * Takes back every edit and every file that a run has left, and installs as of the day of the break.
 * @type {(item: Break, folder: string) => void}
 */
export function resetToBreak(item, folder) {
  shell(folder, '', 'git reset --quiet --hard; git clean --quiet -fdx');
  installAfresh(item, folder, item.date_after);
}

/**
 * A checkout with the baseline of the day before, and the environment of the day after.
 * @type {(item: Break) => string}
 */
export function brokenCheckout(item) {
  const { name, date_before, date_after, upgrade } = item;
  const parent = project(`break-${name}`, (path) => {
    const folder = join(path, name);
    checkOut(item, folder);
    if (!installAfresh({ ...item, python: item.python_before ?? item.python }, folder, date_before)) {
      throw new Error(`${name} does not install as of ${date_before}.`);
    }
    run([process.execPath, CLI, 'accept'], { cwd: folder, env: OFFLINE, stdio: 'ignore' });
    rmSync(join(folder, '.venv'), { recursive: true });
    if (upgrade) shell(folder, date_after, upgrade);
    const author = '-c user.name=bench -c user.email=bench@pyguard.example';
    shell(folder, '', `git add --all; git add --force .pyguard; git ${author} commit --quiet --message Baseline`);
  });
  resetToBreak(item, join(parent, name));
  return join(parent, name);
}
