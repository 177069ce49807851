import type { CiName } from '../ci-systems.js';
import { gitHubStarter } from './github-starters.js';
import { azureStarter, bitbucketStarter, buildkiteStarter, jenkinsStarter } from './launcher-starters.js';
import { circleCiStarter, gitLabStarter } from './plugin-starters.js';
import type { Starter, StarterOptions } from './starter.js';

interface StarterKind {
  /** A file or folder that shows that a repository uses this system. */
  readonly configPath: string;
  readonly write: (options: StarterOptions) => Starter;
}

export const STARTERS: Readonly<Record<CiName, StarterKind>> = {
  github: { configPath: '.github/workflows', write: gitHubStarter },
  gitlab: { configPath: '.gitlab-ci.yml', write: gitLabStarter },
  circleci: { configPath: '.circleci', write: circleCiStarter },
  azure: { configPath: 'azure-pipelines.yml', write: azureStarter },
  bitbucket: { configPath: 'bitbucket-pipelines.yml', write: bitbucketStarter },
  jenkins: { configPath: 'Jenkinsfile', write: jenkinsStarter },
  buildkite: { configPath: '.buildkite', write: buildkiteStarter },
};
