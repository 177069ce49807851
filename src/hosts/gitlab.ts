import { type Network, retrying } from '../io/http.js';
import { isTable, type Table } from '../model/collections.js';
import type { Variables } from '../model/runtime.js';
import { type Api, connect, textAt } from './api.js';
import { type Host, type Post, type PullNumber, type PullRequest, Refusal, type Repository } from './host.js';

const REMEDY =
  'Create an access token with the scope api and the role Reporter (Settings > Access tokens), and store it as the ' +
  'masked, unprotected CI/CD variable PYGUARD_TOKEN. CI_JOB_TOKEN cannot write notes.';

export function gitLab({ api: address, path }: Repository, token: string | undefined, network: Network): Host {
  if (!token) throw new Refusal(`there is no token. ${REMEDY}`);
  const api = connect({ address, headers: {}, credentials: { 'private-token': token }, remedy: () => REMEDY }, network);
  const root = `/projects/${encodeURIComponent(path)}`;
  return {
    // The limit is a million characters. Far less is still more than anyone reads, and keeps the page quick.
    postBytes: 250_000,
    pullRequest: (pull) => mergeRequest(api, root, pull, network.variables),
    issues: (title, open) => ({
      find: (marker) => findOwn(api, `${root}/issues?state=opened&scope=created_by_me`, marker),
      create: async (body) => toPost(await api.call('POST', `${root}/issues`, { title, description: inert(body) })),
      async edit(id, body) {
        const change = { description: inert(body), ...(open ? { title } : { state_event: 'close' }) };
        return toPost(await api.call('PUT', `${root}/issues/${id}`, change));
      },
    }),
  };
}

function mergeRequest(api: Api, root: string, { number, base }: PullNumber, variables: Variables): PullRequest {
  const request = `${root}/merge_requests/${number}`;
  const project = variables.CI_MERGE_REQUEST_PROJECT_URL ?? variables.CI_PROJECT_URL;
  const linked = (note: Post): Post => ({
    ...note,
    url: project && `${project}/-/merge_requests/${number}#note_${note.id}`,
  });
  let commit = base === undefined ? undefined : Promise.resolve(base);
  return {
    find: (marker) => findOwn(api, `${request}/notes`, marker).then((note) => note && linked(note)),
    create: async (body) => linked(toPost(await api.call('POST', `${request}/notes`, { body: inert(body) }))),
    edit: async (id, body) => linked(toPost(await api.call('PUT', `${request}/notes/${id}`, { body: inert(body) }))),
    async readBase(path) {
      const ref = await (commit ??= retrying(async () =>
        textAt(await api.call('GET', request), 'diff_refs', 'base_sha'),
      ));
      return retrying(() => api.raw(`${root}/repository/files/${encodeURIComponent(path)}/raw?ref=${ref}`));
    },
  };
}

/** GitLab runs a line such as `/merge` with the token's rights, on an edit too. */
function inert(body: string): string {
  return body.replace(/^([ \t]*)\//gm, '$1&#47;');
}

function toPost(item: Table): Post {
  const body = textAt(item, 'body') || textAt(item, 'description');
  return { id: Number(item.iid ?? item.id), body, url: textAt(item, 'web_url') };
}

/** Anyone can paste a marker, so a post counts only when this token's user wrote it. */
async function findOwn(api: Api, path: string, marker: string): Promise<Post | undefined> {
  let user: Table | undefined;
  for await (const page of api.pages(path)) {
    for (const item of page.filter((candidate) => !candidate.system && toPost(candidate).body.startsWith(marker))) {
      user ??= await api.call('GET', '/user');
      if (isTable(item.author) && item.author.id === user.id) return toPost(item);
    }
  }
  return undefined;
}
