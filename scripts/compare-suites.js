// node scripts/compare-suites.js [NAME…]. Installs and tests each public project of bench/unharmed.tsv twice: as it is,
// and with the hold and the observer. It prints each difference. The row without a repository has CPython's own tests.
import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { OFFLINE } from '../bench/harness.js';
import { checkOut, variablesOn } from '../bench/public-breaks.js';
import { effectsOf } from './differential.js';
import { readTable } from './table.js';
import { CLI, ROOT, TOOLS } from './tools.js';

/** Reports, logs, archives and compiled files have times or temporary paths in them. */
const VOLATILE = /^(?:\.tox|\.nox|build|dist|htmlcov)\/|(?:^|\/)\.coverage|\.(?:xml|so|log|gz|sqlite3)$/;
const PYGUARD = `'${process.execPath}' '${CLI}'`;

/** @type {(folder: string, row: Record<string, string>, script: string) => { passed: boolean, output: string }} */
function step(folder, { day = '', command }, script) {
  const env = { ...variablesOn(folder, day), CI: 'true', HATCH_DATA_DIR: join(folder, '.cache'), TEST: command };
  // Some suites need Python's defaults, which container images often change.
  const defaults = { PYTHONDONTWRITEBYTECODE: undefined, PYTHONUNBUFFERED: undefined, NO_COLOR: '1' };
  const options = { cwd: folder, env: { ...OFFLINE, ...env, ...defaults }, maxBuffer: Infinity };
  const { status, stdout } = spawnSync('bash', ['--norc', '+h', '-ec', `exec 2>&1\n${script}`], options);
  return { passed: status === 0, output: stdout.toString() };
}

/** @type {(a: string[], b: string[], sign: string) => string[]} */
const onlyIn = (a, b, sign) => a.filter((line) => !b.includes(line)).map((line) => `${sign} ${line}`);

/** @type {(effects: import('./differential.js').Effects) => string[]} */
const linesOf = ({ passed, outcomes, packages, files }) => [
  passed ? 'The command passes.' : 'The command fails.',
  ...outcomes,
  ...packages,
  ...Object.entries(files).map((entry) => entry.join(' ')),
];

/** @type {(name: string, row: Record<string, string>) => { summary: string, differences: string[] }} */
function compareRuns(name, row) {
  const logs = join(TOOLS, 'bench', `unharmed-${name}`);
  const folder = join(logs, name);
  rmSync(logs, { recursive: true, force: true });
  mkdirSync(logs, { recursive: true });
  checkOut(row, folder);
  const fresh = `git clean -qfdx -e .pyguard; git reset -q --hard; python${row.python} -m venv .venv`;

  const installed = step(folder, row, `${fresh}; ${row.install}`);
  if (!installed.passed) return { summary: 'does not install', differences: [installed.output] };
  const plain = step(folder, row, 'bash --norc -eo pipefail -c "$TEST"');
  const without = linesOf(effectsOf(folder, plain, VOLATILE));
  step(folder, row, `${PYGUARD} accept`);

  const hold = `PYGUARD_INPUT_MODE=hold ${PYGUARD} ci; . pyguard-output/hold.sh; rm -r pyguard-output`;
  const check = `${PYGUARD} check --test "$TEST" --bisect-timeout 1s --format json --output ../report.json`;
  const watched = step(folder, row, `${fresh}; ${hold}; ${row.install}; ${check}`);
  const withPyGuard = linesOf(effectsOf(folder, watched, VOLATILE));
  writeFileSync(join(logs, 'without.log'), plain.output);
  writeFileSync(join(logs, 'with.log'), watched.output);

  const held = /Holding \d+ packages?/.exec(watched.output)?.[0] ?? 'Nothing held';
  const { length } = effectsOf(folder, plain).outcomes;
  return {
    summary: `${without[0]} ${held}. ${length} outcomes and ${without.length - length - 1} packages and files compared.`,
    differences: [...onlyIn(without, withPyGuard, '-'), ...onlyIn(withPyGuard, without, '+')],
  };
}

const chosen = process.argv.slice(2);
for (const row of readTable(join(ROOT, 'bench', 'unharmed.tsv'))) {
  const name = row.repository?.split('/')[1] ?? 'cpython';
  if (chosen.length && !chosen.includes(name)) continue;
  const { summary, differences } = compareRuns(name, row);
  console.log(`${differences.length ? 'DIFFERS' : 'same   '} ${name}: ${summary}`);
  for (const line of differences.slice(0, 10)) console.log(`    ${line}`);
  if (differences.length) process.exitCode = 1;
}
