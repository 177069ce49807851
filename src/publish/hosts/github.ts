import type { Variables } from '../../base/runtime.js';
import type { PullHead, PullNumber, Repository } from '../../ci/build.js';
import type { Network } from '../../io/http-types.js';
import { withRetries } from '../../io/http.js';
import { type Commit } from '../../project/git.js';
import { identifyCheckout } from '../checkout.js';
import { gitHubBranch, readFile, type RepositoryName } from './github-branch.js';
import { createOctokit, type Octokit } from './github-client.js';
import { gitHubHistory } from './github-history.js';
import { type Host, HostRefusal, MAX_PAGES, type Post, type PostList, type PullRequest } from './host.js';

const FORK_ADVICE =
  'A pull request from a fork always gets a read-only token: see "Pull requests from forks" in the manual.';

const BRANCH_ADVICE =
  'Give the job `permissions: { contents: write, pull-requests: write }`, and turn on "Allow GitHub Actions to create and approve pull requests" under Settings > Actions > General.';

type Permission = 'pull-requests' | 'issues' | 'contents';

/** What comments and issues have in common. Only issues have a `number`. */
interface GitHubPost {
  readonly id: number | bigint;
  readonly number?: number;
  readonly body?: string | null;
  readonly html_url: string;
  readonly user: { readonly login: string; readonly type: string } | null;
  readonly pull_request?: unknown;
}

type ListPage<T> = (paging: { per_page: number; page: number }) => Promise<{ data: T[]; headers: { link?: string } }>;

export function gitHub({ api, path }: Repository, token: string | undefined, network: Network): Host {
  const [owner = '', repo = ''] = path.split('/');
  const clientFor = (permission: Permission): Octokit => {
    if (!token) throw new HostRefusal(`there is no token. ${adviceFor(401, permission, network.variables)}`);
    return createOctokit(api, token, network, (status) => adviceFor(status, permission, network.variables));
  };
  return {
    // The limit is 65,536 characters, and a character is at least a byte.
    postBytes: 65_000,
    pullRequest: (pull, checkedOut) => pullRequest(clientFor('pull-requests'), { owner, repo }, pull, checkedOut),
    branch: (branch, base) => gitHubBranch(clientFor('contents'), { owner, repo }, branch, base),
    history: () => gitHubHistory(clientFor('contents'), { owner, repo }),
    findPull: (head) => findPull(clientFor('pull-requests'), { owner, repo }, head),
    issues: (title, open) => issues(clientFor('issues'), { owner, repo }, title, open),
  };
}

function adviceFor(status: number, permission: Permission, variables: Variables): string {
  if (status === 422) {
    return permission === 'contents'
      ? 'Check the rules for branches named `pyguard/*`.'
      : 'GitHub did not accept the text; the log has the report.';
  }
  if (!variables.GITHUB_ACTIONS) {
    const rights =
      permission === 'contents'
        ? 'write contents and pull requests'
        : `read contents and write ${permission.replace('-', ' ')}`;
    return `Set PYGUARD_TOKEN to a GitHub token that may ${rights}.`;
  }
  if (status === 401) {
    return 'The token is missing, wrong or expired: pass a valid one as the token input or PYGUARD_TOKEN.';
  }
  if (permission === 'contents') return BRANCH_ADVICE;
  const advice = `Give the job \`permissions: { contents: read, ${permission}: write }\`.`;
  return permission === 'issues' ? advice : `${advice} ${FORK_ADVICE}`;
}

function issues(octokit: Octokit, name: RepositoryName, title: string, open: boolean): PostList {
  const { issues: api } = octokit.rest;
  return {
    findByMarker: (marker) =>
      findByMarker(octokit, (paging) => api.listForRepo({ ...name, state: 'open', ...paging }), marker),
    create: async (body) => toPost((await api.create({ ...name, title, body })).data),
    async edit(id, body) {
      const change = open ? { title } : { state: 'closed' as const };
      return toPost((await api.update({ ...name, issue_number: id, body, ...change })).data);
    },
  };
}

function pullRequest(
  octokit: Octokit,
  name: RepositoryName,
  pull: PullNumber,
  checkedOut: readonly Commit[],
): PullRequest {
  const { issues: api } = octokit.rest;
  const thread = { ...name, issue_number: pull.number };
  let baseCommit: Promise<string> | undefined;
  return {
    findByMarker: (marker) => findByMarker(octokit, (paging) => api.listComments({ ...thread, ...paging }), marker),
    create: async (body) => toPost((await api.createComment({ ...thread, body })).data),
    edit: async (id, body) => toPost((await api.updateComment({ ...name, comment_id: id, body })).data),
    async readBase(path) {
      const ref = await (baseCommit ??= withRetries(() => comparedCommit(octokit, name, pull, checkedOut)));
      return withRetries(() => readFile(octokit, name, path, ref));
    },
  };
}

/** The commit from which the checkout differs by the pull request's own changes and no others. */
async function comparedCommit(
  { rest }: Octokit,
  name: RepositoryName,
  pull: PullNumber,
  checkedOut: readonly Commit[],
): Promise<string> {
  let commits = checkedOut;
  // Without git, the checkout is taken to be the usual one.
  if (!commits.length && pull.merge && pull.head) {
    const { data } = await rest.git.getCommit({ ...name, commit_sha: pull.merge });
    commits = [{ id: pull.merge, parents: data.parents.map(({ sha }) => sha) }];
  }
  const current = pull.base ? undefined : (await rest.pulls.get({ ...name, pull_number: pull.number })).data;
  const head = pull.head ?? current?.head.sha;
  const checkout = identifyCheckout(commits, { head, merge: pull.merge });
  if (checkout.kind === 'merge') return checkout.onto;
  if (checkout.kind === 'unknown' && pull.base) return pull.base;

  const basehead = `${pull.base ?? current?.base.sha ?? ''}...${head ?? ''}`;
  return (await rest.repos.compareCommitsWithBasehead({ ...name, basehead, per_page: 1 })).data.merge_base_commit.sha;
}

async function findPull({ rest }: Octokit, name: RepositoryName, wanted: PullHead): Promise<PullNumber | undefined> {
  const label = `${wanted.repository.replace(/\/.*/, '')}:${wanted.branch}`;
  for await (const { number, head } of listAll((paging) =>
    rest.pulls.list({ ...name, state: 'open', head: label, ...paging }),
  )) {
    // The repository is null once the fork has been deleted.
    const fork = head.repo as { full_name: string } | null;
    if (head.sha === wanted.commit && fork?.full_name === wanted.repository) return { kind: 'number', number };
  }
  return undefined;
}

/** Pages are asked for by number. Octokit's own paging follows the Link header, which could take the token elsewhere. */
async function* listAll<T>(listPage: ListPage<T>): AsyncGenerator<T> {
  for (let page = 1; page <= MAX_PAGES; page++) {
    const { data, headers } = await listPage({ per_page: 100, page });
    yield* data;
    if (!headers.link?.includes('rel="next"')) return;
  }
}

function toPost({ id, number, body, html_url: url }: GitHubPost): Post {
  return { id: number ?? Number(id), body: body ?? '', url };
}

/** Anyone can paste a marker, so a post counts only when this token's identity wrote it. */
async function findByMarker(
  octokit: Octokit,
  listPage: ListPage<GitHubPost>,
  marker: string,
): Promise<Post | undefined> {
  let isOwn: ((post: GitHubPost) => boolean) | undefined;
  for await (const post of listAll(listPage)) {
    if (!post.body?.startsWith(marker) || post.pull_request) continue;
    isOwn ??= await authorMatcher(octokit);
    if (isOwn(post)) return toPost(post);
  }
  return undefined;
}

async function authorMatcher({ rest }: Octokit): Promise<(post: GitHubPost) => boolean> {
  try {
    const { login } = (await rest.users.getAuthenticated()).data;
    return ({ user }) => user?.login === login;
  } catch (error) {
    if (!(error instanceof HostRefusal)) throw error;
    // Only an app's token, such as GITHUB_TOKEN, is refused its own name. What it writes is a bot's.
    return ({ user }) => user?.type === 'Bot';
  }
}
