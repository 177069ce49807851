// Public incidents in which a tool, a conda package or a build broke a job. Each is replayed with the real releases, and
// the printed fix is applied to the project and its workflow. ONLY picks rows by a pattern.
import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { applyFix } from '../scripts/apply-fix.js';
import { readTable } from '../scripts/table.js';
import { CLI, ROOT, TOOLS } from '../scripts/tools.js';
import { CREATE, withDatedChannel } from './conda-environments.js';
import { target, writeFiles } from './harness.js';
import { shell, variablesOn } from './public-breaks.js';

/** @typedef {Record<'name' | 'kind' | 'python' | 'date_before' | 'date_after' | 'install' | 'command' | 'culprit' | 'first_bad', string>} Row */
/** @typedef {import('../src/report/report.js').Report} Report */

const WORKFLOW = '.github/workflows/ci.yml';
const COMMIT = 'git add --all; git -c user.name=bench -c user.email=bench@pyguard.example commit --quiet --message Job';

/** @type {(row: Row, setDay: (folder: string, day: string) => void) => 'right' | 'wrong' | 'undecided'} */
function replay(row, setDay) {
  const { name, kind, python, date_before: before, date_after: after } = row;
  const folder = join(TOOLS, 'bench', 'jobs', name);
  const steps = [kind === 'conda' ? CREATE : row.install, row.command].map(
    (line) => `      - run: |\n          ${line}\n`,
  );
  rmSync(folder, { recursive: true, force: true });
  cpSync(join(ROOT, 'bench', 'projects', name), folder, { recursive: true });
  writeFiles(folder, {
    [WORKFLOW]: `jobs:\n  test:\n    steps:\n${steps.join('')}`,
    '.gitignore': '.*\n!.github\n!.py*\n!.pre*\n*_cache*\n',
  });
  const variables = { HATCH_DATA_DIR: join(folder, '.hatch') };
  const step = (/** @type {number} */ index) =>
    parse(readFileSync(join(folder, WORKFLOW), 'utf8')).jobs.test.steps[index].run.trim();
  const install = (/** @type {string} */ day, /** @type {string[]} */ more = []) => {
    if (kind === 'conda') setDay(folder, day);
    const fresh = kind === 'conda' ? '' : `rm -rf .tox .hatch; uv venv --clear --no-project --python ${python};`;
    return shell(folder, day, `${fresh} ${step(0)} ${more.join(' ')}`, variables);
  };
  /** @type {(day: string, ...args: string[]) => Report} */
  const pyguard = (day, ...args) => {
    const command = [CLI, ...args, '--test', row.command, '--format', 'json'];
    const env = { ...variablesOn(folder, day), ...variables };
    const stdio = process.env.VERBOSE ? 'inherit' : 'ignore';
    return JSON.parse(
      spawnSync(process.execPath, command, {
        cwd: folder,
        env,
        stdio: ['ignore', 'pipe', stdio],
        maxBuffer: 1 << 26,
      }).stdout.toString(),
    );
  };

  shell(folder, '', `git init --quiet; ${COMMIT}`);
  if (!install(before) || !shell(folder, before, row.command, variables)) {
    throw new Error(`${name} is not green on ${before}.`);
  }
  // Tests that run in an environment of their script's own are no evidence for `advance`. Then no tool is recorded.
  if (pyguard(before, 'advance').advance !== 'moved') shell(folder, before, `'${process.execPath}' '${CLI}' accept`);
  shell(folder, '', COMMIT, { GIT_COMMITTER_DATE: `${before}T12:00:00Z` });
  install(after);
  const start = Date.now();
  const { findings, test } = pyguard(after, 'check', '--build-sdists');
  const seconds = ((Date.now() - start) / 1000).toFixed(0);
  const culprits = findings.filter(({ rule }) => rule === 'culprit');
  const [{ subject, firstBad, fix } = {}] = culprits;
  const more = fix ? applyFix(folder, fix).installArguments : [];
  const isMended = fix !== undefined && install(after, more) && shell(folder, after, step(1), variables);
  console.log(
    `${name}: ${subject ?? 'no culprit'} ${firstBad ?? ''}, ${test?.runs ?? 0} runs, ${seconds} s. ${fix ?? ''}`,
  );
  if (process.env.VERBOSE) console.log(findings.map(({ message }) => message).join('\n'));
  if (!subject) return 'undecided';
  const isRight = culprits.length === 1 && subject === row.culprit && (firstBad ?? row.first_bad) === row.first_bad;
  return isRight && isMended ? 'right' : 'wrong';
}

const rows = /** @type {Row[]} */ (readTable(join(ROOT, 'bench', 'jobs.tsv'))).filter(({ name }) =>
  name.match(process.env.ONLY ?? ''),
);
console.log('\n## Jobs that a tool, a conda package or a build has broken\n');
await withDatedChannel((setDay) => {
  const results = rows.map((row) => ({ name: row.name, result: replay(row, setDay) }));
  for (const kind of ['wrong', 'undecided']) {
    const names = results.filter(({ result }) => result === kind).map(({ name }) => name);
    target(`${kind} of ${rows.length}${names.length ? ` (${names.join(', ')})` : ''}`, names.length, 0);
  }
});
