import { fromCloneUrl } from '../../ci/repository-urls.js';
import type { Build, Repository } from '../../ci/build.js';
import { programLimits, type Uses } from '../../config/context.js';
import type { Network } from '../../io/http-types.js';
import { originUrl } from '../../project/git.js';
import { gitLab } from './gitlab.js';
import { type Host, HostRefusal } from './host.js';

interface HostKind {
  /** An environment variable whose token serves when PyGuard was given none. */
  readonly tokenVariable?: string;
  /** An environment variable that names the API's URL. */
  readonly apiVariable?: string;
  readonly connect: (repository: Repository, token: string | undefined, network: Network) => Host | Promise<Host>;
}

/** The code hosts that PyGuard can comment on. */
const HOSTS: Readonly<Record<Repository['host'], HostKind>> = {
  github: { tokenVariable: 'GITHUB_TOKEN', apiVariable: 'GITHUB_API_URL', connect: connectToGitHub },
  gitlab: { connect: gitLab },
};

export type HostContext = Uses<'variables' | 'repositoryFolder', 'token' | 'api-url' | 'timeout'>;

/** Throws a HostRefusal where there is no host that PyGuard can write to. */
export async function openHost(context: HostContext, build: Build): Promise<Host> {
  const { settings, variables } = context;
  const repository =
    build.repository ?? (build.slug === undefined ? undefined : await repositoryOfCheckout(context, build.slug));
  if (!repository) {
    throw new HostRefusal(
      'the code is not known to be on GitHub or GitLab. If it is, give its URL with --pull-request.',
    );
  }
  const { tokenVariable, apiVariable, connect } = HOSTS[repository.host];
  const api = [settings['api-url'], apiVariable && variables[apiVariable]].find(Boolean) ?? repository.api;
  const token = settings.token ?? (tokenVariable && variables[tokenVariable]);
  return connect({ ...repository, api }, token, programLimits(context));
}

/** Some systems name the repository, but not its host. The checkout's remote tells that. */
async function repositoryOfCheckout(context: HostContext, slug: string): Promise<Repository | undefined> {
  const { variables, settings } = context;
  const origin = await originUrl({ ...programLimits(context), cwd: context.repositoryFolder });
  const { repository } = fromCloneUrl(origin);
  const api = settings['api-url'] ?? variables.GITHUB_API_URL;
  if (repository || !api || !/^[\w.-]+(?:\/[\w.-]+)+$/.test(slug)) return repository;
  return { host: /\/api\/v4\/?$/.test(api) ? 'gitlab' : 'github', api, path: slug };
}

/**
 * Octokit is large, and most runs post nothing. While it loads, @actions/github reads the workflow's event, and if
 * that file is gone it says so on standard output, which may hold a JSON report. PyGuard reads the event itself.
 */
async function connectToGitHub(repository: Repository, token: string | undefined, network: Network): Promise<Host> {
  const { GITHUB_EVENT_PATH } = process.env;
  delete process.env.GITHUB_EVENT_PATH;
  try {
    const { gitHub } = await import('./github.js');
    return gitHub(repository, token, network);
  } finally {
    if (GITHUB_EVENT_PATH !== undefined) process.env.GITHUB_EVENT_PATH = GITHUB_EVENT_PATH;
  }
}
