import type { CiName } from '../ci-systems.js';
import { gitHubStarter } from './github-starters.js';
import { azureStarter, bitbucketStarter, buildkiteStarter, jenkinsStarter } from './launcher-starters.js';
import { circleCiStarter, gitLabStarter } from './plugin-starters.js';
import type { Fit, Starter } from './starter.js';

interface Kind {
  /** A file or folder that shows that a repository uses this system. */
  readonly sign: string;
  readonly write: (fit: Fit) => Starter;
}

export const STARTERS: Readonly<Record<CiName, Kind>> = {
  github: { sign: '.github/workflows', write: gitHubStarter },
  gitlab: { sign: '.gitlab-ci.yml', write: gitLabStarter },
  circleci: { sign: '.circleci', write: circleCiStarter },
  azure: { sign: 'azure-pipelines.yml', write: azureStarter },
  bitbucket: { sign: 'bitbucket-pipelines.yml', write: bitbucketStarter },
  jenkins: { sign: 'Jenkinsfile', write: jenkinsStarter },
  buildkite: { sign: '.buildkite', write: buildkiteStarter },
};
