// GitLab's pipelines, as the daily run drives them.
import type { Table } from '../../base/collections.js';
import { UserError } from '../../base/errors.js';
import { PLUGIN_PATHS } from '../../config/plugin-interface.js';
import { type FinishedRun, type Pipelines, reportsIn, waitFor, waitForStart } from '../pipelines.js';
import { type GitLabClient, textAt } from './gitlab-client.js';
import type { Branch } from './host.js';

/** A pipeline that waits for a person has done all that it will. */
const ENDED = ['success', 'failed', 'canceled', 'skipped', 'manual'];
const ONLY_THE_LOCK = 'include:\n  - local: .gitlab/pyguard.yml\nlock:\n  extends: .pyguard-lock\n';
const DRAFT = {
  title: 'Draft: PyGuard tries the newest releases',
  body: 'This only starts a pipeline. PyGuard closes it again.',
};

export function gitLabPipelines(api: GitLabClient, root: string, branchNamed: (name: string) => Branch): Pipelines {
  async function first(path: string): Promise<Table | undefined> {
    for await (const item of api.list(path)) return item;
    return undefined;
  }

  /** Undefined where the rules have started no pipeline. */
  async function finish(listPath: string): Promise<FinishedRun | undefined> {
    const started = await waitForStart(() => first(listPath));
    if (!started) return undefined;
    const [path, url] = [`${root}/pipelines/${Number(started.id)}`, textAt(started, 'web_url')];
    const status = await waitFor(url, async () => {
      const pipeline = await api.call('GET', path);
      return ENDED.find((name) => name === pipeline.status);
    });
    const files: (Buffer | undefined)[] = [];
    for await (const job of api.list(`${path}/jobs`)) {
      if (job.artifacts_file) {
        files.push(await api.raw(`${root}/jobs/${Number(job.id)}/artifacts/${PLUGIN_PATHS.report}`));
      }
    }
    return { url, passed: status === 'success', reports: reportsIn(files) };
  }

  /** Many projects run their tests only for merge requests. */
  async function finishRequest(branch: Branch): Promise<FinishedRun | undefined> {
    const { id } = (await branch.findRequest()) ?? (await branch.openRequest(DRAFT));
    try {
      return await finish(`${root}/merge_requests/${id}/pipelines`);
    } finally {
      await branch.closeRequest(id, DRAFT.body);
    }
  }

  return {
    isStartedByPush: true,
    filesFor: (kind) => (kind === 'lock' ? [{ path: '.gitlab-ci.yml', text: ONLY_THE_LOCK, isNew: false }] : []),
    async run(kind, branch, commit) {
      const ofPush = await finish(`${root}/pipelines?sha=${commit}`);
      const run =
        ofPush?.reports.length || kind === 'lock' ? ofPush : ((await finishRequest(branchNamed(branch))) ?? ofPush);
      if (run) return [run];
      throw new UserError(
        `no pipeline has started for the branch ${branch}. Check the \`workflow\` rules of .gitlab-ci.yml.`,
      );
    },
  };
}
