import type { Variables } from '../base/runtime.js';
import { type Build, fromCloneUrl, fromPullUrl, numbered } from './addresses.js';
import { fromWorkflow } from './github-event.js';

interface CiSystem {
  /** The variables of which one shows that a build runs there. */
  readonly signs: readonly string[];
  readonly build: (variables: Variables) => Build;
  /** The tag that is being built. */
  readonly tag: (variables: Variables) => string | undefined;
}

const tagIn = (ref = ''): string | undefined => /^refs\/tags\/(.+)/.exec(ref)?.[1];

/** Everything here comes from the CI system's own variables, never from a file of the repository. */
export const CI_SYSTEMS = {
  github: { signs: ['GITHUB_ACTIONS', 'GITHUB_EVENT_PATH'], build: fromWorkflow, tag: (set) => tagIn(set.GITHUB_REF) },
  gitlab: { signs: ['GITLAB_CI'], build: fromPipeline, tag: (set) => set.CI_COMMIT_TAG },
  circleci: {
    signs: ['CIRCLECI'],
    build: (set) => ({
      ...fromCloneUrl(set.CIRCLE_REPOSITORY_URL, set.CIRCLE_PR_NUMBER),
      ...fromPullUrl(set.CIRCLE_PULL_REQUEST),
    }),
    tag: (set) => set.CIRCLE_TAG,
  },
  azure: {
    signs: ['TF_BUILD'],
    build: (set) =>
      fromCloneUrl(
        set.BUILD_REPOSITORY_URI,
        set.SYSTEM_PULLREQUEST_PULLREQUESTNUMBER ?? set.SYSTEM_PULLREQUEST_PULLREQUESTID,
        set.BUILD_REPOSITORY_PROVIDER?.startsWith('GitHub') ? 'github' : undefined,
      ),
    tag: (set) => tagIn(set.BUILD_SOURCEBRANCH),
  },
  bitbucket: {
    signs: ['BITBUCKET_BUILD_NUMBER', 'BITBUCKET_COMMIT'],
    build: (set) => ({ pull: numbered(set.BITBUCKET_PR_ID) }),
    tag: (set) => set.BITBUCKET_TAG,
  },
  jenkins: {
    signs: ['JENKINS_URL'],
    build: (set) => ({
      ...fromCloneUrl(set.GIT_URL, set.CHANGE_ID ?? set.ghprbPullId),
      ...fromPullUrl(set.CHANGE_URL ?? set.ghprbPullLink),
    }),
    tag: (set) => set.TAG_NAME,
  },
  buildkite: {
    signs: ['BUILDKITE'],
    build(set) {
      const host = (['github', 'gitlab'] as const).find((name) => set.BUILDKITE_PIPELINE_PROVIDER?.startsWith(name));
      return fromCloneUrl(set.BUILDKITE_REPO, set.BUILDKITE_PULL_REQUEST, host);
    },
    tag: (set) => set.BUILDKITE_TAG,
  },
} satisfies Record<string, CiSystem>;
export type CiName = keyof typeof CI_SYSTEMS;
export const CI_NAMES = Object.keys(CI_SYSTEMS) as CiName[];

export function detectCi(variables: Variables): CiName | undefined {
  return CI_NAMES.find((name) => CI_SYSTEMS[name].signs.some((sign) => variables[sign]));
}

function fromPipeline(set: Variables): Build {
  // A branch pipeline has no merge request of its own, but it names those that are open for its branch.
  const [, openPath, openNumber] = /^([^!,]+)!(\d+)/.exec(set.CI_OPEN_MERGE_REQUESTS ?? '') ?? [];
  const [api, path] = [set.CI_API_V4_URL, set.CI_MERGE_REQUEST_PROJECT_ID ?? openPath ?? set.CI_PROJECT_ID];
  const base = [set.CI_MERGE_REQUEST_TARGET_BRANCH_SHA, set.CI_MERGE_REQUEST_DIFF_BASE_SHA].find(Boolean);
  return {
    repository: api && path ? { host: 'gitlab', api, path } : undefined,
    pull: numbered(set.CI_MERGE_REQUEST_IID ?? openNumber, base),
  };
}
