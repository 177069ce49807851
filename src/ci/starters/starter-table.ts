import type { CiName } from '../ci-systems.js';
import { circleCiEditor } from '../jobs/circleci-job.js';
import type { CiEditor } from '../jobs/existing-job.js';
import { gitHubEditor } from '../jobs/github-job.js';
import { gitLabEditor } from '../jobs/gitlab-job.js';
import { gitHubStarter } from './github-starters.js';
import { azureStarter, bitbucketStarter, buildkiteStarter, jenkinsStarter } from './launcher-starters.js';
import { circleCiStarter, gitLabStarter } from './plugin-starters.js';
import type { Starter, StarterOptions } from './starter.js';

interface StarterKind {
  /** A file or folder that shows that a repository uses this system. */
  readonly configPath: string;
  readonly write: (options: StarterOptions) => Starter;
  /** Where PyGuard can join a job that the project has already. */
  readonly editor?: CiEditor;
}

export const STARTERS: Readonly<Record<CiName, StarterKind>> = {
  github: { configPath: '.github/workflows', write: gitHubStarter, editor: gitHubEditor },
  gitlab: { configPath: '.gitlab-ci.yml', write: gitLabStarter, editor: gitLabEditor },
  circleci: { configPath: '.circleci', write: circleCiStarter, editor: circleCiEditor },
  azure: { configPath: 'azure-pipelines.yml', write: azureStarter },
  bitbucket: { configPath: 'bitbucket-pipelines.yml', write: bitbucketStarter },
  jenkins: { configPath: 'Jenkinsfile', write: jenkinsStarter },
  buildkite: { configPath: '.buildkite', write: buildkiteStarter },
};
