import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
export const TOOLS = join(ROOT, '.tools');
export const CLI = join(ROOT, 'dist', 'cli', 'index.js');
export const ACTION = join(ROOT, 'dist', 'action', 'index.js');

export const WINE_VARIABLES = { WINEPREFIX: join(TOOLS, 'windows', 'wine'), WINEDEBUG: '-all' };

const WINDOWS = process.platform === 'win32';
export const SYSTEM_PYTHON = WINDOWS ? 'python' : 'python3';

/** @type {(environment: string, name: string) => string} */
export const executable = (environment, name) =>
  WINDOWS ? join(environment, 'Scripts', `${name}.exe`) : join(environment, 'bin', name);

/** @type {(name: string) => string} */
export const tool = (name) => executable(join(TOOLS, 'python'), name);

/** An old release of a program, such as `tox==3.28.0`, from an environment of its own. @type {(pin: string) => string} */
export function oldTool(pin) {
  const [name = ''] = pin.split('==');
  return executable(join(TOOLS, 'old', pin.replace('==', '-')), name === 'pip-tools' ? 'pip-compile' : name);
}

/** The oldest release of each program that the manual promises to work with, and a day on which it was current. */
export const OLDEST = {
  pip: ['pip==22.3', '2022-11-01'],
  uv: ['uv==0.4.22', '2024-11-01'],
  Poetry: ['poetry==1.5.1', '2023-07-01'],
  PDM: ['pdm==2.12.4', '2024-03-20'],
  'pip-tools': ['pip-tools==7.0.0', '2023-07-16'],
  tox: ['tox==3.28.0', '2023-01-01'],
  nox: ['nox==2022.11.21', '2023-01-01'],
  Hatch: ['hatch==1.7.0', '2023-06-01'],
  pytest: ['pytest==6.2.5', '2023-01-01'],
};

/** The last release for Python 3.8. It is one of those in which an override can erase `passenv`. */
export const TOX_OF_PYTHON_38 = ['tox==4.25.0', '2025-04-01'];

/** One of the programs from conda-forge. @type {(name: string) => string} */
export const condaTool = (name) => join(TOOLS, 'conda', 'bin', name);

/**
 * Runs a command to its end and throws when it fails.
 * @param {string[]} command
 * @param {import('node:child_process').SpawnSyncOptions} [options]
 */
export function run([file = '', ...args], options = {}) {
  const stdin = options.input === undefined ? 'ignore' : 'pipe';
  const { status, error } = spawnSync(file, args, { cwd: ROOT, stdio: [stdin, 'inherit', 'inherit'], ...options });
  if (status !== 0) throw new Error(`${[file, ...args].join(' ')} failed: ${error?.message ?? `exit code ${status}`}`);
}
