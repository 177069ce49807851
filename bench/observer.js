// What the observer costs inside a job's Pythons. It is taken from a real run, and then started without PyGuard around it.
import { join } from 'node:path';
import { tool } from '../scripts/tools.js';
import { compare, OFFLINE, peer, prepare, project, pyguard, pythonIn, target, writeFiles } from './harness.js';

const TESTS = `import json, pytest
@pytest.mark.parametrize("number", range(1000))
def test_work(number):
    for _ in range(15):
        assert json.loads(json.dumps(list(range(2000))))[number] == number
`;

const folder = project('observer', (path) => {
  writeFiles(path, { 'test_work.py': TESTS });
  prepare(peer(path, 'uv', 'venv', '--quiet', '--no-project', '--python', tool('python')));
  prepare(peer(path, 'uv', 'pip', 'install', '--quiet', '--compile-bytecode', 'pytest'));
});
const observer = join(folder, '.observer');
prepare(pyguard(folder, 'check', '--test', `rm -rf .observer; cp -r "$PYGUARD_RUN" .observer`));

/** @type {(title: string, args: string[], rounds: number) => [number, number]} */
function withAndWithout(title, args, rounds) {
  const plain = { name: 'without the observer', command: [pythonIn(folder), ...args], cwd: folder };
  const observed = { ...plain, name: 'with the observer', env: { ...OFFLINE, PYTHONPATH: observer } };
  const of = compare(title, [plain, observed], rounds);
  return [of(observed).ms, of(plain).ms];
}

const [start, plainStart] = withAndWithout('A Python that runs no tests', ['-c', 'pass'], 101);
target('milliseconds that the observer adds to a start', start - plainStart, 10);
const [suite, plainSuite] = withAndWithout('1,000 tests of a few milliseconds each', ['-m', 'pytest', '-q'], 7);
target('observed suite / suite', suite / plainSuite, 1.02);
