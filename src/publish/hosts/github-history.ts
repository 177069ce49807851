import { readFile, type RepositoryName } from './github-branch.js';
import type { Octokit } from './github-client.js';
import { type History, unlessMissing } from './host.js';

export function gitHubHistory(octokit: Octokit, name: RepositoryName): History {
  const { actions, repos } = octokit.rest;
  return {
    read: (path, commit) => readFile(octokit, name, path, commit),
    async list(path, ref) {
      const found = (await unlessMissing(repos.getContent({ ...name, path, ref })))?.data;
      return Array.isArray(found) ? found.flatMap((item) => (item.type === 'file' ? item.name : [])) : [];
    },
    async lastCommit(sha, only) {
      const [last] = (await repos.listCommits({ ...name, sha, ...only, per_page: 1 })).data;
      const time = last?.commit.committer?.date;
      return last && time ? { commit: last.sha, time } : undefined;
    },
    async lastGreenRun(workflow, branch) {
      const query = { ...name, workflow_id: workflow, branch, status: 'success', per_page: 1 } as const;
      const [run] = (await actions.listWorkflowRuns(query)).data.workflow_runs;
      return run && { commit: run.head_sha, time: run.created_at };
    },
  };
}
