// The CI systems for which PyGuard has no plugin or starter. The library env-ci knows their variables.
import envCi from 'env-ci';
import type { Variables } from '../base/runtime.js';
import { fromCloneUrl, numbered } from './repository-urls.js';
import type { Build } from './build.js';
import { asBaseCommit } from './ci-systems.js';

/** Where these systems keep the repository's URL, which the library does not tell. */
const CLONE_URLS = [
  'DRONE_GIT_HTTP_URL',
  'DRONE_REPO_LINK',
  'CI_REPO_CLONE_URL',
  'CI_REPO_URL',
  'CODEBUILD_SOURCE_REPO_URL',
  'CIRRUS_REPO_CLONE_URL',
  'SEMAPHORE_GIT_URL',
  'GIT_REPOSITORY_URL',
];

/** TeamCity and CodeBuild name a pull request only in place of a branch. */
const PULL_REFERENCE = /^(?:refs\/)?(?:pr|pull|merge-requests)\/(\d+)(?:\/|$)|^(\d+)\/(?:head|merge)$/;

type Described = Partial<Record<'service' | 'branch' | 'commit' | 'pr' | 'tag' | 'slug', string>> & { isPr?: boolean };

/** Undefined outside of any known system. */
export function buildOnOtherSystem(variables: Variables, cwd: string): Build | undefined {
  const { service, branch, commit, pr, isPr, tag, slug } = envCi({ env: { ...variables }, cwd }) as Described;
  if (!service) return undefined;
  const {
    CODEBUILD_WEBHOOK_TRIGGER: trigger,
    CODEBUILD_SOURCE_VERSION: source,
    CODEBUILD_WEBHOOK_HEAD_REF: head,
  } = variables;
  const [, first, second] = [trigger, source, branch].map((text = '') => PULL_REFERENCE.exec(text)).find(Boolean) ?? [];
  const pull = numbered(isPr ? pr : (first ?? second));
  const host = (['github', 'gitlab'] as const).find((name) => variables.CI_FORGE_TYPE === name);
  const isBranch = !pull && !isPr && !tag;
  return {
    repository: fromCloneUrl(CLONE_URLS.map((name) => variables[name]).find(Boolean), '', host).repository,
    slug: slug ?? '',
    pull,
    base: isBranch ? asBaseCommit(head ?? branch, variables.CODEBUILD_RESOLVED_SOURCE_VERSION ?? commit) : undefined,
  };
}
