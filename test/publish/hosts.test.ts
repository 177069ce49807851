import { expect, test } from '@jest/globals';
import { currentBuild } from '../../src/ci/current-build.js';

const SETTINGS = { 'api-url': undefined, 'pull-request': undefined };

const GITHUB = { host: 'github', api: 'https://api.github.com', path: 'acme/app' };

const GITLAB = { host: 'gitlab', api: 'https://gitlab.example/api/v4', path: 'acme/web/app' };

test.each([
  [{ CIRCLECI: 'true', CIRCLE_PULL_REQUEST: 'https://github.com/acme/app/pull/7' }, GITHUB, 7],
  [{ CIRCLECI: 'true', CIRCLE_REPOSITORY_URL: 'git@github.com:acme/app.git' }, GITHUB, undefined],
  [
    {
      TF_BUILD: 'True',
      BUILD_REPOSITORY_PROVIDER: 'GitHub',
      BUILD_REPOSITORY_URI: 'https://github.com/acme/app',
      SYSTEM_PULLREQUEST_PULLREQUESTID: '991',
      SYSTEM_PULLREQUEST_PULLREQUESTNUMBER: '7',
    },
    GITHUB,
    7,
  ],
  [{ JENKINS_URL: 'x', CHANGE_URL: 'https://gitlab.example/acme/web/app/-/merge_requests/7' }, GITLAB, 7],
  [
    { JENKINS_URL: 'x', ghprbPullLink: 'https://code.example/acme/app/pull/7' },
    { ...GITHUB, api: 'https://code.example/api/v3' },
    7,
  ],
  [
    { BUILDKITE: 'true', BUILDKITE_REPO: 'ssh://git@gitlab.example:22/acme/web/app.git', BUILDKITE_PULL_REQUEST: '7' },
    GITLAB,
    7,
  ],
  [
    { BUILDKITE: 'true', BUILDKITE_REPO: 'https://me:secret@github.com/acme/app.git', BUILDKITE_PULL_REQUEST: 'false' },
    GITHUB,
    undefined,
  ],
  [
    { GITLAB_CI: 'true', CI_API_V4_URL: GITLAB.api, CI_OPEN_MERGE_REQUESTS: 'acme/web/app!7,acme/web/app!9' },
    GITLAB,
    7,
  ],
  [{ BITBUCKET_BUILD_NUMBER: '1', BITBUCKET_PR_ID: '7' }, undefined, 7],
])('the pull request of %j is found', (variables, repository, number) => {
  const build = currentBuild({ settings: SETTINGS, variables });
  expect([build.repository, build.pull?.number]).toEqual([repository, number]);
});
