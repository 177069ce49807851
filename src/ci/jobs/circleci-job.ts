// Finds the jobs of a CircleCI configuration, and adds the steps that watch them.
import { isTable, type Table, unique } from '../../base/collections.js';
import { UserError } from '../../base/errors.js';
import { formatCodeList } from '../../base/text.js';
import { at, entries, items, text } from '../../project/lenient.js';
import { ORB_URL } from '../starters/plugin-starters.js';
import {
  type CiEditor,
  type CiFiles,
  type ExistingJob,
  NotUnderstood,
  type Removal,
  scoreName,
  type Setup,
  type SetupOptions,
} from './existing-job.js';
import { deploymentIn, installsProject, runsTests } from './shell-steps.js';
import { YamlEditor, yamlLines } from './yaml-editor.js';

const CIRCLECI_CONFIG = '.circleci/config.yml';
export const CIRCLECI_OWN_FILE = '.circleci/pyguard-daily.yml';
const COPIED_FILE = '.circleci/pyguard-advance.yml';

export const circleCiEditor: CiEditor = {
  files: `{${CIRCLECI_CONFIG},${CIRCLECI_OWN_FILE},${COPIED_FILE}}`,
  owns: (file, _, removal) => file === COPIED_FILE || (removal === 'all' && file === CIRCLECI_OWN_FILE),
  jobsIn,
  add,
  remove,
  byHand: [
    ...yamlLines({ orbs: { pyguard: ORB_URL } }),
    '# Before the install:',
    '- pyguard/watch',
    '# As the last step:',
    '- pyguard/report',
  ],
};

/** A step or a use of a job is its name, or a table with only that key. */
const nameOf = (item: unknown): string => text(item) ?? entries(item)[0]?.[0] ?? '';

/** The scripts of a step, with those of the configuration's own commands. */
function scriptOf(config: Table, step: unknown, depth = 0): string {
  const own = text(at(step, 'run')) ?? text(at(step, 'run', 'command'));
  const inner = at(config, 'commands', nameOf(step), 'steps') ?? at(step, nameOf(step), 'steps');
  return own ?? (depth > 5 ? [] : items(inner)).map((item) => scriptOf(config, item, depth + 1)).join('\n');
}

function scriptOfJob(config: Table, name: string): string {
  return items(at(config, 'jobs', name, 'steps'))
    .map((step) => scriptOf(config, step))
    .join('\n');
}

function jobsIn(file: string, source: string): ExistingJob[] {
  const { data: config } = new YamlEditor(source, file);
  return entries(file === CIRCLECI_CONFIG ? config.jobs : {}).map(([name, job]) => {
    const steps = items(at(job, 'steps')).map(nameOf);
    const script = scriptOfJob(config, name);
    const isTests = runsTests(script);
    const score = scoreName(name) + 2 * Number(at(job, 'parameters') !== undefined) - (isTests ? 0 : 3);
    return {
      ...{ file, name, script, folder: '.' },
      score: isTests || /test/i.test(name) ? score : undefined,
      isWatched: steps.includes('pyguard/watch'),
      usesPyGuard: steps.some((step) => step.startsWith('pyguard/')),
    };
  });
}

/** Each place where a workflow runs a job. With a matrix, that is several legs. */
function usesIn({ workflows }: Table): { workflow: string; job: string; name: string; options: unknown }[] {
  return entries(workflows).flatMap(([workflow, settings]) =>
    items(at(settings, 'jobs')).map((entry) => {
      const job = nameOf(entry);
      const options = at(entry, job);
      const name = text(isTable(at(options, 'matrix')) ? at(options, 'matrix', 'alias') : at(options, 'name')) ?? job;
      return { workflow, job, name, options };
    }),
  );
}

function add(given: CiFiles, jobs: readonly ExistingJob[], options: SetupOptions): Setup {
  let source = given.get(CIRCLECI_CONFIG) ?? '';
  const edit = (change: (editor: YamlEditor) => void): void => {
    const editor = new YamlEditor(source, CIRCLECI_CONFIG);
    change(editor);
    source = editor.result();
  };
  const { data: config } = new YamlEditor(source, CIRCLECI_CONFIG);
  if (Number(config.version) < 2.1) throw new NotUnderstood('orbs need `version: 2.1`');
  requireNoDeployment(config, options);
  for (const { name } of jobs) edit((editor) => addSteps(editor, name, options));
  const hasNewJobs = jobs.some(({ isWatched }) => !isWatched);
  for (const [workflow] of entries(config.workflows)) edit((editor) => addCommentJob(editor, workflow, hasNewJobs));
  if (!at(config, 'orbs', 'pyguard')) edit((editor) => editor.addUnder([], 'orbs', yamlLines({ pyguard: ORB_URL })));
  return {
    files: new Map([
      [CIRCLECI_CONFIG, source],
      [CIRCLECI_OWN_FILE, given.get(CIRCLECI_OWN_FILE) ?? ownFile(options)],
    ]),
    notes: [],
    nextSteps: [
      `Under Organization Settings > Orbs, add ${ORB_URL} to the allow-list for URL orbs.`,
      'Make the contexts pyguard-comment and pyguard-publish, each with its PYGUARD_TOKEN and with a CIRCLE_TOKEN that may read the project.',
      `Merge these changes, and add a pipeline for ${CIRCLECI_OWN_FILE} with a ${options.isWeekly ? 'weekly' : 'daily'} schedule trigger.`,
      'Run it once, and merge the pull request that it opens with your baselines. Until then, nothing is held.',
    ],
  };
}

function requireNoDeployment(config: Table, { newestBranch }: SetupOptions): void {
  const uses = usesIn(config);
  const isGuarded = (use: (typeof uses)[number], depth = 0): boolean =>
    at(use.options, 'filters') !== undefined ||
    at(use.options, 'type') === 'approval' ||
    ['when', 'unless', 'triggers'].some((key) => at(config, 'workflows', use.workflow, key)) ||
    (depth < 10 &&
      items(at(use.options, 'requires')).some((needed) =>
        uses.some((other) => other.name === nameOf(needed) && isGuarded(other, depth + 1)),
      ));
  const open = uses.filter(
    (use) =>
      (/deploy|publish/i.test(use.job) || deploymentIn(scriptOfJob(config, use.job)) !== undefined) && !isGuarded(use),
  );
  if (!open.length) return;
  throw new UserError(
    `Nothing was changed. The daily run starts your pipeline on the branch ${newestBranch}, with releases that nobody has reviewed. There, ${formatCodeList(unique(open.map(({ name }) => name)))} would deploy. Keep that from this branch with \`filters\`, and run \`pyguard init\` again.`,
  );
}

function addSteps(editor: YamlEditor, name: string, { project }: SetupOptions): void {
  const steps = items(at(editor.data, 'jobs', name, 'steps'));
  if (steps.some((step) => nameOf(step) === 'pyguard/watch')) return;
  const checkout = steps.findIndex((step) => nameOf(step) === 'checkout');
  const mayInstall = (step: unknown): boolean => {
    const script = scriptOf(editor.data, step);
    return installsProject(script) || runsTests(script) || nameOf(step).includes('install-packages');
  };
  const install = steps.findIndex((step, index) => index > checkout && mayInstall(step));
  const path = ['jobs', name, 'steps'];
  editor.insertItems(
    path,
    install < 0 ? checkout + 1 : install,
    yamlLines([project === '.' ? 'pyguard/watch' : { 'pyguard/watch': { project } }]),
  );
  editor.appendItems(path, ['- pyguard/report']);
}

/** Jobs that share their steps through an anchor are all watched, so the file tells which they are. */
function addCommentJob(editor: YamlEditor, workflow: string, hasNewJobs: boolean): void {
  const watched = jobsIn(CIRCLECI_CONFIG, editor.text).flatMap(({ name, isWatched }) => (isWatched ? name : []));
  const uses = usesIn(editor.data).filter((use) => use.workflow === workflow);
  const names = unique(uses.filter(({ job }) => watched.includes(job)).map(({ name }) => name));
  if (!names.length) return;
  const requires = names.map(
    (name) => `{ ${/^[\w.-]+$/.test(name) ? name : JSON.stringify(name)}: [success, failed] }`,
  );
  const line = `- pyguard/comment: { context: pyguard-comment, requires: [${requires.join(', ')}] }`;
  const block = [
    '- pyguard/comment:',
    '    context: pyguard-comment',
    '    requires:',
    ...requires.map((item) => `      - ${item}`),
  ];
  const lines = names.length > 1 ? block : [line];
  const path = ['workflows', workflow, 'jobs'];
  const index = uses.findIndex(({ job }) => job === 'pyguard/comment');
  if (index < 0) editor.appendItems(path, lines);
  else if (hasNewJobs) editor.replaceItem(path, index, lines);
}

function ownFile({ project, lock, newestBranch }: SetupOptions): string {
  const inputs = {
    mode: 'advance',
    workflow: 'config.yml',
    project: project === '.' ? undefined : project,
    'update-lock': lock && true,
  };
  const advance = {
    name: 'advance',
    ...inputs,
    issue: true,
    context: 'pyguard-publish',
    filters: { branches: { ignore: newestBranch } },
  };
  const refresh = lock && {
    name: 'lock',
    ...inputs,
    image: `cimg/python:${lock.python}`,
    install: [{ run: `pip install ${lock.tool}` }],
    filters: { branches: { only: newestBranch } },
  };
  const jobs = [advance, ...(refresh ? [refresh] : [])].map((job) => ({ 'pyguard/check': job }));
  const lines = yamlLines({ version: 2.1, orbs: { pyguard: ORB_URL }, workflows: { 'pyguard-daily': { jobs } } });
  return `# Runs your pipeline with the newest releases, and proposes those that pass.\n${lines.join('\n')}\n`;
}

function remove(file: string, given: string, removal: Removal): { text: string; jobs: string[] } {
  const editor = new YamlEditor(given, file);
  const config = editor.data;
  const isNew = (item: unknown): boolean =>
    removal === 'all' && /^pyguard\/(?:watch|report|comment)$/.test(nameOf(item));
  const isOldHold = (step: unknown): boolean => at(step, 'pyguard/check', 'mode') === 'hold';
  const jobs = entries(file === CIRCLECI_CONFIG ? config.jobs : {}).flatMap(([name, job]) => {
    const path = ['jobs', name, 'steps'];
    const steps = items(at(job, 'steps'));
    // Release 1.1 has put PyGuard in the place of the test step.
    const index = steps.some(isOldHold) ? steps.findIndex((step) => at(step, 'pyguard/check', 'test')) : -1;
    if (index >= 0) editor.replaceItem(path, index, yamlLines([{ run: at(steps[index], 'pyguard/check', 'test') }]));
    return editor.removeItems(path, (step) => isNew(step) || (index >= 0 && isOldHold(step))) ? name : [];
  });
  for (const [workflow] of entries(jobs.length ? config.workflows : {})) {
    editor.removeItems(
      ['workflows', workflow, 'jobs'],
      (use) => isNew(use) || at(use, 'pyguard/check', 'name') === 'pyguard-comment',
    );
  }
  const rest = new YamlEditor(editor.result(), file);
  const { orbs, ...others } = rest.data;
  if (jobs.length && !JSON.stringify(others).includes('pyguard/')) {
    rest.removeKey(entries(orbs).length > 1 ? ['orbs', 'pyguard'] : ['orbs']);
  }
  return { text: rest.result(), jobs };
}
