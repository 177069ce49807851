import { toolAdvice } from '../../src/surroundings/tool-advice.js';
import { startedPrograms, toolLaunches } from '../../src/surroundings/tool-launches.js';

const PINS = { tox: ['tox<5', '4.9'], virtualenv: ['virtualenv<21', '20.9'], pip: ['pip<24.1', '24.0'] };
const advise = (text, name, { tool = 'tox', isAlone = false, isRun = true, command = 'make test' } = {}) =>
  toolAdvice(
    {
      tool: { name: tool, kind: tool === 'pip' ? 'installer' : 'runner', isAlone },
      project: { manifests: [], locks: [] },
      jobFiles: [{ file: 'ci.yml', text, isRun }],
      command,
    },
    { name, pin: PINS[name][0], good: PINS[name][1] },
  );

test.each([
  ['python -m pip install -U pip tox tox-gh  # tools', 'tox', "pip install -U pip 'tox<5' tox-gh"],
  ['pip install "tox>=4" && tox', 'virtualenv', `pip install "tox>=4" 'virtualenv<21'`],
  ['pip install tox==5.0.1 > log', 'tox', 'pip install tox==4.9'],
  ['pip install "tox>=4,<6"', 'tox', "pip install 'tox>=4,<5'"],
  ['pip install tox virtualenv', 'virtualenv', "pip install tox 'virtualenv<21'"],
  ['pip install tox[testing]', 'tox', "pip install 'tox[testing]<5'"],
  [
    'uv tool install --python 3.13 tox --with tox-uv',
    'virtualenv',
    "uv tool install --python 3.13 tox --with tox-uv --with 'virtualenv<21'",
  ],
  ['pipx install tox', 'virtualenv', "pipx install tox && pipx inject --force tox 'virtualenv<21'"],
  ['pipx run tox -e py', 'tox', "pipx run --spec 'tox<5' tox"],
  ['uvx --with tox-uv tox@5.0.1 run', 'tox', 'uvx --with tox-uv tox@4.9'],
  ['uvx tox@latest', 'tox', "uvx --with 'tox<5' tox"],
])('`%s` gets its pin of %s', (line, name, after) => {
  const { text, locations, isUntested } = advise(`steps:\n  - run: ${line}`, name, {
    isAlone: !line.includes('pip install'),
  });
  expect([/ to `(.*)` in/.exec(text)[1], locations, isUntested]).toEqual([after, [{ file: 'ci.yml', line: 2 }], false]);
});

test('an edit in a file that the job may not run is not called tested, and none is made up', () => {
  expect(advise('pip install tox', 'tox', { isRun: false }).isUntested).toBe(true);
  expect(advise('pip install tox-gh\n# pip install tox', 'tox').text).toBe(
    'Add `tox<5` to the command that installs tox.',
  );
  expect(advise('', 'tox', { command: 'uvx tox' }).text).toBe(
    "Change `uvx tox` to `uvx --with 'tox<5' tox` in the command.",
  );
  expect(advise('pip install .', 'pip', { tool: 'pip' }).text).toBe(
    "Before the install, run `python -m pip install 'pip<24.1'`.",
  );
});

test("a line's programs and launches are found, and nothing in its comments", () => {
  const line = 'A="b c" python3 -m pre_commit run; uv venv -p "$(command -v python)" | uvx -q --from a b # uvx c';
  expect(startedPrograms(line)).toEqual(['pre-commit', 'uv', 'command', 'uvx']);
  expect(toolLaunches(line).map(({ name, options }) => [name, options])).toEqual([['b', ' -q --from a']]);
});
