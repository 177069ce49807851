// Finds the jobs of a GitLab pipeline, and adds the line that watches them.
import type { Table } from '../../base/collections.js';
import { UserError } from '../../base/errors.js';
import { formatCodeList } from '../../base/text.js';
import { at, entries, text, texts } from '../../project/lenient.js';
import { stageFor, TEMPLATE_URL } from '../starters/plugin-starters.js';
import {
  type CiEditor,
  type CiFiles,
  type ExistingJob,
  NotUnderstood,
  scoreName,
  type Setup,
  type SetupOptions,
} from './existing-job.js';
import { ownFile } from './gitlab-daily.js';
import { GITLAB_OWN_FILE, jobNames, lineage, OUTPUT, ownerOf, PIPELINE, scriptOf, valueOf } from './gitlab-pipeline.js';
import { remove } from './gitlab-removal.js';
import { deploymentIn, runsTests } from './shell-steps.js';
import { YamlEditor, yamlLines } from './yaml-editor.js';

const WATCH = '- !reference [.pyguard-watch, before_script]';
/** A schedule on the default branch would also start that branch's deployments. */
const SCHEDULE_BRANCH = 'pyguard/schedule';

export const gitLabEditor: CiEditor = {
  files: `{${PIPELINE},${GITLAB_OWN_FILE}}`,
  owns: (file, source, removal) =>
    file === GITLAB_OWN_FILE && (removal === 'all' || source.includes('pyguard-advance:')),
  jobsIn,
  add,
  remove,
  byHand: [
    ...yamlLines({ include: [{ remote: TEMPLATE_URL, inputs: { mode: 'merge', stage: '.post' } }] }),
    '# In the test job, before the install:',
    `  ${WATCH}`,
    '# And among its keys:',
    `artifacts: { when: always, paths: [${OUTPUT}] }`,
  ],
};

function jobsIn(file: string, source: string): ExistingJob[] {
  const { data: pipeline } = new YamlEditor(source, file);
  return (file === PIPELINE ? jobNames(pipeline) : []).map((name) => {
    const script = scriptOf(pipeline, name);
    // A job for some branches only is of little use to a merge request.
    const score =
      scoreName(name) +
      2 * Number(valueOf(pipeline, name, 'parallel') !== undefined) -
      2 * Number(valueOf(pipeline, name, 'only') !== undefined);
    const isTests = runsTests(script);
    return {
      ...{ file, name, script },
      folder: /^cd ([\w./-]+)/m.exec(script)?.[1]?.replace(/^\.\/|\/$/g, '') ?? '.',
      score: isTests || /test/i.test(name) ? score - (isTests ? 0 : 3) : undefined,
      isWatched: script.includes('.pyguard-watch'),
      usesPyGuard: /pyguard/i.test(JSON.stringify(pipeline[name])),
    };
  });
}

function add(given: CiFiles, jobs: readonly ExistingJob[], options: SetupOptions): Setup {
  let source = given.get(PIPELINE) ?? '';
  const edit = (change: (editor: YamlEditor) => void): void => {
    const editor = new YamlEditor(source, PIPELINE);
    change(editor);
    source = editor.result();
  };
  const notes: string[] = [];
  for (const { name } of jobs) {
    edit((editor) => notes.push(...addWatch(editor, name)));
    edit((editor) => keepReports(editor, name));
  }
  edit(addInclude);

  const { data: pipeline } = new YamlEditor(source, PIPELINE);
  const deployments = jobNames(pipeline).filter((name) => isDeployment(pipeline, name));
  const unguarded = deployments.filter((name) =>
    ['rules', 'only', 'except', 'when'].every((key) => !valueOf(pipeline, name, key)),
  );
  if (unguarded.length) {
    throw new UserError(
      `Nothing was changed. The daily run starts your pipeline on the branch ${options.newestBranch}, with releases that nobody has reviewed. There, ${formatCodeList(unguarded)} would deploy. Keep that from this branch with \`rules\`, and run \`pyguard init\` again.`,
    );
  }
  const tags = texts(valueOf(pipeline, jobs[0]?.name ?? '', 'tags') ?? at(pipeline, 'default', 'tags')).filter(
    (tag) => !tag.includes('$'),
  );
  const habits = { stage: stageFor(source) ?? 'test', tags, hasOwnBranch: deployments.length > 0 };
  const own = given.get(GITLAB_OWN_FILE) ?? ownFile(options, habits);
  const when = options.isWeekly ? 'weekly' : 'daily';
  return {
    files: new Map([
      [PIPELINE, source],
      [GITLAB_OWN_FILE, own],
    ]),
    notes,
    nextSteps: [
      'Store a Reporter token as PYGUARD_TOKEN for the environment pyguard-comment, and a protected Developer token for pyguard-publish.',
      deployments.length
        ? `Merge these changes. Then make the protected branch ${SCHEDULE_BRANCH} from ${options.branch}, and give it a ${when} pipeline schedule. One on ${options.branch} would also start ${formatCodeList(deployments)}.`
        : `Merge these changes, and add a ${when} pipeline schedule for ${options.branch}.`,
      'Run the schedule once, and merge the request that it opens with your baselines. Until then, nothing is held.',
    ],
  };
}

function isDeployment(pipeline: Table, name: string): boolean {
  const isNamedSo = name === 'pages' || /deploy|publish/i.test([name, text(valueOf(pipeline, name, 'stage'))].join());
  return isNamedSo || deploymentIn(scriptOf(pipeline, name)) !== undefined;
}

/** A job's own `before_script` replaces an inherited one, so that must be named again, or be left alone. */
function addWatch(editor: YamlEditor, name: string): string[] {
  const pipeline = editor.data;
  if (scriptOf(pipeline, name).includes('.pyguard-watch')) return [];
  if (texts(valueOf(pipeline, name, 'tags')).some((tag) => /windows/i.test(tag))) {
    throw new NotUnderstood('it runs on Windows, and the template is written for sh');
  }
  const owner = ownerOf(pipeline, name, 'before_script');
  const hasDefault = at(pipeline, name, 'inherit', 'default') !== false;
  const ofDefault = hasDefault && at(pipeline, 'default', 'before_script') ? 'default' : undefined;
  const inherited = owner ?? ofDefault ?? (hasDefault && pipeline.before_script ? '' : undefined);
  if (inherited !== undefined) {
    prepend(editor, name, 'before_script', inherited);
    return [];
  }
  const scriptOwner = ownerOf(pipeline, name, 'script');
  if (scriptOwner === undefined) throw new NotUnderstood('its script is in an included file');
  prepend(editor, name, 'script', scriptOwner);
  return lineage(pipeline, name).some((job) => !(job in pipeline))
    ? [
        `\`${name}\` extends a job of an included file. If that installs in its \`before_script\`, the install is not held.`,
      ]
    : [];
}

/** `owner` is the job that has this key, or empty for the pipeline itself. */
function prepend(editor: YamlEditor, name: string, key: string, owner: string): void {
  const line = editor.lineOf([name, key]);
  if (owner !== name || !editor.has([name, key])) {
    // A key that the job merges from an anchor has no other name to refer to it by.
    const value = JSON.stringify(at(editor.data, name, key));
    const twin = entries(editor.data).find(
      ([other, job]) => other !== name && editor.has([other, key]) && JSON.stringify(at(job, key)) === value,
    )?.[0];
    const from = owner === name ? twin : owner;
    if (from === undefined) throw new NotUnderstood(`its \`${key}\` is merged from an anchor`);
    editor.appendKeys([name], [`${key}:`, `  ${WATCH}`, `  - !reference [${from && `${flowName(from)}, `}${key}]`]);
  } else if (line === undefined) {
    if (!editor.wrapInList([name, key], WATCH)) editor.insertItems([name, key], 0, [WATCH]);
  } else if (line.startsWith('[')) editor.replaceLine([name, key], line.replace('[', `[${WATCH.slice(2)}, `));
  else editor.replaceLine([name, key], `[${WATCH.slice(2)}, ${JSON.stringify(at(editor.data, name, key))}]`);
}

const flowName = (name: string): string => (/^[\w.-]+$/.test(name) ? name : JSON.stringify(name));

/** `extends` joins tables and replaces lists, so the path goes where the job's paths are. */
function keepReports(editor: YamlEditor, name: string): void {
  const pipeline = editor.data;
  if (texts(valueOf(pipeline, name, 'artifacts', 'paths')).includes(OUTPUT)) return;
  const when = valueOf(pipeline, name, 'artifacts', 'when') ? [] : ['when: always # for PyGuard'];
  const owner = ownerOf(pipeline, name, 'artifacts', 'paths') ?? name;
  const path = [owner, 'artifacts', 'paths'];
  const line = editor.lineOf(path);
  if (at(pipeline, owner, 'artifacts') && !editor.has([owner, 'artifacts'])) {
    throw new NotUnderstood('its `artifacts` are merged from an anchor');
  }
  if (line) editor.replaceLine(path, line.replace('[', `[${OUTPUT}, `));
  else if (editor.has(path)) editor.insertItems(path, 0, [`- ${OUTPUT}`]);
  const lines = [...when, ...(editor.has(path) ? [] : [`paths: [${OUTPUT}]`])];
  if (lines.length) editor.addUnder([owner], 'artifacts', lines);
}

function addInclude(editor: YamlEditor): void {
  const { include } = editor.data;
  const own = `local: ${GITLAB_OWN_FILE}`;
  if (include === undefined) editor.appendKeys([], ['', 'include:', `  - ${own}`]);
  else if (!JSON.stringify(include).includes(GITLAB_OWN_FILE)) {
    const line = editor.lineOf(['include']);
    if (!line) editor.insertItems(['include'], 0, [`- ${own}`]);
    else editor.replaceLine(['include'], `[{ ${own} }, ${line.startsWith('[') ? line.slice(1) : `${line}]`}`);
  }
}
