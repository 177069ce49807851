import type { BaseCommit } from '../../ci/build.js';
import type { Octokit } from './github-client.js';
import { type Branch, unlessMissing } from './host.js';

export interface RepositoryName {
  readonly owner: string;
  readonly repo: string;
}

export function gitHubBranch(octokit: Octokit, name: RepositoryName, branch: string, base: BaseCommit): Branch {
  const { git, repos, pulls } = octokit.rest;
  const ref = `heads/${branch}`;
  return {
    read: (path, commit) => readFile(octokit, name, path, commit),
    async state() {
      const head = (await unlessMissing(git.getRef({ ...name, ref })))?.data.object.sha;
      if (!head) return undefined;
      const { data } = await repos.compareCommitsWithBasehead({ ...name, basehead: `${base.commit}...${head}` });
      return {
        head,
        messages: data.commits.map(({ commit }) => commit.message),
        paths: (data.files ?? []).map(({ filename }) => filename),
      };
    },
    async replace(message, files, exists) {
      const { data: parent } = await git.getCommit({ ...name, commit_sha: base.commit });
      const entries = files.map(({ path, text }) => ({
        path,
        content: text,
        mode: '100644' as const,
        type: 'blob' as const,
      }));
      const { data: tree } = await git.createTree({ ...name, base_tree: parent.tree.sha, tree: entries });
      const {
        data: { sha },
      } = await git.createCommit({ ...name, message, tree: tree.sha, parents: [base.commit] });
      await (exists
        ? git.updateRef({ ...name, ref, sha, force: true })
        : git.createRef({ ...name, ref: `refs/${ref}`, sha }));
    },
    remove: () => git.deleteRef({ ...name, ref }),
    async findRequest() {
      const {
        data: [pull],
      } = await pulls.list({ ...name, state: 'open', head: `${name.owner}:${branch}`, base: base.branch });
      return pull && { id: pull.number, body: pull.body ?? '', url: pull.html_url };
    },
    async openRequest(text) {
      const { data } = await pulls.create({ ...name, ...text, head: branch, base: base.branch });
      return { id: data.number, body: text.body, url: data.html_url };
    },
    editRequest: (id, text) => pulls.update({ ...name, pull_number: id, ...text }),
    closeRequest: (id) => pulls.update({ ...name, pull_number: id, state: 'closed' }),
  };
}

export async function readFile(
  octokit: Octokit,
  name: RepositoryName,
  path: string,
  ref: string,
): Promise<Buffer | undefined> {
  const reply = await unlessMissing(
    octokit.rest.repos.getContent({
      ...name,
      path,
      ref,
      headers: { accept: 'application/vnd.github.raw+json' },
      // Octokit would decode the file as UTF-8, which it need not be. This makes `data` the reply's stream.
      request: { parseSuccessResponseBody: false },
    }),
  );
  return reply && Buffer.from(await new Response(reply.data as unknown as ReadableStream | null).arrayBuffer());
}
