import type { Network } from '../io/http.js';
import { isTable, type Table } from '../model/collections.js';
import { connect, type Api } from './api.js';
import { Refusal, type Post, type PullRequest } from './host.js';

export interface GitHubRepository {
  readonly api: string;
  /** `owner/name`. */
  readonly repository: string;
  readonly token: string | undefined;
}

/** The limit is 65,536 characters, and a character is at least a byte. */
export const BODY_BYTES = 65_000;

export function connectGitHub({ api, token }: GitHubRepository, permission: string, network: Network): Api {
  const remedy = (status: number): string => {
    if (status === 401)
      return 'The token is missing, wrong or expired: pass a valid one as the token input or PYGUARD_TOKEN.';
    if (status === 422) return 'GitHub did not accept the text; the job summary and the log have the report.';
    const fork =
      ' A pull request from a fork always gets a read-only token: see "Pull requests from forks" in the manual.';
    return `Give the job \`permissions: { contents: read, ${permission}: write }\`.${permission === 'issues' ? '' : fork}`;
  };
  const headers = { accept: 'application/vnd.github+json' };
  return connect(
    { address: api, headers, credentials: token ? { authorization: `Bearer ${token}` } : {}, remedy },
    network,
  );
}

export function toPost({ id, number, body, html_url: url }: Table): Post {
  return {
    id: Number(number ?? id),
    body: typeof body === 'string' ? body : '',
    url: typeof url === 'string' ? url : undefined,
  };
}

/** Anyone can paste a marker, so a post counts only when this token's identity wrote it. */
export async function findOwn(api: Api, path: string, marker: string): Promise<Post | undefined> {
  let isOwn: ((user: Table) => boolean) | undefined;
  for await (const page of api.pages(path)) {
    for (const item of page.filter(({ body }) => typeof body === 'string' && body.startsWith(marker))) {
      isOwn ??= await identity(api);
      if (isTable(item.user) && isOwn(item.user) && !item.pull_request) return toPost(item);
    }
  }
  return undefined;
}

async function identity(api: Api): Promise<(user: Table) => boolean> {
  try {
    const { login } = await api.call('GET', '/user');
    return (user) => user.login === login;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    // Only an app's token, such as GITHUB_TOKEN, is refused its own name. What it writes is a bot's.
    return (user) => user.type === 'Bot';
  }
}

export function gitHubPullRequest(
  where: GitHubRepository & { number: number; base?: string },
  network: Network,
): PullRequest {
  const api = connectGitHub(where, 'pull-requests', network);
  const root = `/repos/${where.repository}`;
  const comments = `${root}/issues/${where.number}/comments`;
  const { base } = where;
  const contents = (path: string): string => `${root}/contents/${path.split('/').map(encodeURIComponent).join('/')}`;
  return {
    commentBytes: BODY_BYTES,
    findComment: (marker) => findOwn(api, comments, marker),
    createComment: async (body) => toPost(await api.call('POST', comments, { body })),
    editComment: async (id, body) => toPost(await api.call('PATCH', `${root}/issues/comments/${id}`, { body })),
    readBase: base ? (path) => api.raw(`${contents(path)}?ref=${base}`, 'application/vnd.github.raw+json') : undefined,
  };
}
