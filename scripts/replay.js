// Puts a project back to an earlier day, with uv's --exclude-newer and the real releases of that day.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { CLI, executable, tool } from './tools.js';

/** @typedef {import('../src/report/report.js').Report} Report */

/**
 * @param {string} folder A project with a requirements.txt.
 * @param {string} python The version of Python, which uv must be able to find.
 */
export function replayIn(folder, python) {
  const scripts = dirname(executable(join(folder, '.venv'), 'python'));

  /** @type {(command: string[], variables?: NodeJS.ProcessEnv) => import('node:child_process').SpawnSyncReturns<string>} */
  const run = ([file = '', ...args], variables = {}) =>
    spawnSync(file, args, {
      cwd: folder,
      encoding: 'utf8',
      maxBuffer: 1 << 28,
      env: {
        ...process.env,
        VIRTUAL_ENV: undefined,
        PATH: [scripts, process.env.PATH, dirname(tool('uv'))].join(delimiter),
        ...variables,
      },
    });

  /** @type {(day: string, args: string[]) => import('node:child_process').SpawnSyncReturns<string>} */
  function pyguard(day, args) {
    const result = run([process.execPath, CLI, ...args], { UV_EXCLUDE_NEWER: day });
    if (process.env.VERBOSE) console.error(result.stderr);
    if (result.status !== 0 && result.status !== 1) throw new Error(result.stderr);
    return result;
  }

  return {
    pyguard,
    /** @type {(day: string, args: string[]) => Report} */
    report: (day, args) => JSON.parse(pyguard(day, [...args, '--format', 'json']).stdout),
    /** @type {(command: string) => boolean} */
    passes: (command) => run(['bash', '--norc', '-c', command]).status === 0,
    /**
     * Makes the environment anew, and tells whether the install worked.
     * @type {(day: string, held?: { pins?: string[] }) => boolean}
     */
    install(day, { pins = [] } = {}) {
      const created = run([tool('uv'), 'venv', '--clear', '--no-project', '--python', python]);
      if (created.status !== 0) throw new Error(created.stderr);
      writeFileSync(join(folder, '.venv', 'pins.txt'), pins.join('\n'));
      const install = [tool('uv'), 'pip', 'install', '--exclude-newer', day, '-r', 'requirements.txt'];
      const held = ['--constraint', '.venv/pins.txt'];
      // A wheel that was built on another day would hide a build that fails on this one.
      if (run([...install, ...held, '--no-build']).status === 0) return true;
      const { status, stderr } = run([...install, ...held, '--no-cache']);
      if (status !== 0) console.error(stderr.trim().split('\n').slice(0, 6).join('\n'));
      return status === 0;
    },
  };
}
