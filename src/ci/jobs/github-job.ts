// Finds the test job of a GitHub workflow, and adds the hold and the check to it.
import { posix } from 'node:path';
import { isTable, type Table } from '../../base/collections.js';
import { formatList, plural, shellQuote } from '../../base/text.js';
import { at, entries, tables, text, texts } from '../../project/lenient.js';
import {
  type ExistingJob,
  type JobPlan,
  type JobReader,
  type JobTarget,
  NotUnderstood,
  scoreName,
} from './existing-job.js';
import { nameLegs } from './github-legs.js';
import { gitHubScheduled } from './github-schedule.js';
import { ACTION, isPyGuard, mergeSteps, uploadStep } from './github-steps.js';
import { installsProject, runsTests, testCommandOf } from './shell-steps.js';
import { YamlEditor, yamlLines } from './yaml-editor.js';

const SETS_UP_PYTHON = /checkout|setup-(?:python|uv|cached-uv|miniconda|micromamba|pixi)|base-setup/;

const scriptOf = (step: Table): string => text(step.run) ?? '';
const triggersOf = ({ on }: Table): string[] => (isTable(on) ? Object.keys(on) : texts([on].flat()));

/** A setting of `run` steps, from the step, its job or the workflow. */
function runSetting(key: string, step: Table | undefined, job: unknown, workflow: Table): string | undefined {
  return text(step?.[key] ?? at(job, 'defaults', 'run', key) ?? at(workflow, 'defaults', 'run', key));
}

export const gitHubJobs: JobReader = {
  files: '.github/workflows/*.{yml,yaml}',
  jobsIn(file, source) {
    const { data: workflow } = new YamlEditor(source, file);
    const isForPulls = triggersOf(workflow).some((event) => ['pull_request', 'workflow_call'].includes(event));
    return entries(workflow.jobs).flatMap(([name, job]): ExistingJob[] => {
      const steps = tables(at(job, 'steps'));
      const tests = steps.filter((step) => runsTests(scriptOf(step)));
      // Of steps for different systems, the one that is not for Windows alone comes first.
      const step = tests.find((item) => !/== *.windows|^startsWith.*windows/i.test(text(item.if) ?? '')) ?? tests[0];
      const isElsewhere = /test|tox|nox/i.test(text(at(job, 'uses')) ?? '');
      if (!step && !isElsewhere) return [];
      const score =
        scoreName(name) + Math.min(1, scoreName(posix.basename(file))) + 2 * Number(at(job, 'strategy') !== undefined);
      return [
        {
          file,
          name,
          folder: posix.normalize(runSetting('working-directory', step, job, workflow) ?? '.').replace(/(?<=.)\/$/, ''),
          score: score + (isForPulls ? 3 : 0) - (step ? 0 : 4),
          usesPyGuard: steps.some(({ uses }) => isPyGuard(uses)),
          plan(target) {
            if (!step) throw new NotUnderstood(`its steps are in ${text(at(job, 'uses')) ?? ''}`);
            return planJob(new YamlEditor(source, file), {
              name,
              testIndex: steps.indexOf(step),
              testSteps: tests.length,
              ...target,
            });
          },
        },
      ];
    });
  },
  byHand: [
    '# After Python is set up, and before the install:',
    ...yamlLines([{ uses: ACTION, with: { mode: 'hold' } }]),
    '# In place of the step that runs the tests. In a matrix, give both steps an `environment` for each leg.',
    ...yamlLines([{ uses: ACTION, with: { test: 'YOUR TEST COMMAND' } }]),
  ],
};

interface Target extends JobTarget {
  readonly name: string;
  readonly testIndex: number;
  readonly testSteps: number;
}

function planJob(editor: YamlEditor, { name, testIndex, testSteps, project, branch, updatesLock }: Target): JobPlan {
  const workflow = editor.data;
  const job = at(workflow, 'jobs', name);
  const steps = tables(at(job, 'steps'));
  const step = steps[testIndex] ?? {};
  const shell = runSetting('shell', step, job, workflow);
  if (shell && !/^(?:ba)?sh\b/.test(shell)) throw new NotUnderstood(`its tests run in the shell ${shell}`);

  const folder = runSetting('working-directory', step, job, workflow) ?? '.';
  const way = folder.includes('${{') ? folder : posix.relative(posix.join('/', project), posix.join('/', folder));
  const test =
    (way ? `cd ${way.includes('${{') ? `"${way}"` : shellQuote(way)}\n` : '') + testCommandOf(scriptOf(step));
  const matrix = at(job, 'strategy', 'matrix');
  const legs = matrix === undefined ? undefined : nameLegs(name, matrix);
  const scope = { project: project === '.' ? undefined : project, environment: legs?.environment };

  const before = steps.slice(0, testIndex);
  const setUp = before.findLastIndex(({ uses }) => SETS_UP_PYTHON.test(text(uses) ?? ''));
  const install = before.findIndex((item, index) => index > setUp && installsProject(scriptOf(item)));
  const holdIndex = install < 0 ? testIndex : install;
  const path = ['jobs', name, 'steps'];
  const id = text(step.id) ?? (steps.some((other) => other.id === 'tests') ? 'pyguard-tests' : 'tests');
  const check = {
    name: 'Find what broke the tests',
    id: 'pyguard',
    if: `\${{ !cancelled() && steps.${id}.outcome != 'skipped' }}`,
    'continue-on-error': step['continue-on-error'],
    uses: ACTION,
    with: { ...scope, test, 'test-result': `\${{ steps.${id}.outcome }}`, comment: 'never' },
    env: step.env,
  };
  const prefix = `pyguard-${name}`;
  editor.insertItems(
    path,
    holdIndex,
    yamlLines([{ name: 'Hold the install at the baseline', uses: ACTION, with: { mode: 'hold', ...scope } }]),
  );
  if (!step.id) editor.appendKeys([...path, testIndex], [`id: ${id}`]);
  editor.insertItems(path, testIndex + 1, yamlLines([check, uploadStep('pyguard', prefix, legs !== undefined)]));

  // A workflow that another one calls cannot ask for more than its caller grants.
  const isCalled = triggersOf(workflow).includes('workflow_call');
  const comment = {
    needs: name,
    if: `\${{ !cancelled() && needs.${name}.result != 'skipped' }}`,
    'runs-on': 'ubuntu-24.04',
    permissions: isCalled ? undefined : { contents: 'read', 'pull-requests': 'write' },
    steps: [
      { uses: 'actions/checkout@v6', with: { 'persist-credentials': false } },
      // The job itself has passed or failed already.
      ...mergeSteps(prefix, { environment: scope.project?.replace(/\W+/g, '-') }).map((item) => ({
        ...item,
        'continue-on-error': true,
      })),
    ],
  };
  editor.appendKeys(['jobs'], ['', ...yamlLines({ [prefix]: comment })]);

  const services = entries(at(job, 'services')).map(([service]) => service);
  const guessed = [
    testSteps > 1 && `The job has ${testSteps} steps that run tests, and only this one is checked.`,
    legs?.isByPosition &&
      'The values of the matrix do not fit into names, so each baseline is named by the position of its leg. Run the scheduled workflow after the matrix changes.',
    legs &&
      legs.count === undefined &&
      !legs.isByPosition &&
      'The matrix is computed, and its values are taken to fit into file names.',
    !before.some(({ uses }) => text(uses)?.includes('checkout')) &&
      'The job has no checkout, so the files that it gets in another way are taken to include .pyguard/. Without the baselines, nothing is held.',
    isCalled && 'This workflow is called by another, which must grant `pull-requests: write` for the comment.',
    /windows/i.test(JSON.stringify([matrix, at(job, 'runs-on')])) &&
      'On Windows, PyGuard runs the test command with cmd.exe.',
  ];
  const source = { workflow, name, testIndex, inputs: { ...scope, test, 'update-lock': updatesLock }, project, branch };
  return {
    edited: editor.result(),
    schedule: gitHubScheduled('advance', source),
    preReleases: gitHubScheduled('pre-releases', source),
    read: [
      `Its tests run with \`${test.replaceAll('\n', '; ')}\`.`,
      install < 0
        ? 'The hold goes right before the tests, which install the project themselves.'
        : `The hold goes before step ${install + 1}, which installs the project.`,
      ...(legs
        ? [
            `It has ${legs.count ? `a matrix of ${plural(legs.count, 'leg')}` : 'a matrix'}, and each has the baseline \`${legs.environment}\`.`,
          ]
        : []),
      ...(services.length ? [`The scheduled run has its services too: ${formatList(services)}.`] : []),
    ],
    guessed: guessed.filter((sentence) => typeof sentence === 'string'),
  };
}
