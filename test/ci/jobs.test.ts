// Where `init` puts its lines, and that it takes out exactly those.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { parse } from 'yaml';
import { ROOT } from '../../scripts/tools.js';
import { circleCiEditor } from '../../src/ci/jobs/circleci-job.js';
import { gitHubEditor } from '../../src/ci/jobs/github-job.js';
import { gitLabEditor } from '../../src/ci/jobs/gitlab-job.js';

const CI = '.github/workflows/ci.yml';
const DAILY = '.github/workflows/pyguard-daily.yml';
const OPTIONS = { project: '.', branch: 'main', newestBranch: 'pyguard/newest', isWeekly: false };

function add(editor, given, names = ['test'], options = {}) {
  const files = new Map(Object.entries(given));
  const jobs = [...files]
    .flatMap(([file, text]) => editor.jobsIn(file, text))
    .filter(({ name }) => names.includes(name));
  return Object.fromEntries(editor.add(files, jobs, { ...OPTIONS, ...options }).files);
}

const workflow = (steps, { on = 'on: pull_request', more = '' } = {}) =>
  `${on}\njobs:\n  test:\n    runs-on: ubuntu-latest\n    steps:\n${steps.map((step) => `      - ${step}\n`).join('')}${more}`;
const [CHECKOUT, PYTHON, UV] = ['actions/checkout@v6', 'actions/setup-python@v6', 'astral-sh/setup-uv@v7'].map(
  (name) => `uses: ${name}`,
);

describe('on GitHub', () => {
  test.each([
    ['after uv, which follows Python', [CHECKOUT, PYTHON, UV, 'run: make install', 'run: make test'], 3],
    [
      "after the leg's Python, which follows the install of tox",
      [CHECKOUT, PYTHON, 'run: pip install tox', PYTHON, 'run: tox'],
      4,
    ],
    [
      'before a script that installs',
      [CHECKOUT, 'run: pipx install poetry', PYTHON, 'run: ./ci/setup', 'run: ./ci/all'],
      3,
    ],
    ["before the project's own action", [CHECKOUT, 'uses: ./.github/actions/setup', 'run: pytest', PYTHON], 1],
    ['first where nothing is set up', ['run: python tests.py'], 0],
  ])('the step goes %s', (_, steps, place) => {
    const { jobs } = parse(add(gitHubEditor, { [CI]: workflow(steps) })[CI]);
    expect(jobs.test.steps.findIndex((step) => step.with?.mode === 'watch')).toBe(place);
  });

  test.each([
    'on: push',
    'on: [push, pull_request] # all changes',
    'on: { push: { branches: [main] } }',
    'on:\n  - push\n',
    'on:\n  push:\n  pull_request:\n\n# The jobs.',
    'on:\n  push:\n  workflow_dispatch:',
  ])('the trigger is added to `%s`, and all goes out again', (on) => {
    const before = workflow([CHECKOUT, 'run: pytest'], { on }).replace('      - run', '\n      - run');
    const { [CI]: after } = add(gitHubEditor, { [CI]: before });
    expect(JSON.stringify(parse(after).on)).toContain('workflow_dispatch');
    expect(gitHubEditor.remove(CI, after, 'all').text).toBe(before);
  });

  const deploy = (condition, step = 'run: twine upload dist/*') =>
    `  release:\n${condition ? `    if: ${condition}\n` : ''}    runs-on: x\n    steps:\n      - ${step}\n`;
  const withJob = (more) => () => add(gitHubEditor, { [CI]: workflow(['run: pytest'], { more }) });

  test.each([
    [deploy(''), 'would deploy with `twine upload dist/*`'],
    [deploy('', 'run: ssh prod restart'), 'would deploy'],
    [deploy("github.event_name != 'pull_request'", 'run: curl ${{ secrets.HOOK }}'), 'would run with its secrets'],
    [deploy("github.event_name != 'pull_request' && github.repository == 'acme/app'"), 'would deploy'],
    [deploy('', 'uses: pypa/gh-action-pypi-publish@release/v1'), 'would deploy'],
    ['  pages:\n    environment: production\n    steps: [{ run: make }]\n', 'the environment `production`'],
    ['    permissions: { contents: write }\n', 'a token that can write: `contents: write`'],
    ["    if: github.event_name == 'pull_request'\n", 'would be skipped'],
  ])('it stops where the daily run would do harm or nothing: %s', (more, reason) => {
    expect(withJob(more)).toThrow(reason);
  });

  test.each([
    deploy("github.repository == 'acme/app' && startsWith(github.ref, 'refs/tags/')"),
    deploy('${{ github.ref_name == github.event.repository.default_branch }}'),
    `${deploy("github.event.action == 'published'", 'run: make')}  upload:\n    needs: release\n    environment: pypi\n`,
    deploy('', "if: github.ref == 'refs/heads/main'\n        run: git push"),
  ])('a deployment that its branch cannot reach is no obstacle: %s', (more) => {
    expect(withJob(more)()[DAILY]).toContain('workflow: ci.yml');
  });

  test('a deployment in a workflow that follows the tests stops it too, unless that names its branches', () => {
    const follower = (filter) => ({
      [CI]: `name: CI\n${workflow(['run: pytest'])}`,
      '.github/workflows/cd.yml': `on:\n  workflow_run: { workflows: [CI]${filter} }\njobs:\n${deploy('')}`,
    });
    expect(() => add(gitHubEditor, follower(''))).toThrow("workflow_run.head_branch != 'pyguard/newest'");
    expect(add(gitHubEditor, follower(', branches: [main]'))[DAILY]).toBeDefined();
  });

  test('a called workflow gets the step and the inputs that tell its legs apart, and its caller is started', () => {
    const called = '.github/workflows/tests.yml';
    const files = add(gitHubEditor, {
      [CI]: `name: All checks\non: push\njobs:\n  call:\n    uses: ./${called}\n    with: { django: '\${{ matrix.django }}', fast: true }\n`,
      [called]: workflow(['run: pytest'], { on: 'on: workflow_call' }),
    });
    expect(parse(files[called]).jobs.test.steps[0].with.matrix).toBe('[${{ toJSON(inputs.django) }}]');
    expect(parse(files[CI]).on).toEqual(['push', 'workflow_dispatch']);
    expect(parse(files[DAILY]).on.workflow_run.workflows).toEqual(['All checks']);
  });

  test("the daily file takes the repository's pins and runner, and only its job for the lock installs anything", () => {
    const pin = `actions/checkout@${'a'.repeat(40)} # v9`;
    const source = workflow([`uses: ${pin}`, 'run: pytest']).replace('ubuntu-latest', '[self-hosted, big]');
    const { [DAILY]: daily } = add(gitHubEditor, { [CI]: source }, ['test'], {
      isWeekly: true,
      lock: { tool: 'uv', python: '3.10' },
    });
    const { on, jobs } = parse(daily);
    expect(daily).toContain(pin);
    expect(daily.split('\n').length).toBeLessThan(80);
    expect(on.schedule).toEqual([{ cron: '17 5 * * 1' }]);
    expect(jobs.advance['runs-on']).toEqual(['self-hosted', 'big']);
    expect(Object.keys(jobs).filter((name) => jobs[name].steps.some(({ run }) => run))).toEqual(['lock']);
    expect(jobs.lock.permissions).toEqual({ contents: 'read' });
  });
});

describe('on GitLab', () => {
  const PIPELINE = '.gitlab-ci.yml';
  const WATCH = ['.pyguard-watch', 'before_script'];
  const read = (text) => parse(text, { logLevel: 'silent', merge: true });

  test.each([
    [
      'its own install',
      'test:\n  before_script: [pip install .]\n  script: [pytest]\n',
      { before_script: [WATCH, 'pip install .'] },
    ],
    [
      "a parent's install",
      '.base:\n  before_script: [pip install .]\ntest:\n  extends: .base\n  script: [pytest]\n',
      { before_script: [WATCH, ['.base', 'before_script']] },
    ],
    [
      'an install that may be included',
      'include:\n  - local: base.yml\ntest:\n  extends: .base\n  script:\n    - pytest\n',
      { script: [WATCH, 'pytest'] },
    ],
    [
      'artifacts of its own',
      'test:\n  script:\n    - pytest\n  artifacts:\n    paths: [htmlcov]\n',
      { artifacts: { when: 'always', paths: ['pyguard-output', 'htmlcov'] } },
    ],
  ])('a job with %s keeps that, and all goes out again', (_, before, expected) => {
    const { [PIPELINE]: after } = add(gitLabEditor, { [PIPELINE]: before });
    expect(read(after).test).toMatchObject(expected);
    expect('before_script' in read(after).test).toBe('before_script' in expected);
    expect(gitLabEditor.remove(PIPELINE, after, 'all').text).toBe(before);
  });

  test("PyGuard's own jobs ask for the watched job's runner", () => {
    const files = add(gitLabEditor, { [PIPELINE]: 'test:\n  tags: [linux]\n  script: [pytest]\n' });
    expect(read(files['.gitlab/pyguard.yml'])).toMatchObject({
      pyguard: { tags: ['linux'] },
      'pyguard-daily': { tags: ['linux'] },
    });
  });

  test('a deployment moves the schedule off the default branch, and one for every branch stops init', () => {
    const pipeline = (rules) => ({ [PIPELINE]: `test:\n  script: [pytest]\ndeploy:\n  script: [make]\n${rules}` });
    expect(add(gitLabEditor, pipeline('  only: [main]\n'))['.gitlab/pyguard.yml']).toContain('git checkout --detach');
    expect(() => add(gitLabEditor, pipeline(''))).toThrow('`deploy` would deploy');
  });
});

describe('on CircleCI', () => {
  const CONFIG = '.circleci/config.yml';
  const SHARED = `version: 2.1
common: &common
  steps:
    - checkout
    - run: pip install .
    - run: pytest
jobs:
  test:
    <<: *common
  other:
    <<: *common
workflows:
  all:
    jobs:
      - test
      - other
`;

  test('jobs that share their steps are all watched and waited for, and all goes out again', () => {
    const { [CONFIG]: after } = add(circleCiEditor, { [CONFIG]: SHARED });
    const { common, workflows } = parse(after);
    expect(common.steps).toEqual([
      'checkout',
      'pyguard/watch',
      { run: 'pip install .' },
      { run: 'pytest' },
      'pyguard/report',
    ]);
    expect(workflows.all.jobs[2]['pyguard/comment'].requires.flatMap(Object.keys)).toEqual(['test', 'other']);
    expect(circleCiEditor.remove(CONFIG, after, 'all').text).toBe(SHARED);
  });

  test('version 2 gets no orb', () => {
    expect(() => add(circleCiEditor, { [CONFIG]: SHARED.replace('2.1', '2') })).toThrow('version: 2.1');
  });
});

test.each([
  ['github', gitHubEditor, CI, '.github/workflows/pyguard-advance.yml'],
  ['gitlab', gitLabEditor, '.gitlab-ci.yml', '.gitlab/pyguard.yml'],
  ['circleci', circleCiEditor, '.circleci/config.yml', '.circleci/pyguard-advance.yml'],
])('what release 1.1 wrote for %s is taken out whole', (system, editor, file, scheduled) => {
  const fixture = (name) => readFileSync(join(ROOT, 'fixtures/init-1.1.0', system, `${name}.yml`), 'utf8');
  expect(editor.remove(file, fixture('edited'), 'copies')).toEqual({ text: fixture('before'), jobs: ['test'] });
  expect(editor.owns(scheduled, fixture('scheduled'), 'copies')).toBe(true);
});
