import type { Table } from '../../base/collections.js';
import { REPOSITORY } from '../../base/product.js';
import { cronFor } from '../jobs/existing-job.js';
import { indented, inputLines, type Starter, type StarterOptions, yamlScalar } from './starter.js';

const scheduleOf = (options: StarterOptions): string[] => [
  'schedule:',
  `  - cron: '${cronFor(options)}'`,
  'workflow_dispatch:',
];

/** What tells the two scheduled runs apart. */
const SCHEDULES = {
  advance: {
    inputs: { mode: 'advance', publish: false },
    variables: undefined,
    permissions: { contents: 'write', 'pull-requests': 'write', issues: 'write' },
  },
  'pre-releases': {
    inputs: { issue: false },
    variables: { PIP_PRE: '1', UV_PRERELEASE: 'allow' },
    permissions: { issues: 'write' },
  },
} as const;

/**
 * Pull requests are held and checked. A schedule tries the newest releases, and a job of its own publishes the result.
 * GitHub turns off a whole file with a schedule after 60 days without activity, so that has its own.
 */
export function gitHubStarter(options: StarterOptions): Starter {
  const { branch, test, isHoldable } = options;
  const events = ['pull_request:', 'merge_group:', 'push:', `  branches: [${yamlScalar(branch)}]`];
  const check = [
    ...setUp(options),
    ...(test && isHoldable ? pyguard(options, { mode: 'hold' }) : []),
    ...install(options),
    ...pyguard(options, { test }),
  ];
  const mayComment = ['contents: read', 'pull-requests: write'];
  const checking = workflow(options, 'pyguard', events, [job('check', [], mayComment, check)]);
  if (!test) return checking;

  return { ...checking, schedule: gitHubScheduledTests('advance', options) };
}

export function gitHubScheduledTests(kind: keyof typeof SCHEDULES, options: StarterOptions): Starter {
  const { inputs, variables, permissions } = SCHEDULES[kind];
  const asLines = (table: Table): string[] =>
    Object.entries(table).map(([key, value]) => `${key}: ${yamlScalar(String(value))}`);
  const tests = [
    ...setUp(options),
    ...install(options),
    ...pyguard(options, { ...inputs, test: options.test, 'update-lock': options.updatesLock }),
    '  id: advance',
    // It also runs after a failed install, to report that.
    '  if: ${{ !cancelled() }}',
    '- uses: actions/upload-artifact@v6',
    '  if: ${{ !cancelled() && steps.advance.outputs.report }}',
    '  with:',
    '    name: pyguard-advance',
    '    path: ${{ steps.advance.outputs.report }}',
  ];
  const publish = [
    '- uses: actions/download-artifact@v7',
    '  with:',
    '    pattern: pyguard-advance',
    '    path: reports',
    ...pyguard(
      { ...options, project: '.' },
      { mode: 'merge', reports: 'reports', issue: true, environment: variables && kind },
    ),
  ];
  const env = variables ? ['env:', ...asLines(variables).map((line) => `  ${line}`)] : [];
  return workflow(options, `pyguard-${kind}`, scheduleOf(options), [
    `  # This job runs new third-party code, so its token cannot write.\n${job('advance', env, ['contents: read'], tests)}`,
    job('publish', ['needs: advance', 'if: ${{ !cancelled() }}'], asLines(permissions), publish),
  ]);
}

export function gitHubSchedule(options: StarterOptions): Starter {
  const steps = [...setUp(options), ...install(options), ...pyguard(options, { upstream: true, issue: true })];
  return workflow(options, 'pyguard-upstream', scheduleOf(options), [
    job('check', [], ['contents: read', 'issues: write'], steps),
  ]);
}

function setUp({ needs, python }: StarterOptions): string[] {
  const checkOut = ['- uses: actions/checkout@v6', '  with:', '    persist-credentials: false'];
  if (needs === 'pixi') {
    return [...checkOut, '- uses: prefix-dev/setup-pixi@v0.9.2', '  with:', '    run-install: false'];
  }
  if (needs === 'micromamba') return [...checkOut, '- uses: mamba-org/setup-micromamba@v3'];
  return [...checkOut, '- uses: actions/setup-python@v6', '  with:', `    python-version: '${python}'`];
}

function install({ project, install: commands }: StarterOptions): string[] {
  const folder = project === '.' ? [] : [`  working-directory: ${yamlScalar(project)}`];
  return ['- name: Install the project', ...folder, '  run: |', ...commands.map((line) => `    ${line}`)];
}

function pyguard(options: StarterOptions, inputs: Parameters<typeof inputLines>[1]): string[] {
  const lines = inputLines(options, inputs).map((line) => `    ${line}`);
  return [`- uses: ${REPOSITORY}@v1`, ...(lines.length ? ['  with:', ...lines] : [])];
}

function job(name: string, keys: readonly string[], permissions: readonly string[], steps: readonly string[]): string {
  return `  ${name}:
${indented([...keys, 'runs-on: ubuntu-24.04', 'permissions:'], '    ')}
${indented(permissions, '      ')}
    steps:
${indented(steps, '      ')}
`;
}

function workflow(
  { project }: StarterOptions,
  name: string,
  events: readonly string[],
  jobs: readonly string[],
): Starter {
  const suffix = project === '.' ? '' : `-${project.replace(/[^\w]+/g, '-')}`;
  const text = `name: ${name}${suffix}

on:
${indented(events, '  ')}

permissions:
  contents: read

jobs:
${jobs.join('\n')}`;
  return { file: `.github/workflows/${name}${suffix}.yml`, text };
}
