import { expect, test } from '@jest/globals';
import { currentBuild } from '../../src/ci/current-build.js';
import { Folder } from '../support/folder.js';

const SETTINGS = { 'api-url': undefined, 'pull-request': undefined };

const GITHUB = { host: 'github', api: 'https://api.github.com', path: 'acme/app' };

const GITLAB = { host: 'gitlab', api: 'https://gitlab.example/api/v4', path: 'acme/web/app' };

const teamCityBranch = (branch) => new Folder({ properties: `teamcity.build.branch=${branch}` }).path('properties');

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
  [{ TRAVIS: 'true', TRAVIS_PULL_REQUEST: '7', TRAVIS_REPO_SLUG: 'acme/app' }, undefined, 7],
  [
    {
      DRONE: 'true',
      DRONE_BUILD_EVENT: 'pull_request',
      DRONE_PULL_REQUEST: '7',
      DRONE_GIT_HTTP_URL: 'https://github.com/acme/app.git',
    },
    GITHUB,
    7,
  ],
  [
    {
      CI: 'woodpecker',
      CI_PIPELINE_EVENT: 'pull_request',
      CI_COMMIT_PULL_REQUEST: '7',
      CI_REPO_CLONE_URL: 'https://gitlab.example/acme/web/app.git',
    },
    GITLAB,
    7,
  ],
  [{ APPVEYOR: 'True', APPVEYOR_PULL_REQUEST_NUMBER: '7' }, undefined, 7],
  [
    {
      CODEBUILD_BUILD_ID: 'app:1',
      CODEBUILD_WEBHOOK_TRIGGER: 'pr/7',
      CODEBUILD_SOURCE_REPO_URL: 'https://github.com/acme/app.git',
    },
    GITHUB,
    7,
  ],
  [{ TEAMCITY_VERSION: '2026.1', TEAMCITY_BUILD_PROPERTIES_FILE: teamCityBranch('pull/7') }, undefined, 7],
  [{ BITBUCKET_BUILD_NUMBER: '1', BITBUCKET_PR_ID: '7' }, undefined, 7],
])('the pull request of %j is found', (variables, repository, number) => {
  const build = currentBuild({ settings: SETTINGS, variables });
  expect([build.repository, build.pull?.number]).toEqual([repository, number]);
});

const commit = 'c'.repeat(40);

test.each([
  { TRAVIS: 'true', TRAVIS_PULL_REQUEST: 'false', TRAVIS_BRANCH: 'main', TRAVIS_COMMIT: commit },
  { DRONE: 'true', DRONE_BUILD_EVENT: 'cron', DRONE_BRANCH: 'main', DRONE_COMMIT_SHA: commit },
  { CI: 'woodpecker', CI_COMMIT_BRANCH: 'main', CI_COMMIT_SHA: commit },
  { APPVEYOR: 'True', APPVEYOR_REPO_BRANCH: 'main', APPVEYOR_REPO_COMMIT: commit },
  {
    CODEBUILD_BUILD_ID: 'app:1',
    CODEBUILD_WEBHOOK_HEAD_REF: 'refs/heads/main',
    CODEBUILD_RESOLVED_SOURCE_VERSION: commit,
  },
  { TEAMCITY_VERSION: '2026.1', BUILD_VCS_NUMBER: commit, TEAMCITY_BUILD_PROPERTIES_FILE: teamCityBranch('main') },
])('the branch and the commit of %j are found', (variables) => {
  expect(currentBuild({ settings: SETTINGS, variables })).toMatchObject({
    base: { branch: 'main', commit },
    pull: undefined,
  });
});
