// Memory and time when the tests print much, and when many of them fail.
import { delimiter, dirname } from 'node:path';
import { CLI, tool } from '../scripts/tools.js';
import { AFTER, BEFORE } from './broken-month.js';
import { compare, OFFLINE, peer, prepare, project, pyguard, target, writeFiles } from './harness.js';

const folder = project('output', (path) => {
  writeFiles(path, { 'requirements.txt': 'click\npytest' });
  for (const day of [BEFORE, AFTER]) {
    prepare(peer(path, 'uv', 'venv', '--quiet', '--clear', '--python', tool('python')));
    prepare(peer(path, 'uv', 'pip', 'install', '--quiet', '--exclude-newer', day, '-r', 'requirements.txt'));
    if (day === BEFORE) prepare(pyguard(path, 'accept'));
  }
});
writeFiles(folder, {
  'flood.py':
    'import sys\nblock = "tests/test_app.py::test_case[some words and 12345] PASSED in the usual way [ 50%]\\n" * 12_800\nfor _ in range(int(sys.argv[1])): sys.stdout.write(block)',
  'slow_reader.py': 'import sys, time\ntime.sleep(10)\nwhile sys.stdin.buffer.read(1 << 20): time.sleep(0.02)',
  'test_many.py': `import click, os, pytest
@pytest.mark.parametrize("case", range(int(os.environ["CASES"])))
def test_case(case):
    assert not hasattr(click.exceptions, "NoArgsIsHelpError"), f"case {case}"
`,
});
const env = {
  ...OFFLINE,
  PATH: [dirname(tool('uv')), process.env.PATH].join(delimiter),
  SERVICE_TOKEN: 'Zq81xLm4Tt9aBc72',
};

/** @type {(megabytes: number) => import('./harness.js').Case} */
const flood = (megabytes) => ({
  name: `${megabytes} MB through a slow pipe`,
  command: [
    'sh',
    '-c',
    `"$0" "$1" check --test 'python flood.py ${megabytes}' 2>&1 | "$2" slow_reader.py`,
    process.execPath,
    CLI,
    tool('python'),
  ],
  cwd: folder,
  env,
});
const gigabyte = flood(1000);
target('memory in MB, with 1 GB of output', compare('Much output', [flood(10), gigabyte], 1)(gigabyte).mb, 200);

/** @type {(count: number) => import('./harness.js').Case} */
const failing = (count) => ({
  ...pyguard(folder, 'check', '--test', 'pytest -q --tb=line'),
  name: `${count} failed tests`,
  env: { ...env, CASES: String(count) },
  code: 1,
});
const [few, many] = [failing(500), failing(5000)];
const of = compare('Many failed tests', [few, many], 1);
target('time, with ten times as many', of(many).ms / of(few).ms, 10);
target('memory, with ten times as many', of(many).mb / of(few).mb, 10);
