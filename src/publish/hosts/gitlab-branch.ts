import type { Table } from '../../base/collections.js';
import type { BaseCommit } from '../../ci/build.js';
import { tables } from '../../project/lenient.js';
import { escapeQuickActions, type GitLabClient, textAt, toPost } from './gitlab-client.js';
import { type Branch, HostRefusal, type RequestText, unlessMissing, withSignOff } from './host.js';

/** `root` is the project's path in the API. */
export function gitLabBranch(api: GitLabClient, root: string, branch: string, base: BaseCommit): Branch {
  const branchPath = `${root}/repository/branches/${encodeURIComponent(branch)}`;
  const requests = `${root}/merge_requests`;
  const fields = ({ title, body }: RequestText): object => ({ title, description: escapeQuickActions(body) });
  const read: Branch['read'] = (path, commit) =>
    api.raw(`${root}/repository/files/${encodeURIComponent(path)}/raw?ref=${commit}`);

  /** The list has the newest first. */
  async function newestRequest(state: 'opened' | 'all'): Promise<Table | undefined> {
    const query = new URLSearchParams({ state, source_branch: branch, target_branch: base.branch });
    for await (const item of api.list(`${requests}?${query.toString()}`)) {
      // A fork can have a branch of the same name.
      if (item.source_project_id === item.target_project_id) return item;
    }
    return undefined;
  }

  return {
    read,
    isFile: async (path) => (await read(path, base.commit)) !== undefined,
    async head() {
      const found = await unlessMissing(api.call('GET', branchPath));
      return found && textAt(found, 'commit', 'id');
    },
    async state(head) {
      const { commits, diffs } = await api.call('GET', `${root}/repository/compare?from=${base.commit}&to=${head}`);
      return {
        head,
        messages: tables(commits).map((item) => textAt(item, 'message')),
        paths: tables(diffs).map((item) => textAt(item, 'new_path')),
      };
    },
    async replace({ message, files, signsOff }) {
      const actions = files.map(({ path, text, isNew }) =>
        text === undefined
          ? { action: 'delete', file_path: path }
          : { action: isNew ? 'create' : 'update', file_path: path, content: text },
      );
      await api.call('POST', `${root}/repository/commits`, {
        branch,
        start_sha: base.commit,
        force: true,
        commit_message: signsOff ? withSignOff(message, await ownIdentity(api)) : message,
        actions,
      });
    },
    remove: () => api.call('DELETE', branchPath),
    async findRequest() {
      const found = await newestRequest('opened');
      return found && toPost(found);
    },
    async lastEndedRequest() {
      const found = await newestRequest('all');
      return found && { ...toPost(found), isMerged: found.state === 'merged', head: textAt(found, 'sha') };
    },
    openRequest: async (text) =>
      toPost(
        await api.call('POST', requests, {
          ...fields(text),
          source_branch: branch,
          target_branch: base.branch,
          remove_source_branch: true,
        }),
      ),
    editRequest: (id, text) => api.call('PUT', `${requests}/${id}`, fields(text)),
    closeRequest: (id, description) => api.call('PUT', `${requests}/${id}`, { description, state_event: 'close' }),
    addLabels: (id, labels) => api.call('PUT', `${requests}/${id}`, { add_labels: labels.join() }),
    async requestReviews(id, reviewers) {
      const ids = await Promise.all(reviewers.map((username) => userId(api, username)));
      return api.call('PUT', `${requests}/${id}`, { reviewer_ids: ids });
    },
  };
}

async function ownIdentity(api: GitLabClient): Promise<{ name: string; email: string }> {
  const user = await api.call('GET', '/user');
  return { name: textAt(user, 'name'), email: textAt(user, 'commit_email') || textAt(user, 'email') };
}

async function userId(api: GitLabClient, username: string): Promise<unknown> {
  for await (const { id } of api.list(`/users?username=${encodeURIComponent(username)}`)) return id;
  throw new HostRefusal(`there is no user ${username}.`);
}
