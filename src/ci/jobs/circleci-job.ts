// Finds the test job of a CircleCI configuration, and adds the hold and the check to it.
import { isTable, type Table } from '../../base/collections.js';
import { shellQuote } from '../../base/text.js';
import { at, entries, text } from '../../project/lenient.js';
import { ORB_URL } from '../starters/plugin-starters.js';
import { type ExistingJob, type JobPlan, type JobReader, type JobTarget, scoreName } from './existing-job.js';
import { installsProject, runsTests, testCommandOf } from './shell-steps.js';
import { YamlEditor, yamlLines } from './yaml-editor.js';

const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
const scriptOf = (step: unknown): string => text(at(step, 'run')) ?? text(at(step, 'run', 'command')) ?? '';
const pyguardStep = (inputs: Table): Table => ({ 'pyguard/check': inputs });

export const circleCiJobs: JobReader = {
  files: '.circleci/config.yml',
  jobsIn(file, source) {
    const { data: config } = new YamlEditor(source, file);
    return entries(config.jobs).flatMap(([name, job]): ExistingJob[] => {
      const steps = listOf(at(job, 'steps'));
      const usesPyGuard = steps.some((step) => at(step, 'pyguard/check') !== undefined);
      if (!usesPyGuard && !steps.some((step) => runsTests(scriptOf(step)))) return [];
      const score = scoreName(name) + 2 * Number(at(job, 'parameters') !== undefined);
      return [
        {
          file,
          name,
          folder: '.',
          score,
          usesPyGuard,
          plan: (target) => planJob(new YamlEditor(source, file), name, target),
        },
      ];
    });
  },
  byHand: [
    ...yamlLines({ orbs: { pyguard: ORB_URL } }),
    '# Before the install:',
    ...yamlLines([pyguardStep({ mode: 'hold' })]),
    '# In place of the step that runs the tests:',
    ...yamlLines([pyguardStep({ test: 'YOUR TEST COMMAND' })]),
  ],
};

/** The places where the workflows run a job, each with what it is given there. */
function usesOf({ workflows }: Table, name: string): Table[] {
  const listed = entries(workflows).flatMap(([, workflow]) => listOf(at(workflow, 'jobs')));
  return listed.flatMap((entry) => (entry === name ? {} : [at(entry, name)].filter(isTable)));
}

function planJob(editor: YamlEditor, name: string, { project, updatesLock }: JobTarget): JobPlan {
  const config = editor.data;
  const job = at(config, 'jobs', name);
  const steps = listOf(at(job, 'steps'));
  const index = steps.findIndex((step) => runsTests(scriptOf(step)));
  const folder = text(at(steps[index], 'run', 'working_directory'));
  const test = [
    ...entries(at(steps[index], 'run', 'environment')).map(
      ([key, value]) => `export ${key}=${shellQuote(String(value))}`,
    ),
    ...(folder && folder !== project ? [`cd ${folder}`] : []),
    testCommandOf(scriptOf(steps[index])),
  ].join('\n');
  const uses = usesOf(config, name);
  const parameters = entries(at(job, 'parameters')).map(([key]) => key);
  const varied = parameters.filter((key) =>
    uses.some(
      (use) => (at(use, 'matrix', 'parameters', key) ?? (uses.length > 1 ? use[key] : undefined)) !== undefined,
    ),
  );
  const environment = varied.length ? [name, ...varied.map((key) => `<< parameters.${key} >>`)].join('-') : undefined;
  const scope = { project: project === '.' ? undefined : project, environment };

  const isInstall = (step: unknown): boolean =>
    installsProject(scriptOf(step)) || JSON.stringify(step).includes('install-packages');
  const install = steps.slice(0, index).findIndex(isInstall);
  const path = ['jobs', name, 'steps'];
  editor.insertItems(path, install < 0 ? index : install, yamlLines([pyguardStep({ mode: 'hold', ...scope })]));
  editor.replaceItem(path, index, yamlLines([pyguardStep({ ...scope, test })]));
  editor.addUnder([], 'orbs', yamlLines({ pyguard: ORB_URL }));

  // A restored cache would hold the releases of an earlier day.
  const setUp = steps.slice(0, index).filter((step) => !at(step, 'restore_cache') && !at(step, 'save_cache'));
  const persist = { persist_to_workspace: { root: 'pyguard-output', paths: ['reports'] } };
  const advanceJobs = (uses.length ? uses : [{}]).map((use, count) => ({
    name: `advance${count || ''}`,
    given: Object.fromEntries(entries(use).filter(([key]) => parameters.includes(key))),
    matrix: at(use, 'matrix'),
  }));
  const scheduled = {
    ...Object.fromEntries(
      entries(config).filter(([key]) => ['version', 'executors', 'commands', 'parameters'].includes(key)),
    ),
    orbs: { ...Object.fromEntries(entries(config.orbs)), pyguard: ORB_URL },
    jobs: {
      advance: {
        ...Object.fromEntries(entries(job)),
        steps: [
          ...setUp,
          pyguardStep({ mode: 'advance', ...scope, test, 'update-lock': updatesLock, publish: false }),
          persist,
        ],
      },
    },
    workflows: {
      'pyguard-advance': {
        jobs: [
          ...advanceJobs.map(({ name: alias, given, matrix }) => ({
            advance: isTable(matrix) ? { ...given, matrix: { ...matrix, alias } } : { name: alias, ...given },
          })),
          pyguardStep({
            name: 'publish',
            mode: 'merge',
            reports: '/tmp/pyguard/reports',
            issue: true,
            context: 'pyguard-publish',
            requires: advanceJobs.map((item) => ({ [item.name]: ['success', 'failed'] })),
            install: [{ attach_workspace: { at: '/tmp/pyguard' } }],
          }),
        ],
      },
    },
  };
  const comment = `# The job \`${name}\` with the newest releases. It runs new third-party code, so it has no context with a token.`;
  return {
    edited: editor.result(),
    schedule: { file: '.circleci/pyguard-advance.yml', text: `${[comment, ...yamlLines(scheduled)].join('\n')}\n` },
    read: [
      `Its tests run with \`${test.replaceAll('\n', '; ')}\`, which PyGuard now starts.`,
      ...(environment ? [`Each leg has the baseline \`${environment}\`.`] : []),
    ],
    guessed: environment
      ? ['CircleCI hands nothing on from a job that has failed, so each leg writes its own comment.']
      : [],
  };
}
