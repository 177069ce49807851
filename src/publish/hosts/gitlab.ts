import { isTable, type Table } from '../../base/collections.js';
import type { Variables } from '../../base/runtime.js';
import type { BaseCommit, PullNumber, Repository } from '../../ci/build.js';
import type { Network } from '../../io/http-types.js';
import { withRetries } from '../../io/http.js';
import { identifyCheckout } from '../checkout.js';
import type { Pipelines } from '../pipelines.js';
import { gitLabBranch } from './gitlab-branch.js';
import { createGitLabClient, escapeQuickActions, type GitLabClient, textAt, toPost } from './gitlab-client.js';
import { gitLabPipelines } from './gitlab-pipelines.js';
import { type Host, HostRefusal, type Post, type PostList, type PullRequest } from './host.js';

const ADVICE =
  'Create an access token with the scope api and the role Reporter (Settings > Access tokens), and store it as the ' +
  'masked, unprotected CI/CD variable PYGUARD_TOKEN. CI_JOB_TOKEN cannot write notes.';

const BRANCH_ADVICE =
  'The token in PYGUARD_TOKEN needs the scope api and the role Developer, to push a branch and open a merge request.';

export function gitLab({ api: apiUrl, path }: Repository, token: string | undefined, network: Network): Host {
  const clientFor = (advice: string): GitLabClient => {
    if (!token) throw new HostRefusal(`there is no token. ${advice}`);
    return createGitLabClient(apiUrl, token, network, advice);
  };
  const root = `/projects/${encodeURIComponent(path)}`;
  return {
    // The limit is a million characters. Far less is still more than anyone reads, and keeps the page quick.
    postBytes: 250_000,
    branch: (name, base) => gitLabBranch(clientFor(BRANCH_ADVICE), root, name, base),
    pullRequest(pull, checkedOut) {
      const checkout = identifyCheckout(checkedOut, pull);
      return mergeRequest(
        clientFor(ADVICE),
        root,
        checkout.kind === 'merge' ? { ...pull, base: checkout.onto } : pull,
        network.variables,
      );
    },
    issues: (title, open) => issues(clientFor(ADVICE), root, title, open),
  };
}

function issues(api: GitLabClient, root: string, title: string, open: boolean): PostList {
  return {
    findByMarker: (marker) => findByMarker(api, `${root}/issues?state=opened&scope=created_by_me`, marker),
    create: async (body) =>
      toPost(await api.call('POST', `${root}/issues`, { title, description: escapeQuickActions(body) })),
    async edit(id, body) {
      const change = { description: escapeQuickActions(body), ...(open ? { title } : { state_event: 'close' }) };
      return toPost(await api.call('PUT', `${root}/issues/${id}`, change));
    },
  };
}

function mergeRequest(
  api: GitLabClient,
  root: string,
  { number, base }: PullNumber,
  variables: Variables,
): PullRequest {
  const request = `${root}/merge_requests/${number}`;
  const project = variables.CI_MERGE_REQUEST_PROJECT_URL ?? variables.CI_PROJECT_URL;
  const linked = (note: Post): Post => ({
    ...note,
    url: project && `${project}/-/merge_requests/${number}#note_${note.id}`,
  });
  let commit = base === undefined ? undefined : Promise.resolve(base);
  return {
    findByMarker: (marker) => findByMarker(api, `${request}/notes`, marker).then((note) => note && linked(note)),
    create: async (body) =>
      linked(toPost(await api.call('POST', `${request}/notes`, { body: escapeQuickActions(body) }))),
    edit: async (id, body) =>
      linked(toPost(await api.call('PUT', `${request}/notes/${id}`, { body: escapeQuickActions(body) }))),
    async readBase(path) {
      const ref = await (commit ??= withRetries(async () =>
        textAt(await api.call('GET', request), 'diff_refs', 'base_sha'),
      ));
      return withRetries(() => api.raw(`${root}/repository/files/${encodeURIComponent(path)}/raw?ref=${ref}`));
    },
  };
}

/** Anyone can paste a marker, so a post counts only when this token's user wrote it. */
async function findByMarker(api: GitLabClient, path: string, marker: string): Promise<Post | undefined> {
  let user: Table | undefined;
  for await (const item of api.list(path)) {
    if (item.system || !toPost(item).body.startsWith(marker)) continue;
    user ??= await api.call('GET', '/user');
    if (isTable(item.author) && item.author.id === user.id) return toPost(item);
  }
  return undefined;
}

export function pipelinesOnGitLab(
  { api: apiUrl, path }: Repository,
  base: BaseCommit,
  token: string,
  network: Network,
): Pipelines {
  const api = createGitLabClient(apiUrl, token, network, BRANCH_ADVICE);
  const root = `/projects/${encodeURIComponent(path)}`;
  return gitLabPipelines(api, root, (name) => gitLabBranch(api, root, name, base));
}
