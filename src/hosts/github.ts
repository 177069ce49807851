import { type Network, retrying } from '../io/http.js';
import type { Table } from '../model/collections.js';
import type { Variables } from '../model/runtime.js';
import { type Api, connect, textAt } from './api.js';
import {
  type Host,
  type Post,
  type PullHead,
  type PullNumber,
  type PullRequest,
  Refusal,
  type Repository,
} from './host.js';

const FORK_ADVICE =
  'A pull request from a fork always gets a read-only token: see "Pull requests from forks" in the manual.';

export function gitHub({ api: address, path }: Repository, token: string | undefined, network: Network): Host {
  const root = `/repos/${path}`;
  const apiFor = (permission: 'pull-requests' | 'issues'): Api =>
    connect(
      {
        address,
        headers: { accept: 'application/vnd.github+json' },
        credentials: { authorization: `Bearer ${token ?? ''}` },
        remedy: (status) => remedy(status, permission, network.variables),
      },
      network,
    );
  if (!token) throw new Refusal(`there is no token. ${remedy(401, 'pull-requests', network.variables)}`);
  return {
    // The limit is 65,536 characters, and a character is at least a byte.
    postBytes: 65_000,
    pullRequest: (pull) => pullRequest(apiFor('pull-requests'), root, pull),
    findPull: (head) => findPull(apiFor('pull-requests'), root, head),
    issues(title, open) {
      const api = apiFor('issues');
      return {
        find: (marker) => findOwn(api, `${root}/issues?state=open`, marker),
        create: async (body) => toPost(await api.call('POST', `${root}/issues`, { title, body })),
        edit: async (id, body) =>
          toPost(await api.call('PATCH', `${root}/issues/${id}`, open ? { title, body } : { body, state: 'closed' })),
      };
    },
  };
}

function remedy(status: number, permission: string, variables: Variables): string {
  if (status === 422) return 'GitHub did not accept the text; the log has the report.';
  if (!variables.GITHUB_ACTIONS)
    return `Set PYGUARD_TOKEN to a GitHub token that may read contents and write ${permission.replace('-', ' ')}.`;
  if (status === 401)
    return 'The token is missing, wrong or expired: pass a valid one as the token input or PYGUARD_TOKEN.';
  return `Give the job \`permissions: { contents: read, ${permission}: write }\`.${permission === 'issues' ? '' : ` ${FORK_ADVICE}`}`;
}

function pullRequest(api: Api, root: string, { number, base }: PullNumber): PullRequest {
  const comments = `${root}/issues/${number}/comments`;
  let commit = base === undefined ? undefined : Promise.resolve(base);
  return {
    find: (marker) => findOwn(api, comments, marker),
    create: async (body) => toPost(await api.call('POST', comments, { body })),
    edit: async (id, body) => toPost(await api.call('PATCH', `${root}/issues/comments/${id}`, { body })),
    async readBase(path) {
      const ref = await (commit ??= retrying(() => mergeBase(api, root, number)));
      const file = path.split('/').map(encodeURIComponent).join('/');
      return retrying(() => api.raw(`${root}/contents/${file}?ref=${ref}`, 'application/vnd.github.raw+json'));
    },
  };
}

/** Other CI systems check out the branch itself, so what the base gained since then is not the pull request's doing. */
async function mergeBase(api: Api, root: string, number: number): Promise<string> {
  const pull = await api.call('GET', `${root}/pulls/${number}`);
  const range = ['base', 'head'].map((end) => textAt(pull, end, 'sha')).join('...');
  return textAt(await api.call('GET', `${root}/compare/${range}?per_page=1`), 'merge_base_commit', 'sha');
}

async function findPull(
  api: Api,
  root: string,
  { commit, repository, branch }: PullHead,
): Promise<PullNumber | undefined> {
  const head = encodeURIComponent(`${repository.replace(/\/.*/, '')}:${branch}`);
  for await (const page of api.pages(`${root}/pulls?state=open&head=${head}`)) {
    const found = page.find(
      (pull) => textAt(pull, 'head', 'sha') === commit && textAt(pull, 'head', 'repo', 'full_name') === repository,
    );
    if (found) return { number: Number(found.number) };
  }
  return undefined;
}

function toPost(item: Table): Post {
  return { id: Number(item.number ?? item.id), body: textAt(item, 'body'), url: textAt(item, 'html_url') };
}

/** Anyone can paste a marker, so a post counts only when this token's identity wrote it. */
async function findOwn(api: Api, path: string, marker: string): Promise<Post | undefined> {
  let isOwn: ((item: Table) => boolean) | undefined;
  for await (const page of api.pages(path)) {
    for (const item of page.filter((candidate) => textAt(candidate, 'body').startsWith(marker))) {
      isOwn ??= await identity(api);
      if (isOwn(item) && !item.pull_request) return toPost(item);
    }
  }
  return undefined;
}

async function identity(api: Api): Promise<(item: Table) => boolean> {
  try {
    const { login } = await api.call('GET', '/user');
    return (item) => textAt(item, 'user', 'login') === login;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    // Only an app's token, such as GITHUB_TOKEN, is refused its own name. What it writes is a bot's.
    return (item) => textAt(item, 'user', 'type') === 'Bot';
  }
}
