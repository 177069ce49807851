import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CLI, executable, ROOT, run, tool, TOOLS } from '../scripts/tools.js';

/** @typedef {{ name: string, command: string[], cwd: string, env?: NodeJS.ProcessEnv, code?: number }} Case */
/** @typedef {{ ms: number, mb: number }} Result */

// NODE_EXTRA_CA_CERTS triples the start of a bare Node, and no offline case needs it.
export const OFFLINE = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(NODE_EXTRA_CA_CERTS|VIRTUAL_ENV|GITHUB_|PYGUARD_)/.test(name)),
);

/** @type {(cwd: string, ...args: string[]) => Case} */
export const pyguard = (cwd, ...args) => ({
  name: `pyguard ${args.join(' ')}`,
  command: [process.execPath, CLI, ...args],
  cwd,
});

/** @type {(cwd: string, ...args: string[]) => Case} */
export const pip = (cwd, ...args) => ({
  name: `pip ${args.join(' ')}`,
  command: [pythonIn(cwd), '-m', 'pip', ...args],
  cwd,
});

/** @type {(cwd: string, name: string, ...args: string[]) => Case} */
export const peer = (cwd, name, ...args) => ({ name: [name, ...args].join(' '), command: [tool(name), ...args], cwd });

/** @type {(project: string) => string} */
export const pythonIn = (project) => executable(join(project, '.venv'), 'python');

/** Runs a case once, as a step of setting up. */
export const prepare = (
  /** @type {Case} */ { command, cwd, env = { ...OFFLINE, ...process.env, VIRTUAL_ENV: undefined } },
) => run(command, { cwd, env, stdio: ['ignore', 'ignore', 'inherit'] });

/**
 * Measures the cases side by side and prints a table. The function returned gives a case's result.
 * @type {(title: string, cases: Case[], rounds?: number) => (item: Case) => Result}
 */
export function compare(title, cases, rounds = 15) {
  const input = JSON.stringify({ rounds, cases: cases.map((item) => ({ env: OFFLINE, ...item })) });
  /** @type {Result[]} */
  const results = JSON.parse(
    execFileSync(tool('python'), [join(ROOT, 'bench', 'measure.py')], { input, encoding: 'utf8' }),
  );
  const resultOf = (/** @type {Case} */ item) => results[cases.indexOf(item)] ?? { ms: NaN, mb: NaN };
  console.log(`\n## ${title}\n`);
  for (const item of cases) {
    const { ms, mb } = resultOf(item);
    const ratio = (ms / (results[0]?.ms ?? NaN)).toFixed(2);
    console.log(
      `${item.name.padEnd(52)}${ms.toFixed(0).padStart(7)} ms${ratio.padStart(8)}x${mb.toFixed(0).padStart(6)} MB`,
    );
  }
  console.log();
  return resultOf;
}

/** @type {(what: string, value: number, most: number) => void} */
export function target(what, value, most) {
  console.log(
    `${value <= most ? 'met   ' : 'MISSED'}  ${what}: ${value.toPrecision(3)} (at most ${most.toPrecision(3)})`,
  );
}

/** @type {(folder: string, files: Record<string, string>) => void} */
export function writeFiles(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}

/**
 * A project folder under .tools/, set up on first use and kept for later runs.
 * @type {(name: string, setUp: (folder: string) => void) => string}
 */
export function project(name, setUp) {
  const folder = join(TOOLS, 'bench', name);
  if (existsSync(join(folder, '.git', 'ready'))) return folder;
  rmSync(folder, { recursive: true, force: true });
  // The .git folder makes it a repository of its own in PyGuard's eyes.
  writeFiles(folder, { '.git/pending': '' });
  setUp(folder);
  renameSync(join(folder, '.git', 'pending'), join(folder, '.git', 'ready'));
  return folder;
}

/** @type {(requirements: string[]) => string} */
export const manifest = (requirements) =>
  `[project]\nname = "bench"\nversion = "1.0"\nrequires-python = ">=3.11,<3.15"\ndependencies = ${JSON.stringify(requirements)}\n`;

export const WEB_STACK =
  'boto3 celery django fastapi[standard] flask jupyterlab pandas pip pytest sphinx sqlalchemy'.split(' ');

/** @type {(folder: string, requirements: string[]) => void} */
export function syncWithUv(folder, requirements) {
  writeFiles(folder, { 'pyproject.toml': manifest(requirements) });
  prepare(peer(folder, 'uv', 'sync', '--quiet', '--compile-bytecode', '--python', tool('python')));
}

/** A real project with a uv.lock, its environment and a fresh baseline. */
export function realProject() {
  const folder = project('real', (path) => syncWithUv(path, WEB_STACK));
  rmSync(join(folder, '.pyguard'), { recursive: true, force: true });
  prepare(pyguard(folder, 'accept'));
  return folder;
}

/** A folder with the command line of an earlier commit, in `dist/cli`. @type {(commit: string) => string} */
export function earlierRelease(commit) {
  return project(`release-${commit}`, (path) => {
    run(['git', 'archive', '--output', join(path, 'dist.tar'), commit, 'dist/cli']);
    run(['tar', '-xf', 'dist.tar'], { cwd: path });
  });
}
