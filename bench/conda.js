// What a user waits for while PyGuard finds a culprit among conda's packages.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { SLOW_SUITE } from './broken-month.js';
import { CREATE, withDatedChannel } from './conda-environments.js';
import { compare, prepare, project, pyguard, pythonIn, target, writeFiles } from './harness.js';
import { shell, variablesOn } from './public-breaks.js';

const STACK =
  'python=3.12 pytest pandas scipy matplotlib-base lxml requests xarray netcdf4 h5py sqlalchemy jinja2 boto3 scikit-learn sphinx networkx rich pyyaml';
// libsqlite 3.49 refuses a string in double quotes.
const TEST = `import sqlite3
def test_query():
    sqlite3.connect(":memory:").execute('select name from sqlite_master where type = "table"')
`;

await withDatedChannel((setDay) => {
  const folder = project('conda', () => undefined);
  const dependencies = STACK.split(' ').map((spec) => `  - ${spec}\n`);
  writeFiles(folder, {
    'environment.yml': `channels:\n  - conda-forge\ndependencies:\n${dependencies.join('')}`,
    'test_query.py': TEST,
    'test_slow.py': SLOW_SUITE,
  });
  for (const day of ['2025-02-07', '2025-02-20']) {
    setDay(folder, day);
    assert.ok(shell(folder, '', CREATE));
    if (day === '2025-02-07') prepare(pyguard(folder, 'accept'));
  }

  const common = { cwd: folder, env: variablesOn(folder, ''), code: 1 };
  const once = { ...common, name: 'pytest -q', command: [pythonIn(folder), join(folder, '.venv/bin/pytest'), '-q'] };
  const diagnosis = { ...pyguard(folder, 'check', '--test', 'pytest -q'), ...common };
  const [file = '', ...args] = diagnosis.command;
  /** @type {import('../src/report/report.js').Report} */
  const { findings, snapshot } = JSON.parse(
    spawnSync(file, [...args, '--format', 'json'], { ...common, encoding: 'utf8' }).stdout,
  );
  assert.deepEqual(
    findings.flatMap(({ rule, subject }) => (rule === 'culprit' ? subject : [])),
    ['libsqlite'],
  );
  const changes = findings.filter(({ section }) => section === 'packages').length;
  const title = `A conda culprit among ${changes} changes, in ${Object.keys(snapshot?.condaPackages ?? {}).length} packages`;
  const of = compare(title, [once, diagnosis], 1);
  target('check --test, in runs of the suite', of(diagnosis).ms / of(once).ms, 4);
});
