// A scheduled workflow. It is the project's own test job, up to its tests.
import { isTable, type Table } from '../../base/collections.js';
import { at, entries, table, tables, texts } from '../../project/lenient.js';
import type { Starter } from '../starters/starter.js';
import { ACTION, isPyGuard, mergeSteps, uploadStep } from './github-steps.js';
import { yamlLines } from './yaml-editor.js';

/** The keys of a job that decide how its tests run. Its conditions, permissions and deployments are left behind. */
const KEPT = [
  'runs-on',
  'strategy',
  'container',
  'services',
  'env',
  'defaults',
  'timeout-minutes',
  'continue-on-error',
];

export interface ScheduleSource {
  readonly workflow: Table;
  readonly name: string;
  readonly testIndex: number;
  /** The inputs of the step that takes the place of the tests. */
  readonly inputs: Table;
  readonly project: string;
  readonly branch: string;
}

function pick(table: unknown, keys: readonly string[]): Table {
  return Object.fromEntries(entries(table).filter(([key]) => keys.includes(key)));
}

/** The jobs whose outputs or artifacts a job takes. One that it merely waits for, such as a linter, is not needed. */
function suppliersOf(job: unknown): string[] {
  return /\bneeds\.|download-artifact/.test(JSON.stringify(job)) ? texts([at(job, 'needs')].flat()) : [];
}

/** What tells the two scheduled runs apart. */
export const SCHEDULES = {
  advance: {
    releases: 'the newest releases',
    result: 'opens the pull request that moves the baselines',
    inputs: { mode: 'advance', publish: false },
    variables: undefined,
    permissions: { contents: 'write', 'pull-requests': 'write', issues: 'write' },
  },
  'pre-releases': {
    releases: 'pre-releases',
    result: 'keeps a tracking issue',
    inputs: { issue: false },
    variables: { PIP_PRE: '1', UV_PRERELEASE: 'allow' },
    permissions: { issues: 'write' },
  },
} as const;

export function gitHubScheduled(
  kind: keyof typeof SCHEDULES,
  { workflow, name, testIndex, inputs, project, branch }: ScheduleSource,
): Starter {
  const { releases, result, variables, permissions } = SCHEDULES[kind];
  const job = at(workflow, 'jobs', name);
  const steps = tables(at(job, 'steps'));
  const { if: condition, env } = steps[testIndex] ?? {};
  const own =
    typeof condition === 'string' ? ` && (${condition.trim().replace(/^\$\{\{\s*|(?<!\s)\s*\}\}$/g, '')})` : '';
  // It also runs after a failed install, to report that.
  const advance = {
    name: `Test ${releases}`,
    id: 'advance',
    if: `\${{ !cancelled()${own} }}`,
    uses: ACTION,
    with: { ...SCHEDULES[kind].inputs, ...inputs },
    env,
  };
  const strategy = at(job, 'strategy');
  const needs = suppliersOf({ ...pick(job, [...KEPT, 'needs']), steps: steps.slice(0, testIndex + 1) });

  const suppliers = new Set(needs);
  for (const supplier of suppliers) {
    for (const other of suppliersOf(at(workflow, 'jobs', supplier))) suppliers.add(other);
  }
  const copyOf = (supplier: string): [string, Table] => {
    const source = at(workflow, 'jobs', supplier);
    const itsNeeds = suppliersOf(source);
    return [
      supplier,
      { needs: itsNeeds.length ? itsNeeds : undefined, ...pick(source, [...KEPT, 'outputs', 'steps', 'uses', 'with']) },
    ];
  };

  const suffix = project === '.' ? '' : `-${project.replace(/\W+/g, '-')}`;
  const file = `.github/workflows/pyguard-${kind}${suffix}.yml`;
  const scheduled = {
    name: `pyguard-${kind}${suffix}`,
    on: { schedule: [{ cron: '17 5 * * *' }], workflow_dispatch: {}, push: { branches: [branch], paths: [file] } },
    permissions: { contents: 'read' },
    ...pick(workflow, ['env', 'defaults']),
    ...(variables && { env: { ...table(workflow.env), ...variables } }),
    jobs: {
      ...Object.fromEntries([...suppliers].map(copyOf)),
      advance: {
        needs: needs.length ? needs : undefined,
        ...pick(job, KEPT),
        strategy: isTable(strategy) ? { ...strategy, 'fail-fast': false } : undefined,
        steps: [
          // A job that uses PyGuard already is held, and this run must not be.
          ...steps.slice(0, testIndex).filter(({ uses }) => !isPyGuard(uses)),
          advance,
          uploadStep('advance', 'pyguard-advance', strategy !== undefined),
        ],
      },
      'pyguard-publish': {
        needs: 'advance',
        if: '${{ !cancelled() }}',
        'runs-on': 'ubuntu-24.04',
        permissions,
        steps: mergeSteps('pyguard-advance', {
          issue: true,
          environment: (variables ? kind + suffix : suffix.slice(1)) || undefined,
        }),
      },
    },
  };
  const comment = [
    `# The job \`${name}\` with ${releases}. It runs new third-party code, so its token cannot write.`,
    `# A second job ${result}. Keep the steps in line with the original job.`,
  ];
  return { file, text: `${[...comment, ...yamlLines(withDefaultInputs(scheduled, workflow))].join('\n')}\n` };
}

/** A schedule has no inputs, so each stands for its default. */
function withDefaultInputs(scheduled: Table, workflow: Table): unknown {
  const defaultOf = (name: string): string => {
    const value = ['workflow_call', 'workflow_dispatch']
      .map((event) => at(workflow, 'on', event, 'inputs', name, 'default'))
      .find((found) => found !== undefined);
    if (typeof value === 'boolean' || typeof value === 'number') return String(value);
    return `'${typeof value === 'string' ? value.replaceAll("'", "''") : ''}'`;
  };
  return JSON.parse(JSON.stringify(scheduled), (key, value: unknown) =>
    typeof value === 'string' && (key === 'if' || value.includes('${{'))
      ? value.replace(/(?<![\w.-])(?:github\.event\.)?inputs\.([\w-]+)/g, (_, name: string) => defaultOf(name))
      : value,
  );
}
