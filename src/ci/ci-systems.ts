import type { Variables } from '../base/runtime.js';
import { fromCloneUrl, fromPullUrl, numbered } from './repository-urls.js';
import type { BaseCommit, Build } from './build.js';
import { fromWorkflow } from './github-event.js';

interface CiSystem {
  /** A build runs on this system when one of these environment variables is set. */
  readonly detectedBy: readonly string[];
  readonly build: (variables: Variables) => Build;
  /** The environment variables that name the branch and the commit that are being built. */
  readonly revision: readonly [branch: string, commit: string];
  /** The tag that is being built. */
  readonly tag: (variables: Variables) => string | undefined;
}

const tagIn = (ref = ''): string | undefined => /^refs\/tags\/(.+)/.exec(ref)?.[1];

/** Everything here comes from the CI system's own variables, never from a file of the repository. */
export const CI_SYSTEMS = {
  github: {
    detectedBy: ['GITHUB_ACTIONS', 'GITHUB_EVENT_PATH'],
    revision: ['GITHUB_REF', 'GITHUB_SHA'],
    build: fromWorkflow,
    tag: (variables) => tagIn(variables.GITHUB_REF),
  },
  gitlab: {
    detectedBy: ['GITLAB_CI'],
    revision: ['CI_COMMIT_BRANCH', 'CI_COMMIT_SHA'],
    build: fromPipeline,
    tag: (variables) => variables.CI_COMMIT_TAG,
  },
  circleci: {
    detectedBy: ['CIRCLECI'],
    revision: ['CIRCLE_BRANCH', 'CIRCLE_SHA1'],
    build: (variables) => ({
      slug: [variables.CIRCLE_PROJECT_USERNAME, variables.CIRCLE_PROJECT_REPONAME].join('/'),
      ...fromCloneUrl(variables.CIRCLE_REPOSITORY_URL, variables.CIRCLE_PR_NUMBER),
      ...fromPullUrl(variables.CIRCLE_PULL_REQUEST),
    }),
    tag: (variables) => variables.CIRCLE_TAG,
  },
  azure: {
    detectedBy: ['TF_BUILD'],
    revision: ['BUILD_SOURCEBRANCH', 'BUILD_SOURCEVERSION'],
    build: fromAzure,
    tag: (variables) => tagIn(variables.BUILD_SOURCEBRANCH),
  },
  bitbucket: {
    detectedBy: ['BITBUCKET_BUILD_NUMBER', 'BITBUCKET_COMMIT'],
    revision: ['BITBUCKET_BRANCH', 'BITBUCKET_COMMIT'],
    build: (variables) => ({ pull: numbered(variables.BITBUCKET_PR_ID) }),
    tag: (variables) => variables.BITBUCKET_TAG,
  },
  jenkins: {
    detectedBy: ['JENKINS_URL'],
    revision: ['BRANCH_NAME', 'GIT_COMMIT'],
    build: (variables) => ({
      ...fromCloneUrl(variables.GIT_URL, variables.CHANGE_ID ?? variables.ghprbPullId),
      ...fromPullUrl(variables.CHANGE_URL ?? variables.ghprbPullLink),
    }),
    tag: (variables) => variables.TAG_NAME,
  },
  buildkite: {
    detectedBy: ['BUILDKITE'],
    revision: ['BUILDKITE_BRANCH', 'BUILDKITE_COMMIT'],
    build(variables) {
      const host = (['github', 'gitlab'] as const).find((name) =>
        variables.BUILDKITE_PIPELINE_PROVIDER?.startsWith(name),
      );
      return fromCloneUrl(variables.BUILDKITE_REPO, variables.BUILDKITE_PULL_REQUEST, host);
    },
    tag: (variables) => variables.BUILDKITE_TAG,
  },
} satisfies Record<string, CiSystem>;
export type CiName = keyof typeof CI_SYSTEMS;
export const CI_NAMES = Object.keys(CI_SYSTEMS) as CiName[];

export function detectCi(variables: Variables): CiName | undefined {
  return CI_NAMES.find((name) => CI_SYSTEMS[name].detectedBy.some((variable) => variables[variable]));
}

/** Undefined outside of CI, and for a pull request's merge commit. */
export function runningBranch(variables: Variables): string | undefined {
  const system = detectCi(variables);
  return system && (baseCommit(system, variables)?.branch ?? variables.CI_MERGE_REQUEST_SOURCE_BRANCH_NAME);
}

/** Undefined for the build of a tag or of a pull request's merge commit. */
export function baseCommit(system: CiName, variables: Variables): BaseCommit | undefined {
  const [ref, commit] = CI_SYSTEMS[system].revision.map((name) => variables[name]);
  return CI_SYSTEMS[system].tag(variables) ? undefined : asBaseCommit(ref, commit);
}

export function asBaseCommit(ref = '', commit = ''): BaseCommit | undefined {
  const branch = ref.replace(/^refs\/heads\//, '');
  const isBranch = branch && !branch.startsWith('refs/');
  return isBranch && /^[\da-f]{40,64}$/.test(commit) ? { branch, commit } : undefined;
}

function fromAzure(variables: Variables): Build {
  const host = variables.BUILD_REPOSITORY_PROVIDER?.startsWith('GitHub') ? 'github' : undefined;
  const isMerge = variables.BUILD_SOURCEBRANCH?.endsWith('/merge');
  return {
    repository: fromCloneUrl(variables.BUILD_REPOSITORY_URI, '', host).repository,
    pull: numbered(variables.SYSTEM_PULLREQUEST_PULLREQUESTNUMBER ?? variables.SYSTEM_PULLREQUEST_PULLREQUESTID, {
      head: variables.SYSTEM_PULLREQUEST_SOURCECOMMITID,
      merge: isMerge ? variables.BUILD_SOURCEVERSION : undefined,
    }),
  };
}

function fromPipeline(variables: Variables): Build {
  // A branch pipeline has no merge request of its own, but it names those that are open for its branch.
  // A schedule is for the branch itself, also while a merge request is open from it.
  const open = variables.CI_PIPELINE_SOURCE === 'schedule' ? undefined : variables.CI_OPEN_MERGE_REQUESTS;
  const [, openPath, openNumber] = /^([^!,]+)!(\d+)/.exec(open ?? '') ?? [];
  const api = variables.CI_API_V4_URL;
  const path = variables.CI_MERGE_REQUEST_PROJECT_ID ?? openPath ?? variables.CI_PROJECT_ID;
  const base = [variables.CI_MERGE_REQUEST_TARGET_BRANCH_SHA, variables.CI_MERGE_REQUEST_DIFF_BASE_SHA].find(Boolean);
  return {
    repository: api && path ? { host: 'gitlab', api, path } : undefined,
    pull: numbered(variables.CI_MERGE_REQUEST_IID ?? openNumber, {
      base,
      head: variables.CI_MERGE_REQUEST_SOURCE_BRANCH_SHA,
    }),
  };
}
