import { circleCiJobs } from '../../src/ci/jobs/circleci-job.js';
import { gitHubJobs } from '../../src/ci/jobs/github-job.js';
import { nameLegs } from '../../src/ci/jobs/github-legs.js';
import { gitLabJobs } from '../../src/ci/jobs/gitlab-job.js';
import { installsProject, runsTests } from '../../src/ci/jobs/shell-steps.js';
import { parse } from 'yaml';

const TARGET = { project: '.', branch: 'main' };
const WORKFLOW = `# Our tests.
on: [push, pull_request]
env: { FORCE_COLOR: 1 }
jobs:
    lint:
        runs-on: ubuntu-24.04
        steps:
        -   run: tox -e lint
    test:
        needs: lint
        runs-on: ubuntu-24.04
        services:
            postgres: { image: postgres }
        strategy:
            matrix: { python: ['3.12', '3.13'] }  # the ones that we support
        steps:
        -   uses: actions/checkout@v6
            with: { submodules: true }
        -   run: pip install -U pip

        # Everything at once.
        -   run: pip install -e '.[all]'
        -
            env:
                DATABASE_URL: postgres://localhost
            run: |
                python runtests.py
                coveralls
        # The end.
`;

const plan = (text, reader = gitHubJobs) => reader.jobsIn('.github/workflows/ci.yml', text)[0].plan(TARGET);

/** Whether the second text has every line of the first, in order. */
function keepsEveryLine(before, after) {
  const left = after.split(/(?<=\n)/);
  return before
    .split(/(?<=\n)/)
    .every((line) => left.splice(0, left.findIndex((other) => other.startsWith(line)) + 1).length > 0);
}

test.each([
  ['as it is', WORKFLOW],
  ['with Windows line ends', WORKFLOW.replaceAll('\n', '\r\n')],
  ['with a byte-order mark', `\uFEFF${WORKFLOW}`],
  ['with no last line end', WORKFLOW.replace(/\n +# The end.\n/, '')],
])('a workflow %s gains the hold and the check, and keeps every line', (_, text) => {
  const { edited } = plan(text);
  expect(keepsEveryLine(text, edited)).toBe(true);
  expect(new Set(edited.match(/\r?\n/g)).size).toBe(1);
  const { jobs } = parse(edited);
  expect(jobs.test.steps.slice(2)).toMatchObject([
    { with: { mode: 'hold', environment: '${{ matrix.python }}' } },
    { run: "pip install -e '.[all]'" },
    { id: 'tests' },
    { with: { test: 'python runtests.py', comment: 'never' }, env: { DATABASE_URL: 'postgres://localhost' } },
    { uses: expect.stringContaining('upload-artifact') },
  ]);
  expect(jobs['pyguard-test'].steps.at(-1).with.mode).toBe('merge');
  expect(gitHubJobs.jobsIn('ci.yml', edited)[0].usesPyGuard).toBe(true);
});

test("the scheduled run has the job's matrix, services, variables, submodules, install and command, and no hold", () => {
  const scheduled = parse(plan(WORKFLOW).schedule.text);
  expect(scheduled).toMatchObject({
    env: { FORCE_COLOR: 1 },
    jobs: {
      advance: {
        services: { postgres: {} },
        strategy: { 'fail-fast': false, matrix: { python: ['3.12', '3.13'] } },
        steps: [
          { with: { submodules: true } },
          { run: 'pip install -U pip' },
          { run: "pip install -e '.[all]'" },
          { with: { mode: 'advance', test: 'python runtests.py' }, env: { DATABASE_URL: 'postgres://localhost' } },
          {},
        ],
      },
    },
  });
  expect(Object.keys(scheduled.jobs)).toEqual(['advance', 'pyguard-publish']);
});

test('a job that takes an artifact brings the job that builds it', () => {
  const text = WORKFLOW.replace('run: pip install -U pip', 'uses: actions/download-artifact@v7');
  expect(parse(plan(text).schedule.text).jobs).toMatchObject({ lint: {}, advance: { needs: ['lint'] } });
});

test.each([
  [
    { os: ['a', 'b'], python: ['3.12'], include: [{ os: 'a', coverage: true }] },
    '${{ matrix.os }}-${{ matrix.python }}',
  ],
  [{ include: [{ python: '3.9' }, { python: '3.9', tox: 'lowest' }] }, '${{ matrix.python }}-${{ matrix.tox }}'],
  [{ python: ['3.12'], django: ['>=4,<5', '>=5'] }, '${{ matrix.python }}-${{ strategy.job-index }}'],
  ['${{ fromJSON(needs.list.outputs.matrix) }}', 'test-${{ strategy.job-index }}'],
])('the legs of %j each get a name of their own', (matrix, environment) => {
  expect(nameLegs('test', matrix).environment).toBe(environment);
});

test.each([
  ['uv run --locked tox run -e py312', true, false],
  ['hatch -e test run cov', true, false],
  ['coverage run -m pytest', true, false],
  ['python manage.py test', true, false],
  ['uvx nox -s docs', false, false],
  ['pip install tox tox-gh-actions', false, false],
  ['pip install pytest -e .', false, true],
  ['tox --notest', false, true],
  ['cat pytest.ini', false, false],
])('`%s` runs tests: %s, and installs the project: %s', (script, tests, installs) => {
  expect([runsTests(script), installsProject(script)]).toEqual([tests, installs]);
});

test("CircleCI's step keeps its variables, and each leg of its matrix has a baseline", () => {
  const config = `version: 2.1
jobs:
  test:
    parameters: { python: { type: string } }
    steps:
      - checkout
      - run: pip install -e .
      - run: { command: pytest, environment: { TZ: UTC } }
workflows:
  all: { jobs: [{ test: { matrix: { parameters: { python: ['3.12', '3.13'] } } } }] }
`;
  const environment = 'test-<< parameters.python >>';
  expect(parse(plan(config, circleCiJobs).edited).jobs.test.steps).toEqual([
    'checkout',
    { 'pyguard/check': { mode: 'hold', environment } },
    { run: 'pip install -e .' },
    { 'pyguard/check': { environment, test: 'export TZ=UTC\npytest' } },
  ]);
});

describe("CircleCI's job that comments", () => {
  const config = (uses, more = '') =>
    `version: 2.1\njobs:\n  test:\n${more}    steps:\n      - run: pytest\nworkflows:\n  all:\n    jobs:${uses}\n`;

  test('waits for every use of the test job, by its name or its alias', () => {
    const uses = '\n      - test: { name: old }\n      - test: { matrix: { alias: new } }\n      - deploy';
    const { jobs, workflows } = parse(plan(config(uses), circleCiJobs).edited);
    expect(jobs.test.steps.at(-1)['pyguard/check']).toMatchObject({ comment: 'never', 'persist-report': true });
    expect(workflows.all.jobs.at(-1)['pyguard/check'].requires).toEqual([
      { old: ['success', 'failed'] },
      { new: ['success', 'failed'] },
    ]);
  });

  test.each([
    ['is written on one line', config(' [test]')],
    ['twice under one name', config('\n      - test\n      - test')],
    ['`parallelism`', config('\n      - test', '    parallelism: 4\n')],
    ['no workflow runs it', config('\n      - other')],
  ])('is left out with the reason "%s", and the test job comments', (reason, text) => {
    const { edited, guessed } = plan(text, circleCiJobs);
    expect(guessed).toEqual([expect.stringContaining(reason)]);
    expect(edited).not.toMatch(/mode: merge|comment: never/);
  });
});

test('a GitLab job on Windows gets no lines of sh, and is not the first choice', () => {
  const pipeline = 'Windows:\n  tags: [windows]\n  script: [pytest]\ndebian:\n  script: [pytest]\n';
  const [windows, debian] = gitLabJobs.jobsIn('.gitlab-ci.yml', pipeline);
  expect(() => windows!.plan(TARGET)).toThrow('it runs on Windows');
  expect(windows!.score).toBeLessThan(debian!.score);
});

test('a job without a checkout is told that it needs the baselines', () => {
  const withoutCheckout = WORKFLOW.replace('actions/checkout', 'actions/download-artifact');
  expect([plan(WORKFLOW).guessed, plan(withoutCheckout).guessed]).toEqual([
    [],
    [expect.stringContaining('has no checkout')],
  ]);
});
