// Finds the test job of a CircleCI configuration, and adds the hold and the check to it.
import { isTable, type Table, uniqueBy } from '../../base/collections.js';
import { shellQuote } from '../../base/text.js';
import { at, entries, items, table, text } from '../../project/lenient.js';
import { ORB_URL } from '../starters/plugin-starters.js';
import { addCommentJobs, type JobUse, mergeJob, pyguardCheck, usesOf } from './circleci-workflows.js';
import {
  type ExistingJob,
  type JobPlan,
  type JobReader,
  type JobTarget,
  NotUnderstood,
  scoreName,
} from './existing-job.js';
import { installsProject, runsTests, testCommandOf } from './shell-steps.js';
import { YamlEditor, yamlLines } from './yaml-editor.js';

/** What a job can refer to, and the scheduled run therefore needs too. */
const SHARED_KEYS = ['version', 'executors', 'commands', 'parameters'];

const scriptOf = (step: unknown): string => text(at(step, 'run')) ?? text(at(step, 'run', 'command')) ?? '';

export const circleCiJobs: JobReader = {
  files: '.circleci/config.yml',
  jobsIn(file, source) {
    const { data: config } = new YamlEditor(source, file);
    return entries(config.jobs).flatMap(([name, job]): ExistingJob[] => {
      const steps = items(at(job, 'steps'));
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
    ...yamlLines([pyguardCheck({ mode: 'hold' })]),
    '# In place of the step that runs the tests:',
    ...yamlLines([pyguardCheck({ test: 'YOUR TEST COMMAND' })]),
  ],
};

function planJob(editor: YamlEditor, name: string, { project, updatesLock }: JobTarget): JobPlan {
  const config = editor.data;
  const steps = items(at(config, 'jobs', name, 'steps'));
  const testIndex = steps.findIndex((step) => runsTests(scriptOf(step)));
  const setUp = steps.slice(0, testIndex);
  const test = commandOf(steps[testIndex], project);
  const uses = usesOf(config, name);
  const environment = legName(config, name, uses);
  const scope = { project: project === '.' ? undefined : project, environment };

  const path = ['jobs', name, 'steps'];
  const installIndex = setUp.findIndex(isInstall);
  const hold = pyguardCheck({ mode: 'hold', ...scope });
  editor.insertItems(path, installIndex < 0 ? testIndex : installIndex, yamlLines([hold]));
  const whyNoCommentJob = tryAddCommentJobs(editor, name, uses);
  const reporting = whyNoCommentJob ? {} : { comment: 'never', 'persist-report': true };
  editor.replaceItem(path, testIndex, yamlLines([pyguardCheck({ ...scope, test, ...reporting })]));
  editor.addUnder([], 'orbs', yamlLines({ pyguard: ORB_URL }));

  // A restored cache would hold the releases of an earlier day.
  const scheduledSteps = [
    ...setUp.filter((step) => !at(step, 'restore_cache') && !at(step, 'save_cache')),
    pyguardCheck({
      mode: 'advance',
      ...scope,
      test,
      'update-lock': updatesLock,
      publish: false,
      'persist-report': true,
    }),
  ];
  return {
    edited: editor.result(),
    schedule: { file: '.circleci/pyguard-advance.yml', text: scheduledConfig(config, name, uses, scheduledSteps) },
    read: [
      `Its tests run with \`${test.replaceAll('\n', '; ')}\`, which PyGuard now starts.`,
      ...(environment ? [`Each leg has the baseline \`${environment}\`.`] : []),
    ],
    guessed: whyNoCommentJob
      ? [`The job writes its own comment, since ${whyNoCommentJob}. Give it the context pyguard-comment.`]
      : [],
  };
}

function isInstall(step: unknown): boolean {
  return installsProject(scriptOf(step)) || JSON.stringify(step).includes('install-packages');
}

/** The test step as one shell command, with its variables and folder. */
function commandOf(step: unknown, project: string): string {
  const folder = text(at(step, 'run', 'working_directory'));
  return [
    ...entries(at(step, 'run', 'environment')).map(([key, value]) => `export ${key}=${shellQuote(String(value))}`),
    ...(folder && folder !== project ? [`cd ${folder}`] : []),
    testCommandOf(scriptOf(step)),
  ].join('\n');
}

const parametersOf = (config: Table, job: string): string[] =>
  entries(at(config, 'jobs', job, 'parameters')).map(([key]) => key);

/** A name made of the parameters that differ between the job's legs, or undefined where it has only one leg. */
function legName(config: Table, job: string, uses: readonly JobUse[]): string | undefined {
  const isInMatrix = (key: string): boolean => uses.some(({ options }) => at(options, 'matrix', 'parameters', key));
  const isGivenPerUse = (key: string): boolean => uses.length > 1 && uses.some(({ options }) => key in options);
  const varied = parametersOf(config, job).filter((key) => isInMatrix(key) || isGivenPerUse(key));
  return varied.length ? [job, ...varied.map((key) => `<< parameters.${key} >>`)].join('-') : undefined;
}

/** Returns the reason where they could not be added. */
function tryAddCommentJobs(editor: YamlEditor, job: string, uses: readonly JobUse[]): string | undefined {
  try {
    addCommentJobs(editor, job, uses);
    return undefined;
  } catch (error) {
    if (error instanceof NotUnderstood) return error.message;
    throw error;
  }
}

function scheduledConfig(config: Table, job: string, uses: readonly JobUse[], steps: readonly unknown[]): string {
  const parameters = parametersOf(config, job);
  // Two workflows often run the job alike, and their reports would collide in the workspace.
  const variants = uses.map(({ options }) =>
    Object.fromEntries(entries(options).filter(([key]) => key === 'matrix' || parameters.includes(key))),
  );
  const distinct = uniqueBy(variants, (options) => JSON.stringify(options));
  const runs = (distinct.length ? distinct : [{}]).map((options, index) => ({
    name: `advance${index || ''}`,
    options,
  }));
  const jobs = [
    ...runs.map(({ name, options }) => ({
      advance: isTable(options.matrix)
        ? { ...options, matrix: { ...options.matrix, alias: name } }
        : { name, ...options },
    })),
    mergeJob(
      runs.map(({ name }) => name),
      { name: 'publish', issue: true, context: 'pyguard-publish' },
    ),
  ];
  const lines = yamlLines({
    ...Object.fromEntries(entries(config).filter(([key]) => SHARED_KEYS.includes(key))),
    orbs: { ...table(config.orbs), pyguard: ORB_URL },
    jobs: { advance: { ...table(at(config, 'jobs', job)), steps } },
    workflows: { 'pyguard-advance': { jobs } },
  });
  const comment = `# The job \`${job}\` with the newest releases. It runs new third-party code, so it has no context with a token.`;
  return `${[comment, ...lines].join('\n')}\n`;
}
