// Starters for the systems that have a plugin of their own.
import { REPOSITORY } from '../../base/product.js';
import { indented, installFromRoot, type Starter, type StarterOptions } from './starter.js';

const RAW = `https://raw.githubusercontent.com/${REPOSITORY}/v1`;

const projectInput = ({ project }: StarterOptions, indent: number): string =>
  project === '.' ? '' : `\n${' '.repeat(indent)}project: ${JSON.stringify(project)}`;

export function gitLabStarter(options: StarterOptions): Starter {
  const text = `include:
  - remote: ${RAW}/gitlab/pyguard.yml
    inputs:
      image: python:${options.python}-slim${projectInput(options, 6)}

pyguard:
  before_script:
${indented(installFromRoot(options), '    - ')}
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
`;
  return { file: '.gitlab-ci.yml', text };
}

export function circleCiStarter(options: StarterOptions): Starter {
  const text = `version: 2.1

orbs:
  pyguard: ${RAW}/circleci/orb.yml

workflows:
  pyguard:
    jobs:
      - pyguard/check:
          image: cimg/python:${options.python}${projectInput(options, 10)}
          install:
${indented(installFromRoot(options), '            - run: ')}
`;
  return { file: '.circleci/config.yml', text };
}
