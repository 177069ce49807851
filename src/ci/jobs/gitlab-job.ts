// Finds the test job of a GitLab pipeline, and adds the hold and the check to it.
import { isTable, type Table, unique } from '../../base/collections.js';
import { shellQuote } from '../../base/text.js';
import { at, entries, tables, texts } from '../../project/lenient.js';
import { GITLAB_UPDATE_LOCK, TEMPLATE_URL } from '../starters/plugin-starters.js';
import {
  type ExistingJob,
  type JobPlan,
  type JobReader,
  type JobTarget,
  NotUnderstood,
  scoreName,
} from './existing-job.js';
import { runsTests, testCommandOf } from './shell-steps.js';
import { YamlEditor, yamlLines } from './yaml-editor.js';

const OWN_FILE = '.gitlab/pyguard.yml';
const HOLD = '- !reference [.pyguard-hold, before_script]';
const CHECK = '- !reference [.pyguard, script]';
const REPORTS = 'pyguard-output/reports';
const fromTemplate = (name: string): string =>
  `PYGUARD_INPUT_${name}: !reference [.pyguard, variables, PYGUARD_INPUT_${name}]`;

const linesOf = (script: unknown): unknown[] => (Array.isArray(script) ? script : [script]);
const isTestLine = (line: unknown): boolean => texts([line].flat()).some(runsTests);

/** The job's name, and those of the jobs that it extends, the nearest first. */
function lineage(pipeline: Table, name: string): string[] {
  const names = new Set([name]);
  for (const current of names) {
    for (const parent of texts([at(pipeline, current, 'extends')].flat()).reverse()) names.add(parent);
  }
  return [...names];
}

function ownerOf(pipeline: Table, name: string, ...keys: string[]): string | undefined {
  return lineage(pipeline, name).find((job) => at(pipeline, job, ...keys) !== undefined);
}

export const gitLabJobs: JobReader = {
  files: '.gitlab-ci.yml',
  jobsIn(file, source) {
    const { data: pipeline } = new YamlEditor(source, file);
    return Object.keys(pipeline).flatMap((name): ExistingJob[] => {
      const script = linesOf(at(pipeline, ownerOf(pipeline, name, 'script') ?? name, 'script'));
      if (name.startsWith('.') || !script.some(isTestLine)) return [];
      const score = scoreName(name) + 2 * Number(ownerOf(pipeline, name, 'parallel') !== undefined);
      const usesPyGuard = /pyguard/i.test(JSON.stringify(pipeline[name]));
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
    ...yamlLines({ include: [{ remote: TEMPLATE_URL }] }),
    '# In the test job:',
    'extends: .pyguard-hold',
    'before_script:',
    `  ${HOLD}`,
    '  - YOUR INSTALL',
    'script:',
    "  - export PYGUARD_INPUT_TEST='YOUR TEST COMMAND'",
    `  ${CHECK}`,
  ],
};

function planJob(editor: YamlEditor, name: string, { project, updatesLock }: JobTarget): JobPlan {
  const pipeline = editor.data;
  const tags = texts(at(pipeline, ownerOf(pipeline, name, 'tags') ?? name, 'tags'));
  if (tags.some((tag) => /windows/i.test(tag))) {
    throw new NotUnderstood('it runs on Windows, and the template is written for sh');
  }
  if (!editor.has([name, 'script'])) throw new NotUnderstood('it takes its script from another job or an anchor');
  const script = linesOf(at(pipeline, name, 'script'));
  const index = script.findIndex(isTestLine);
  const line = script[index];
  if (typeof line !== 'string') throw new NotUnderstood('its test command comes from an anchor');
  const test = testCommandOf(line);
  const matrix = tables(at(pipeline, ownerOf(pipeline, name, 'parallel') ?? name, 'parallel', 'matrix'));
  const keys = unique(matrix.flatMap(Object.keys));
  // A matrix of images has values such as python:3.12, which a file's name cannot hold.
  const environment = keys.length
    ? `$(echo "${[name, ...keys.map((key) => `\${${key}}`)].join('-')}" | tr -c 'A-Za-z0-9._\\n-' -)`
    : undefined;
  const naming = environment ? yamlLines([`export PYGUARD_INPUT_ENVIRONMENT="${environment}"`]) : [];

  editor.replaceItem([name, 'script'], index, [...yamlLines([`export PYGUARD_INPUT_TEST=${shellQuote(test)}`]), CHECK]);
  // Keys are added to the job's own tables before any is added to the job, which may end at the same place.
  const newKeys: string[] = [];
  const addTo = (key: string, lines: readonly string[], append: () => void): void => {
    if (editor.has([name, key])) append();
    else if (at(pipeline, name, key) !== undefined) throw new NotUnderstood(`it takes its \`${key}\` from an anchor`);
    else newKeys.push(`${key}:`, ...lines.map((item) => `  ${item}`));
  };
  const inherited = inheritedBeforeScript(pipeline, name);
  addTo('before_script', [...naming, HOLD, ...(inherited ? [`- !reference [${inherited}]`] : [])], () =>
    editor.insertItems([name, 'before_script'], 0, [...naming, HOLD]),
  );
  const variables = [
    fromTemplate('SOURCE'),
    fromTemplate('VERSION'),
    'PYGUARD_INPUT_COMMENT: never',
    ...(project === '.' ? [] : yamlLines({ PYGUARD_INPUT_PROJECT: project })),
  ];
  addTo('variables', variables, () => editor.appendKeys([name, 'variables'], variables));
  const pathsOwner = ownerOf(pipeline, name, 'artifacts', 'paths');
  if (pathsOwner !== undefined && pathsOwner !== name) {
    throw new NotUnderstood(`it takes its artifacts from ${pathsOwner}`);
  }
  const when = ownerOf(pipeline, name, 'artifacts', 'when') ? [] : ['when: always'];
  addTo('artifacts', [...when, `paths: [${REPORTS}]`], () => {
    if (pathsOwner) editor.insertItems([name, 'artifacts', 'paths'], 0, [`- ${REPORTS}`]);
    editor.appendKeys([name, 'artifacts'], [...when, ...(pathsOwner ? [] : [`paths: [${REPORTS}]`])]);
  });
  editor.appendKeys([name], newKeys);
  if (editor.has(['include'])) editor.insertItems(['include'], 0, [`- local: ${OWN_FILE}`]);
  else editor.appendKeys([], ['', 'include:', `  - local: ${OWN_FILE}`]);

  return {
    edited: editor.result(),
    schedule: { file: OWN_FILE, text: ownFile(name, updatesLock) },
    read: [
      `Its tests run with \`${test.replaceAll('\n', '; ')}\`, which PyGuard now starts.`,
      ...(keys.length ? [`Each leg of its matrix has a baseline, named after ${keys.join(', ')}.`] : []),
    ],
    guessed: ["The job's image is taken to have Python on its PATH before the first line of `before_script`."],
  };
}

/** What `!reference` needs in order to name the `before_script` that the job has not written itself. */
function inheritedBeforeScript(pipeline: Table, name: string): string | undefined {
  const parent = ownerOf(pipeline, name, 'before_script');
  if (parent !== undefined) return `${JSON.stringify(parent)}, before_script`;
  if (at(pipeline, name, 'inherit', 'default') === false) return undefined;
  if (isTable(pipeline.default) && entries(pipeline.default).some(([key]) => key === 'before_script')) {
    return 'default, before_script';
  }
  return pipeline.before_script === undefined ? undefined : 'before_script';
}

function ownFile(name: string, updatesLock: boolean | undefined): string {
  return `include:
  - remote: ${TEMPLATE_URL}
    inputs: { mode: merge, stage: .post }

# One comment for the reports of the test job, which has passed or failed already.
pyguard:
  inherit: { default: [tags] }
  environment: { name: pyguard-comment, action: verify }
  allow_failure: true
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
      when: never
    - when: always

# The test job with the newest releases. It runs new third-party code, so it is in no environment that has a token.
pyguard-advance:
  extends: ${JSON.stringify(name)}
  variables: { PYGUARD_INPUT_MODE: advance, ${updatesLock ? GITLAB_UPDATE_LOCK : ''}PYGUARD_INPUT_PUBLISH: 'false' }
  cache: []
  only: null
  except: null
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"

pyguard-publish:
  extends: .pyguard
  inherit: { default: [tags] }
  variables: { PYGUARD_INPUT_ISSUE: 'true' }
  environment: { name: pyguard-publish, action: verify }
  needs: [pyguard-advance]
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
      when: always
`;
}
