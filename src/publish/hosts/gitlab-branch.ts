import type { BaseCommit } from '../../ci/build.js';
import { tables } from '../../project/lenient.js';
import { escapeQuickActions, type GitLabClient, textAt, toPost } from './gitlab-client.js';
import { type Branch, type RequestText, unlessMissing } from './host.js';

/** `root` is the project's path in the API. */
export function gitLabBranch(api: GitLabClient, root: string, branch: string, base: BaseCommit): Branch {
  const branchPath = `${root}/repository/branches/${encodeURIComponent(branch)}`;
  const requests = `${root}/merge_requests`;
  const fields = ({ title, body }: RequestText): object => ({ title, description: escapeQuickActions(body) });
  return {
    read: (path, commit) => api.raw(`${root}/repository/files/${encodeURIComponent(path)}/raw?ref=${commit}`),
    async state() {
      const found = await unlessMissing(api.call('GET', branchPath));
      if (!found) return undefined;
      const head = textAt(found, 'commit', 'id');
      const { commits, diffs } = await api.call('GET', `${root}/repository/compare?from=${base.commit}&to=${head}`);
      return {
        head,
        messages: tables(commits).map((item) => textAt(item, 'message')),
        paths: tables(diffs).map((item) => textAt(item, 'new_path')),
      };
    },
    async replace(message, files) {
      const actions = files.map(({ path, text, isNew }) => ({
        action: isNew ? 'create' : 'update',
        file_path: path,
        content: text,
      }));
      await api.call('POST', `${root}/repository/commits`, {
        branch,
        start_sha: base.commit,
        force: true,
        commit_message: message,
        actions,
      });
    },
    remove: () => api.call('DELETE', branchPath),
    async findRequest() {
      const query = new URLSearchParams({ state: 'opened', source_branch: branch, target_branch: base.branch });
      for await (const item of api.list(`${requests}?${query.toString()}`)) {
        // A fork can have a branch of the same name.
        if (item.source_project_id === item.target_project_id) return toPost(item);
      }
      return undefined;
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
    closeRequest: (id) => api.call('PUT', `${requests}/${id}`, { state_event: 'close' }),
  };
}
