import { expect, test } from '@jest/globals';
import { jobFacts } from '../../src/cli/handlers/ci-watch.js';
import { flattenMatrix, legName } from '../../src/watch/leg.js';
import { EMPTY_PLAN, heldFor, parseHeldKey } from '../../src/watch/newest-plan.js';
import { failedCommand, kindOfCommand, scriptUpToTests } from '../../src/watch/repeatable.js';
import { goneBaselines, nextPlan } from '../../src/watch/rounds.js';
import { nearestSibling } from '../../src/watch/siblings.js';

const nameOf = (matrix, job = 'test') => legName({ job, matrix: flattenMatrix(matrix) });

test.each([
  [null, 'test'],
  [{ python: '3.13', os: 'ubuntu-latest' }, 'test-ubuntu-latest-3.13'],
  [{ os: 'ubuntu-latest', python: '3.13', extra: '', experimental: false }, 'test-ubuntu-latest-3.13'],
  [{ config: { python: 3.9, lowest: true } }, 'test-lowest-3.9'],
  [{ image: 'python:3.12-slim' }, expect.stringMatching(/^test-python-3.12-slim-\w{6}$/)],
  [{ command: 'x '.repeat(200) }, expect.stringMatching(/^[\w-]{50,60}$/)],
])('the matrix %j is named %s', (matrix, name) => {
  expect(nameOf(matrix)).toEqual(name);
});

test('values that differ only in signs get different names', () => {
  expect(nameOf({ django: '>=5' })).not.toBe(nameOf({ django: '<5' }));
});

test.each([
  [{ CI_JOB_NAME: 'unit: [3.13, pg]' }, 'unit-3.13-pg'],
  [{ CI_JOB_NAME: 'unit 2/4' }, 'unit'],
  [{ CIRCLE_JOB: 'unit-tests-3.13' }, 'unit-tests-3.13'],
])("a job's name tells its leg: %j", (variables, name) => {
  const { job, matrix } = jobFacts(variables);
  expect(nameOf(matrix, job)).toBe(name);
});

const baseline = (python, matrix, { name = 'test', os = 'linux', workflow = 'ci.yml' } = {}) => ({
  name: `.pyguard/${nameOf(matrix, name)}.json`,
  snapshot: { job: { workflow, name, matrix }, python: { version: python }, platform: { os } },
});

test("a new leg takes the same job's baseline with the most values in common and the nearest Python", () => {
  const all = [
    baseline('3.13', { python: '3.13', deps: 'lowest' }),
    baseline('3.12', { python: '3.12', deps: 'newest' }),
    baseline('3.9', { python: '3.9', deps: 'newest' }),
    baseline('3.14', { python: '3.14', deps: 'newest' }, { name: 'docs' }),
  ];
  const target = { python: { version: '3.14' }, platform: { os: 'linux' } };
  expect(nearestSibling(all, { job: 'test', matrix: { python: '3.14', deps: 'newest' } }, target)).toBe(all[1]);
  expect(nearestSibling(all, { job: 'lint', matrix: {} }, target)).toBeUndefined();
});

test.each([
  ['uv run --frozen ruff check .', 'checker'],
  ['python -m mypy src', 'checker'],
  ['sphinx-build -W docs out', 'checker'],
  ['pre-commit run --all-files', 'checker'],
  ['tox -e lint', 'checker'],
  ['make lint', 'checker'],
  ['tox -e py312,docs', 'tests'],
  ['coverage run -m pytest', 'tests'],
  ['python manage.py test', 'tests'],
  ['pip install -e .[test]', 'install'],
  ['uv sync --locked', 'install'],
  ['nox -s publish', undefined],
  ['make docs', undefined],
  ['make deploy test', undefined],
  ['./ship.sh --skip pytest', undefined],
  ['mypy $FILES', undefined],
  ['grep -r pytest docs', undefined],
])('`%s` may be repeated as: %s', (command, kind) => {
  expect(kindOfCommand(command, {})).toBe(kind);
});

test('a pipe to tee does not hide the failed command', () => {
  expect(failedCommand({ command: 'tee log', script: 'cd a && ruff check . | tee log' })).toBe('ruff check .');
});

test.each([
  ['server &\npytest -q && ./ship.sh\n./ship.sh', 'server &\npytest -q'],
  [
    'server 2>&1 & P=$!; trap "kill $P; echo done" EXIT; pytest -q',
    'server 2>&1 & P=$!; trap "kill $P; echo done" EXIT; pytest -q',
  ],
  ['make test', 'make test'],
  ['pytest -q', undefined],
  ['./test-and-ship.sh', undefined],
  ['server &\nmake staging\npytest -q', undefined],
  ['export URL=$(./ship.sh)\npytest -q', undefined],
  ['if true; then\n  pytest -q\n  ./ship.sh\nfi', undefined],
])('of the script %j, trials may run %j', (script, kept) => {
  expect(scriptUpToTests(script, {})).toBe(kept);
});

const report = (python, more = {}, of = 2) => ({
  project: '.',
  environment: `test-${python}`,
  leg: { job: 'test', name: `test-${python}`, of },
  baseline: { file: `.pyguard/test-${python}.json` },
  advance: 'moved',
  findings: [],
  ...more,
});

test('a round holds a culprit where it failed and where a leg was cancelled, and ends when nothing is new', () => {
  const findings = [
    { rule: 'culprit', subject: 'lib', lastGood: '1.0', pin: 'lib<2' },
    { rule: 'culprit', subject: 'evil', lastGood: '1 --index x', pin: 'evil @ file:/x' },
  ];
  const reports = [report('3.12', { advance: 'failed', findings }), report('3.13')];
  const plan = nextPlan(EMPTY_PLAN, reports);
  expect(['3.12', '3.13', '3.14'].map((python) => ({ ...heldFor(plan, `test-${python}`) }))).toEqual([
    { lib: '1.0' },
    {},
    { lib: '1.0' },
  ]);
  expect(plan.pins).toEqual(['lib<2']);
  expect(nextPlan(plan, reports)).toBeUndefined();
});

test("the next round holds a culprit where it belongs: in a tool, or among conda's packages", () => {
  const culprit = (subject, more) => ({ rule: 'culprit', subject, lastGood: '1.0', pin: `${subject}<2`, ...more });
  const findings = [
    culprit('virtualenv', { tool: 'hatch' }),
    culprit('libcore', { conda: true, pin: 'libcore=1.0=h0_0' }),
    culprit('uv', { tool: 'uv' }),
    culprit('parser', { tool: 'the style hook' }),
  ];
  const plan = nextPlan(EMPTY_PLAN, [report('3.12', { advance: 'failed', findings })]);
  expect(Object.keys(heldFor(plan, 'test-3.12')).map(parseHeldKey)).toEqual([
    { name: 'libcore', conda: true, build: 'h0_0' },
    { name: 'virtualenv', tool: 'hatch' },
  ]);
  expect(plan.pins).toEqual(['libcore=1.0=h0_0']);
});

test("only the baseline of a leg that is known to be gone is removed, and never another workflow's", () => {
  const all = [
    ...['3.11', '3.12', '3.13'].map((python) => baseline(python, { python })),
    baseline('3.13', {}, { name: 'nightly', workflow: 'nightly.yml' }),
    baseline('3.13', {}, { name: 'renamed' }),
  ];
  const gone = (reports, hasPassed) =>
    goneBaselines(all, { reports, hasPassed, workflows: ['ci.yml'], isWatched: (job) => job === 'test' });
  expect(gone([report('3.12'), report('3.13')], true)).toEqual(['.pyguard/test-3.11.json', '.pyguard/renamed.json']);
  expect(gone([report('3.12'), report('3.13', { advance: 'failed' })], false)).toEqual(['.pyguard/test-3.11.json']);
  expect(gone([report('3.13')], false)).toEqual([]);
});
