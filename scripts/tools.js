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
