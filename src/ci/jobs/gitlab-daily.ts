// PyGuard's own part of a GitLab pipeline: the comment, and the daily run.
import type { Table } from '../../base/collections.js';
import { TEMPLATE_URL } from '../starters/plugin-starters.js';
import type { SetupOptions } from './existing-job.js';
import { OUTPUT, PIPELINE } from './gitlab-pipeline.js';
import { yamlLines } from './yaml-editor.js';

interface PipelineHabits {
  readonly stage: string;
  /** Those of the watched job, without which no runner may take a job. */
  readonly tags: readonly string[];
  /** The schedule is not on the default branch. */
  readonly hasOwnBranch: boolean;
}

export function ownFile(
  { project, lock, newestBranch }: SetupOptions,
  { stage, tags, hasOwnBranch }: PipelineHabits,
): string {
  const withTags = tags.length ? `\n  tags: ${JSON.stringify(tags)}` : '';
  const variables = (more: Table): string =>
    yamlLines({
      PYGUARD_INPUT_MODE: 'advance',
      PYGUARD_INPUT_WORKFLOW: PIPELINE,
      PYGUARD_INPUT_UPDATE_LOCK: lock && 'true',
      ...more,
    })
      .map((line) => `    ${line}`)
      .join('\n');
  const catchUp = `
  # The schedule's own branch falls behind, so the job takes the default branch.
  image: python:3.13
  before_script:
    - git fetch origin "$CI_DEFAULT_BRANCH" && git checkout --detach FETCH_HEAD
    - export CI_COMMIT_BRANCH="$CI_DEFAULT_BRANCH" CI_COMMIT_SHA="$(git rev-parse HEAD)"`;
  const refresh = `
# The lock's tool may run a build's code, so this runs in a pipeline of its own, with no token.
.pyguard-lock:
  extends: .pyguard
  stage: test${withTags}
  image: python:${lock?.python ?? ''}
  before_script: [pip install ${lock?.tool ?? ''}]
  variables:
${variables({})}
  artifacts: { when: always, paths: [${OUTPUT}] }
`;
  return `include:
  - remote: ${TEMPLATE_URL}
    inputs: { mode: merge, stage: .post${project === '.' ? '' : `, project: ${JSON.stringify(project)}`} }

# Writes one comment for all watched jobs, which have passed or failed already.
pyguard:
  inherit: { default: [tags] }${withTags}
  environment: { name: pyguard-comment, action: verify }
  allow_failure: true
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule" || $CI_COMMIT_REF_NAME == "${newestBranch}"
      when: never
    - when: always

# Runs your pipeline with the newest releases, and proposes those that pass.
pyguard-daily:
  extends: .pyguard
  inherit: { default: [tags] }${withTags}
  stage: ${stage}
  needs: []
  timeout: 3h
  environment: { name: pyguard-publish, action: verify }${hasOwnBranch ? catchUp : ''}
  variables:
${variables({ PYGUARD_INPUT_ISSUE: 'true' })}
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
${lock ? refresh : ''}`;
}
