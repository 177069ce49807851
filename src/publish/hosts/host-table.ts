import type { Network } from '../../io/http-types.js';
import { gitLab } from './gitlab.js';
import type { Host, Repository } from './host.js';

interface HostKind {
  /** An environment variable whose token serves when PyGuard was given none. */
  readonly tokenVariable?: string;
  /** An environment variable that names the API's address. */
  readonly apiVariable?: string;
  readonly connect: (repository: Repository, token: string | undefined, network: Network) => Host | Promise<Host>;
}

/** The code hosts that PyGuard can comment on. */
export const HOSTS: Readonly<Record<Repository['host'], HostKind>> = {
  github: { tokenVariable: 'GITHUB_TOKEN', apiVariable: 'GITHUB_API_URL', connect: connectToGitHub },
  gitlab: { connect: gitLab },
};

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
