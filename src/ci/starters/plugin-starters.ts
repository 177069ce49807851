// Starters for the systems that have a plugin of their own.
import { REPOSITORY } from '../../base/product.js';
import { type Fit, indented, installFromRoot, type Starter } from './starter.js';

const RAW = `https://raw.githubusercontent.com/${REPOSITORY}/v1`;

const projectInput = ({ project }: Fit, indent: number): string =>
  project === '.' ? '' : `\n${' '.repeat(indent)}project: ${JSON.stringify(project)}`;

export function gitLabStarter(fit: Fit): Starter {
  const text = `include:
  - remote: ${RAW}/gitlab/pyguard.yml
    inputs:
      image: python:${fit.python}-slim${projectInput(fit, 6)}

pyguard:
  before_script:
${indented(installFromRoot(fit), '    - ')}
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
`;
  return { file: '.gitlab-ci.yml', text };
}

export function circleCiStarter(fit: Fit): Starter {
  const text = `version: 2.1

orbs:
  pyguard: ${RAW}/circleci/orb.yml

workflows:
  pyguard:
    jobs:
      - pyguard/check:
          image: cimg/python:${fit.python}${projectInput(fit, 10)}
          install:
${indented(installFromRoot(fit), '            - run: ')}
`;
  return { file: '.circleci/config.yml', text };
}
