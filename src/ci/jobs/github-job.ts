// Finds the jobs of GitHub workflows, and adds the step that watches them.
import { posix } from 'node:path';
import { groupBy, type Table, unique } from '../../base/collections.js';
import { UserError } from '../../base/errors.js';
import { formatCodeList } from '../../base/text.js';
import { at, entries, tables, text } from '../../project/lenient.js';
import {
  type CiEditor,
  type CiFiles,
  type ExistingJob,
  NotUnderstood,
  scoreName,
  type Setup,
  type SetupOptions,
} from './existing-job.js';
import { dailyWorkflow, isDailyWorkflow } from './github-daily.js';
import { type DispatchedJob, dispatchedJobs } from './github-dispatch.js';
import { isCopiedWorkflow, isStarterWorkflow, removeFromWorkflow } from './github-removal.js';
import { ACTION, calledFile, isWatched, pyGuardInputs, triggersOf } from './github-steps.js';
import { withDispatch } from './github-trigger.js';
import { installsProject, runsTests } from './shell-steps.js';
import { indentOf, YamlEditor, yamlLines } from './yaml-editor.js';

const SETS_UP =
  /checkout|setup-(?:python|uv|cached-uv|miniconda|micromamba|pixi|pdm|poetry)|install-poetry|deadsnakes|base-setup|setup-python-and-/;
const ON_CHANGES = ['pull_request', 'push', 'merge_group'];

const scriptOf = (step: Table): string => text(step.run) ?? '';

export const gitHubEditor: CiEditor = {
  files: '.github/workflows/*.{yml,yaml}',
  owns: (file, source, removal) =>
    isCopiedWorkflow(file, source) ||
    (removal === 'all' && (isDailyWorkflow(file, source) || isStarterWorkflow(file, source))),
  jobsIn,
  add,
  remove: removeFromWorkflow,
  byHand: [
    '# After Python and uv are set up, and before the install:',
    ...yamlLines([{ uses: ACTION, with: { mode: 'watch' } }]),
  ],
};

function jobsIn(file: string, source: string): ExistingJob[] {
  const { data: workflow } = new YamlEditor(source, file);
  const events = triggersOf(workflow);
  const relevance = events.some((event) => ['pull_request', 'workflow_call'].includes(event))
    ? 3
    : Number(events.includes('push'));
  return entries(workflow.jobs).flatMap(([name, job]): ExistingJob[] => {
    if (calledFile(job) || at(job, 'if') === false) return [];
    const steps = tables(at(job, 'steps'));
    const script = steps.map(scriptOf).join('\n');
    const step = steps.find((item) => runsTests(scriptOf(item)));
    // Where no command is known as a test, the names still tell.
    const isNamedSo = /test|tox|nox/i.test(
      [name, text(at(job, 'uses')), ...steps.map((item) => text(item.name))].join(),
    );
    const isPython = /python|\b(?:uv|pip|poetry|tox)\b/.test(JSON.stringify(job));
    const score = scoreName(name) + scoreName(posix.basename(file)) + matrixScore(at(job, 'strategy', 'matrix'));
    const folder =
      step?.['working-directory'] ??
      at(job, 'defaults', 'run', 'working-directory') ??
      at(workflow, 'defaults', 'run', 'working-directory');
    return [
      {
        ...{ file, name, script },
        folder: posix.normalize(text(folder) ?? '.').replace(/(?<=.)\/$/, ''),
        score:
          step || (isNamedSo && isPython) ? score + relevance - (step ? 0 : 3) - (steps.length ? 0 : 2) : undefined,
        isWatched: isWatched(job),
        usesPyGuard: pyGuardInputs(job).length > 0,
      },
    ];
  });
}

/** Of two jobs with a matrix, that with more values is likelier to be the main one. */
function matrixScore(matrix: unknown): number {
  const values = entries(matrix).flatMap(([, list]) => [list].flat()).length;
  return matrix === undefined ? 0 : 2 + Math.min(values, 19) / 20;
}

function add(given: CiFiles, jobs: readonly ExistingJob[], options: SetupOptions): Setup {
  const files = new Map(given);
  const read = (): Map<string, Table> =>
    new Map([...files].map(([file, source]) => [file, new YamlEditor(source, file).data]));
  const before = read();
  const notes: string[] = [];
  for (const { file, name } of jobs) {
    const editor = new YamlEditor(files.get(file) ?? '', file);
    // Two jobs can share their steps through an anchor.
    const job = at(editor.data, 'jobs', name);
    if (isWatched(job)) continue;
    const elsewhere = text(at(job, 'uses'));
    if (elsewhere && options.isJobNamed) {
      notes.push(
        `The steps of \`${name}\` are in ${elsewhere}. They need the step with \`mode: watch\`, which \`init\` has not checked.`,
      );
      continue;
    }
    const sharesItsName = jobs.some((other) => other.name === name && other.file !== file);
    const matrix = namingValues(before, file, name, sharesItsName);
    addStep(editor, name, { mode: 'watch', project: options.project === '.' ? undefined : options.project, matrix });
    files.set(file, editor.result());
  }
  const entryPoints = unique(jobs.map(({ file }) => entryPointOf(before, file)));
  for (const file of entryPoints) files.set(file, withDispatch(files.get(file) ?? '', file));

  const workflows = read();
  const running = entryPoints.flatMap((file) =>
    dispatchedJobs(workflows, file, { newest: options.newestBranch, main: options.branch }),
  );
  requireSafe(running, jobs, options);
  const daily = dailyWorkflow({ files, workflows, entryPoints, jobs }, options);
  return {
    files: new Map([...files, [daily.file, daily.text]]),
    notes: [...notes, ...describeExposure(running), ...daily.notes],
    nextSteps: [
      'Under Settings > Actions > General, turn on "Allow GitHub Actions to create and approve pull requests".',
      'Merge these changes. That starts the first run, which opens a pull request with your baselines.',
      'On that pull request, choose "Approve workflows to run", and merge it. Until then, nothing is held.',
    ],
  };
}

function addStep(editor: YamlEditor, name: string, inputs: Table): void {
  const job = at(editor.data, 'jobs', name);
  const steps = tables(at(job, 'steps'));
  if (!steps.length) {
    const advice = `Add the step there, and then run \`pyguard init --job ${name}\` for the daily run.`;
    throw new NotUnderstood(`its steps are in another repository, at ${text(at(job, 'uses')) ?? ''}`, advice);
  }
  const isNamed = steps.filter((step) => step.name).length * 2 > steps.length;
  const step = { name: isNamed ? 'Watch with PyGuard' : undefined, uses: ACTION, with: inputs };
  editor.insertItems(['jobs', name, 'steps'], placeIn(steps), yamlLines([step], indentOf(editor.text)));
}

/** After the checkout and the set-up of Python and uv, and before whatever may install the project. */
function placeIn(steps: readonly Table[]): number {
  const usesOf = (step: Table): string => text(step.uses) ?? '';
  const setsUp = (step: Table): boolean => SETS_UP.test(usesOf(step)) && !usesOf(step).startsWith('./');
  const checkout = steps.findIndex((step) => usesOf(step).includes('checkout'));
  const python = steps.findIndex((step) => setsUp(step) && !usesOf(step).includes('checkout'));
  const mayInstall = (step: Table, index: number): boolean =>
    (index > checkout && usesOf(step).startsWith('./')) ||
    (index > Math.max(checkout, python) && (installsProject(scriptOf(step)) || runsTests(scriptOf(step))));
  const install = steps.findIndex(mayInstall);
  return steps.slice(0, install < 0 ? undefined : install).findLastIndex(setsUp) + 1;
}

function callsOf(workflows: ReadonlyMap<string, Table>, file: string): { file: string; job: unknown }[] {
  return [...workflows].flatMap(([caller, { jobs }]) =>
    entries(jobs).flatMap(([, job]) => (calledFile(job) === file ? { file: caller, job } : [])),
  );
}

/** The workflow that runs for a change, and that has this file's jobs or calls them. */
function entryPointOf(workflows: ReadonlyMap<string, Table>, file: string, visited: readonly string[] = []): string {
  const rank = (path: string): number =>
    ON_CHANGES.findIndex((event) => triggersOf(workflows.get(path) ?? {}).includes(event));
  if (rank(file) >= 0 || visited.includes(file)) return file;
  const callers = callsOf(workflows, file).map((call) => entryPointOf(workflows, call.file, [...visited, file]));
  return callers.filter((path) => rank(path) >= 0).sort((a, b) => rank(a) - rank(b))[0] ?? file;
}

/** The input `matrix`, where the job's own matrix does not tell its legs apart from all others. */
function namingValues(
  workflows: ReadonlyMap<string, Table>,
  file: string,
  name: string,
  sharesItsName: boolean,
): string | undefined {
  const entryPoint = entryPointOf(workflows, file);
  const calls = callsOf(workflows, file).filter((call) => entryPointOf(workflows, call.file) === entryPoint);
  const given = groupBy(
    calls.flatMap(({ job }) => entries(at(job, 'with'))),
    ([input]) => input,
  );
  const varied = [...given].flatMap(([input, values]) => {
    const spellings = values.map(([, value]) => JSON.stringify(value));
    const differs =
      unique(spellings).length > 1 ||
      values.length < calls.length ||
      spellings.some((item) => item.includes('matrix.'));
    return differs && !/needs\.|github\./.test(spellings.join()) ? `\${{ toJSON(inputs.${input}) }}` : [];
  });
  const more = [...(sharesItsName ? [JSON.stringify(posix.parse(file).name)] : []), ...varied];
  const own = at(workflows.get(file), 'jobs', name, 'strategy', 'matrix') ? ['${{ toJSON(matrix) }}'] : [];
  return more.length ? `[${[...more, ...own].join(', ')}]` : undefined;
}

function requireSafe(
  running: readonly DispatchedJob[],
  jobs: readonly ExistingJob[],
  { newestBranch }: SetupOptions,
): void {
  const lead = `Nothing was changed. The daily run starts your workflow with \`workflow_dispatch\` on the branch ${newestBranch}, with releases that nobody has reviewed.`;
  const hazards = running.flatMap(({ file, name, hazard, isWatched, follows }) => {
    const condition = follows
      ? `github.event.workflow_run.head_branch != '${newestBranch}'`
      : `github.ref != 'refs/heads/${newestBranch}'`;
    const advice = isWatched
      ? 'Give it `permissions: { contents: read }`, and move what writes or deploys into another job.'
      : `Keep it from that branch with \`if: ${condition}\`.`;
    return hazard ? `There, the job \`${name}\` in ${file} ${hazard}. ${advice}` : [];
  });
  const skipped = jobs
    .filter(({ file, name }) => !running.some((job) => job.file === file && job.name === name))
    .map(
      ({ file, name }) =>
        `There, the job \`${name}\` in ${file} would be skipped. Let its \`if\`, and that of the jobs it needs, hold for \`workflow_dispatch\`.`,
    );
  const problems = unique([...hazards, ...skipped]);
  if (problems.length) throw new UserError(`${lead} ${problems.join(' ')} Then run \`pyguard init\` again.`);
}

function describeExposure(running: readonly DispatchedJob[]): string[] {
  const namesWhere = (has: (job: DispatchedJob) => boolean): string =>
    formatCodeList(unique(running.filter(has).map(({ name }) => name)));
  const withSecrets = namesWhere((job) => job.isWatched && job.hasSecrets);
  const withDefault = namesWhere((job) => job.isWatched && job.hasDefaultToken);
  const others = namesWhere((job) => job.isNewlyReached && !job.isWatched);
  return [
    ...(others
      ? [
          `The daily run also starts ${others}, which no pull request does. Check that this changes nothing outside of CI.`,
        ]
      : []),
    ...(withSecrets ? [`In the daily run, new releases run beside the secrets of ${withSecrets}.`] : []),
    ...(withDefault
      ? [
          `No \`permissions\` are set for ${withDefault}. Unless the repository's default is read-only, add \`permissions: { contents: read }\`, since new releases run with that token.`,
        ]
      : []),
  ];
}
