// Every static check. ESLint also holds the folders of src/ to their import directions.
import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import pLimit from 'p-limit';
import { ROOT, tool } from './tools.js';

await import('./install-tools.js');

/** @type {(folder: string, ending: string) => string[]} */
const filesIn = (folder, ending) =>
  readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));

/** @type {(script: string, ...args: string[]) => string[]} */
const node = (script, ...args) => [process.execPath, join(ROOT, 'node_modules', script), ...args];

const workflows = [...filesIn('.github/workflows', '.yml'), ...filesIn('docs/examples', '.yml')];
const CHECKS = {
  eslint: node('eslint/bin/eslint.js', '--max-warnings', '0', '.'),
  prettier: node('prettier/bin/prettier.cjs', '--check', '--log-level', 'warn', '.'),
  tsc: node('typescript/bin/tsc'),
  // ESLint's rule against import cycles passes over imports of types, and this does not.
  cycles: node(
    'dpdm/lib/bin/dpdm.js',
    '--no-tree',
    '--no-warning',
    '--no-progress',
    '--exit-code',
    'circular:1',
    'src/**/*.ts',
  ),
  knip: node('knip/bin/knip.js'),
  'ruff check': [tool('ruff'), 'check', '--quiet'],
  'ruff format': [tool('ruff'), 'format', '--check', '--quiet'],
  mypy: [
    tool('mypy'),
    '--strict',
    '--no-error-summary',
    ...filesIn('src', '.py'),
    ...filesIn('scripts', '.py'),
    // The projects of the replays stand for users' code.
    ...filesIn('bench', '.py').filter((path) => !/bench.projects/.test(path)),
    ...filesIn('python', '.py'),
  ],
  shellcheck: [tool('shellcheck'), '.ci/run', ...filesIn('scripts', '.sh'), ...filesIn('circleci', '.sh')],
  actionlint: [tool('actionlint'), ...workflows],
  zizmor: [tool('zizmor'), '--offline', '--quiet', '--config', '.github/zizmor.yml', 'action.yml', ...workflows],
};

const env = { ...process.env, PATH: dirname(tool('ruff')) + delimiter + process.env.PATH };

// Each check uses one core, so they run side by side, and each one's output is printed whole when it ends.
await pLimit(availableParallelism()).map(
  Object.entries(CHECKS),
  ([name, [file = '', ...args]]) =>
    new Promise((resolve) => {
      execFile(file, args, { cwd: ROOT, env, maxBuffer: Infinity }, (error, stdout, stderr) => {
        process.stdout.write(`lint: ${name}\n${stdout}${stderr}`);
        if (error) {
          console.error(`${name} failed (${error.code ?? error.signal}).`);
          process.exitCode = 1;
        }
        resolve(undefined);
      });
    }),
);
