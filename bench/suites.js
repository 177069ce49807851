// What a user waits for on public projects, and whether the culprits and their pins are right.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CLI } from '../scripts/tools.js';
import { brokenCheckout, shell, SUITES, variablesOn } from './public-suites.js';

/** @type {<T>(action: () => T) => [T, number]} */
function timed(action) {
  const start = performance.now();
  return [action(), (performance.now() - start) / 1000];
}

console.log('\n## Public projects with their own suites\n');
for (const suite of SUITES.filter(({ repository }) => repository.includes(process.env.ONLY ?? ''))) {
  const { repository, date_after: day, command, install } = suite;
  const folder = brokenCheckout(suite);
  const args = [CLI, 'check', '--format', 'json', '--test', command];
  const env = variablesOn(folder, day);
  const check = () => spawnSync(process.execPath, args, { cwd: folder, env, encoding: 'utf8', maxBuffer: Infinity });
  // The first check fills the installer's cache.
  check();
  const [{ stdout }, seconds] = timed(check);
  /** @type {import('../src/report/report.js').Report} */
  const { test, findings } = JSON.parse(stdout);
  const culprits = findings.filter(({ rule }) => rule === 'culprit');
  const named = culprits.map(({ subject, firstBad }) => `${subject} ${firstBad}`).sort();

  // The pins are put to the test by the project's own installer, and the broken environment is brought back.
  const pins = join(folder, '.venv', 'pins.txt');
  writeFileSync(pins, culprits.map(({ pin }) => pin).join('\n'));
  const installed = shell(folder, day, `uv pip install --requirement ${pins}`);
  const [passes, once] = timed(() => shell(folder, day, command, { UV_NO_SYNC: '1' }));
  shell(folder, day, `uv venv --clear --python ${suite.python}; ${install}`);

  const isRight = named.join() === suite.culprits.split(', ').sort().join() && installed && passes;
  if (!isRight) process.exitCode = 1;
  console.log(
    `${isRight ? 'right' : 'WRONG'}  ${repository.padEnd(40)}${named.join(', ').padEnd(32)}` +
      `${seconds.toFixed(1)} s, where the suite takes ${once.toFixed(1)} s; ${test?.wholeRuns} of ${test?.runs} runs were whole`,
  );
}
