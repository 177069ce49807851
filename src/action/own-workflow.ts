// The jobs of the small workflow that `init` writes: the daily run, its refresh of the lock, and the one comment.
import { basename } from 'node:path';
import { UserError } from '../base/errors.js';
import { runningBranch } from '../ci/ci-systems.js';
import { precedingRun } from '../ci/github-event.js';
import { startedWorkflow } from '../ci/github-workflows.js';
import { refreshLockOnBranch } from '../commands/daily-lock.js';
import { runDaily } from '../commands/daily.js';
import { mergeRun } from '../commands/merge.js';
import { outputsOf, type PluginResult, publishReport } from '../commands/plugin.js';
import type { Session } from '../commands/session.js';
import { programLimits } from '../config/context.js';
import { at, text } from '../project/lenient.js';
import { createOctokit } from '../publish/hosts/github-client.js';
import { type FinishedRun, type Pipelines, waitFor } from '../publish/pipelines.js';
import { isNewestBranch } from '../watch/newest-plan.js';
import { downloadReports, uploadReport } from './artifacts.js';
import { writeJsonReport } from './present.js';

/** Undefined where there was nothing to do. */
export async function runOwnWorkflow(session: Session): Promise<PluginResult | undefined> {
  const { variables } = session;
  const ended = precedingRun(variables);
  if (ended) return commentOnRun(session, ended);
  if (!isNewestBranch(runningBranch(variables))) {
    return runDaily(session, gitHubPipelines(session), { isAskedFor: variables.GITHUB_EVENT_NAME !== 'schedule' });
  }
  const report = await refreshLockOnBranch(session);
  await uploadReport(session, writeJsonReport(report), report);
  return { report, outputs: outputsOf(report) };
}

async function commentOnRun(
  session: Session,
  { id, event, path = '' }: NonNullable<ReturnType<typeof precedingRun>>,
): Promise<PluginResult | undefined> {
  const { log, settings } = session;
  const reports = await downloadReports(session, id);
  if (!reports.length) {
    log.note('That run has left no report, so there is nothing to comment on.');
    return undefined;
  }
  // Each workflow keeps a comment of its own. Most pushes have no pull request.
  const name = settings.workflow.length > 1 ? /^\w[\w-]*/.exec(basename(path))?.[0] : undefined;
  const quiet = event === 'push' ? { ...session, log: { ...log, warn: log.note } } : session;
  return publishReport(quiet, mergeRun(session, reports, name));
}

function adviceFor(status: number): string {
  return status === 404 || status === 422
    ? 'The workflow needs the trigger `workflow_dispatch` on the default branch, with no required input. Check its name in the input `workflow`.'
    : 'Give this job `permissions: { actions: write }`. An organisation can also forbid that a workflow starts another.';
}

function gitHubPipelines(session: Session): Pipelines {
  const { settings, variables, log } = session;
  const [owner = '', repo = ''] = variables.GITHUB_REPOSITORY?.split('/') ?? [];
  const { actions } = createOctokit(
    variables.GITHUB_API_URL ?? '',
    settings.token ?? '',
    programLimits(session),
    adviceFor,
  ).rest;

  async function dispatch(workflow: string, ref: string): Promise<FinishedRun> {
    const request = { owner, repo, workflow_id: basename(workflow), ref, return_run_details: true };
    const started: unknown = (await actions.createWorkflowDispatch(request)).data;
    const [id, url] = [at(started, 'workflow_run_id'), text(at(started, 'html_url')) ?? ''];
    if (typeof id !== 'number') {
      throw new UserError('This server does not tell which run it has started. Use `mode: advance` with `test` here.');
    }
    log.note(`Started ${workflow} on ${ref}: ${url}`);
    const conclusion = await waitFor(url, async () => {
      const { data } = await actions.getWorkflowRun({ owner, repo, run_id: id });
      return data.status === 'completed' ? data.conclusion : undefined;
    });
    return { url, passed: conclusion === 'success', reports: await downloadReports(session, id) };
  }

  return {
    run(kind, branch) {
      const workflows = kind === 'lock' ? [startedWorkflow(variables) ?? 'pyguard.yml'] : settings.workflow;
      return Promise.all(workflows.map((workflow) => dispatch(workflow, branch)));
    },
  };
}
