import type { BaseCommit } from '../../ci/build.js';
import type { Octokit } from './github-client.js';
import { type Branch, unlessMissing, withSignOff } from './host.js';

export interface RepositoryName {
  readonly owner: string;
  readonly repo: string;
}

export function gitHubBranch(octokit: Octokit, name: RepositoryName, branch: string, base: BaseCommit): Branch {
  const { git, issues, repos, pulls } = octokit.rest;
  const ref = `heads/${branch}`;
  const ofBranch = { ...name, head: `${name.owner}:${branch}`, base: base.branch };
  return {
    read: (path, commit) => readFile(octokit, name, path, commit),
    async isFile(path) {
      const found = await unlessMissing(repos.getContent({ ...name, path, ref: base.commit }));
      return found !== undefined && !Array.isArray(found.data);
    },
    head: async () => (await unlessMissing(git.getRef({ ...name, ref })))?.data.object.sha,
    async state(head) {
      const { data } = await repos.compareCommitsWithBasehead({ ...name, basehead: `${base.commit}...${head}` });
      return {
        head,
        messages: data.commits.map(({ commit }) => commit.message),
        paths: (data.files ?? []).map(({ filename }) => filename),
      };
    },
    async replace({ message, files, signsOff }, exists) {
      const { data: parent } = await git.getCommit({ ...name, commit_sha: base.commit });
      const entries = files.map(({ path, text }) => ({
        path,
        ...(text === undefined ? { sha: null } : { content: text }),
        mode: '100644' as const,
        type: 'blob' as const,
      }));
      const { data: tree } = await git.createTree({ ...name, base_tree: parent.tree.sha, tree: entries });
      const commit = { ...name, tree: tree.sha, parents: [base.commit] };
      const { data: plain } = await git.createCommit({ ...commit, message });
      // An app's token cannot ask for its own name, but a commit that it has made tells it.
      const { sha } = signsOff
        ? (await git.createCommit({ ...commit, message: withSignOff(message, plain.author) })).data
        : plain;
      await (exists
        ? git.updateRef({ ...name, ref, sha, force: true })
        : git.createRef({ ...name, ref: `refs/${ref}`, sha }));
    },
    remove: () => git.deleteRef({ ...name, ref }),
    async findRequest() {
      const {
        data: [pull],
      } = await pulls.list({ ...ofBranch, state: 'open' });
      return pull && { id: pull.number, body: pull.body ?? '', url: pull.html_url };
    },
    async lastEndedRequest() {
      const {
        data: [pull],
      } = await pulls.list({ ...ofBranch, state: 'closed', sort: 'created', direction: 'desc' });
      if (!pull) return undefined;
      const { number: id, body, html_url: url, merged_at: mergedAt, head } = pull;
      return { id, body: body ?? '', url, isMerged: Boolean(mergedAt), head: head.sha };
    },
    async openRequest(text) {
      const { data } = await pulls.create({ ...name, ...text, head: branch, base: base.branch });
      return { id: data.number, body: text.body, url: data.html_url };
    },
    editRequest: (id, text) => pulls.update({ ...name, pull_number: id, ...text }),
    closeRequest: (id, body) => pulls.update({ ...name, pull_number: id, body, state: 'closed' }),
    addLabels: (id, labels) => issues.addLabels({ ...name, issue_number: id, labels: [...labels] }),
    // A team is written as `organisation/team`.
    requestReviews: (id, reviewers) =>
      pulls.requestReviewers({
        ...name,
        pull_number: id,
        reviewers: reviewers.filter((reviewer) => !reviewer.includes('/')),
        team_reviewers: reviewers.flatMap((reviewer) => reviewer.split('/')[1] ?? []),
      }),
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
