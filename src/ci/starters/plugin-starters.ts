// Starters for the systems that have a plugin of their own.
import { REPOSITORY } from '../../base/product.js';
import { PLUGIN_PATHS } from '../../config/plugin-interface.js';
import { texts } from '../../project/lenient.js';
import { YamlEditor } from '../jobs/yaml-editor.js';
import { indented, inputLines, installFromRoot, type Starter, type StarterOptions, yamlScalar } from './starter.js';

const RAW = `https://raw.githubusercontent.com/${REPOSITORY}/v1`;
export const TEMPLATE_URL = `${RAW}/gitlab/pyguard.yml`;
export const ORB_URL = `${RAW}/circleci/orb.yml`;

/** A job with a token attaches the workspace outside its checkout, so that an earlier job cannot replace a file there. */
const ORB_WORKSPACE = '/tmp/pyguard';
const ORB_REPORTS = `${ORB_WORKSPACE}/${PLUGIN_PATHS.reports}`;

const GITLAB_UPDATE_LOCK = "PYGUARD_INPUT_UPDATE_LOCK: 'true', ";

export function gitLabStarter(options: StarterOptions): Starter {
  const { test, isHoldable, existing = '' } = options;
  const include = (inputs: Parameters<typeof inputLines>[1]): string => `  - remote: ${TEMPLATE_URL}
    inputs:
${indented(inputLines(options, { image: `python:${options.python}-slim`, stage: stageFor(existing), ...inputs }), '      ')}
`;
  const install = indented(installFromRoot(options).map(yamlScalar), '    - ');
  // A rule for merge requests would give a project without such pipelines one that has no job but this.
  const joins =
    existing.includes('merge_request') || existing.includes('CI_MERGE_REQUEST')
      ? ['$CI_PIPELINE_SOURCE == "merge_request_event"', '$CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH']
      : ['$CI_COMMIT_BRANCH'];
  const rules = indented(joins, '    - if: ');
  const file = '.gitlab-ci.yml';
  if (!test) {
    return { file, text: `include:\n${include({})}\npyguard:\n  before_script:\n${install}\n  rules:\n${rules}\n` };
  }

  const text = `include:
${include({ test })}
pyguard:
  environment: { name: pyguard-comment, action: verify }
  before_script:${isHoldable ? '\n    - !reference [.pyguard-hold, before_script]' : ''}
${install}
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
      when: never
${rules}

# This job runs new third-party code. It is in no environment that has a token, and hands on only its report.
pyguard-advance:
  extends: .pyguard
  variables: { PYGUARD_INPUT_MODE: advance, ${options.updatesLock ? GITLAB_UPDATE_LOCK : ''}PYGUARD_INPUT_PUBLISH: 'false' }
  before_script:
${install}
  artifacts: { when: always, paths: [pyguard-output/reports] }
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"

pyguard-publish:
  extends: .pyguard
  inherit: { default: [tags] }
  variables: { PYGUARD_INPUT_MODE: merge, PYGUARD_INPUT_ISSUE: 'true' }
  environment: { name: pyguard-publish, action: verify }
  needs: [pyguard-advance]
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
      when: always
`;
  return { file, text };
}

/** The template's jobs are in the stage `test`, which a pipeline with stages of its own may lack. */
export function stageFor(existing: string): string | undefined {
  const stages = existing.includes('stages') ? texts(new YamlEditor(existing, '.gitlab-ci.yml').data.stages) : [];
  return stages.includes('test') ? undefined : stages.filter((stage) => !stage.startsWith('.')).at(-1);
}

export function circleCiStarter(options: StarterOptions): Starter {
  const { test, isHoldable } = options;
  const job = (inputs: Parameters<typeof inputLines>[1], more: readonly string[]): string =>
    `      - pyguard/check:\n${indented([...inputLines(options, { image: `cimg/python:${options.python}`, ...inputs }), ...more], ' '.repeat(10))}\n`;
  const install = installFromRoot(options).map((command) => `  - run: ${yamlScalar(command)}`);
  const hold =
    test && isHoldable
      ? ['  - pyguard/check:', ...inputLines(options, { mode: 'hold' }).map((line) => `      ${line}`)]
      : [];
  const start = `version: 2.1\n\norbs:\n  pyguard: ${ORB_URL}\n\nworkflows:\n  pyguard:\n`;
  const file = '.circleci/config.yml';
  if (!test) return { file, text: `${start}    jobs:\n${job({}, ['install:', ...install])}` };

  const isScheduled = "equal: [schedule, '<< pipeline.trigger.type >>']";
  const attach = [
    'context: pyguard-publish',
    'requires: [{ advance: [success, failed] }]',
    'install:',
    `  - attach_workspace: { at: ${ORB_WORKSPACE} }`,
  ];
  const text = `${start}    unless:
      ${isScheduled}
    jobs:
${job({ test }, ['context: pyguard-comment', 'install:', ...hold, ...install])}
  pyguard-advance:
    when:
      ${isScheduled}
    jobs:
      # This job runs new third-party code, so it has no context with a token.
${job({ name: 'advance', mode: 'advance', test, 'update-lock': options.updatesLock, publish: false }, ['persist-report: true', 'install:', ...install])}${job({ name: 'publish', mode: 'merge', reports: ORB_REPORTS, issue: true }, attach)}`;
  return { file, text };
}
