// `mode: watch` as the Action's step and its post step.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import * as core from '@actions/core';
import { getExecOutput } from '@actions/exec';
import type { Dictionary } from '../base/collections.js';
import { dailyRunIn, findWatchedJob, readWorkflowTexts, timeLimitOf, WORKFLOWS } from '../ci/github-workflows.js';
import { outputsOf } from '../commands/plugin.js';
import type { Session } from '../commands/session.js';
import { startWatch } from '../commands/watch-start.js';
import type { Outputs } from '../config/plugin-interface.js';
import { tryJson } from '../io/json.js';
import { findPrograms, isFolder, pathsIn, WINDOWS } from '../io/paths.js';
import { at } from '../project/lenient.js';
import { askHistory } from '../publish/history.js';
import { commentOnPullRequest, type Publication, reviewPullRequest } from '../publish/pull-request-comment.js';
import type { Report } from '../report/report.js';
import { stopRecording } from '../watch/recording.js';
import { watchFolderOf } from '../watch/watch-variables.js';
import type { WatchState } from '../watch/watched-job.js';
import { presentReport, runnerFolder } from './present.js';

/** In a composite action, the post step gets wrong inputs, so they are kept with the rest. */
export interface SavedWatch {
  readonly state: WatchState;
  readonly inputs: Dictionary<string>;
}

/** Containers and actions are fetched before the job's first file is written. */
const SET_UP_MILLISECONDS = 45_000;
const DEFAULT_LIMIT_SECONDS = 6 * 3600;

/** A text that is no JSON is one value. */
function matrixOf({ matrix = '' }: Dictionary<string>): unknown {
  const parsed = tryJson(matrix);
  return parsed === undefined ? matrix : parsed;
}

export async function watchStep(session: Session, inputs: Dictionary<string>): Promise<void> {
  if (watchFolderOf(process.env)) {
    session.log.warn('An earlier step watches this job already, so this one does nothing.');
    return;
  }
  const strategy = tryJson(inputs.strategy ?? '');
  const [index, total] = ['job-index', 'job-total']
    .map((key) => Number(at(strategy, key) ?? NaN))
    .map((value) => (Number.isNaN(value) ? undefined : value));
  const facts = {
    job: session.variables.GITHUB_JOB ?? 'job',
    matrix: matrixOf(inputs),
    index,
    total,
  };
  const { state, hook, variables, programs } = await startWatch(session, facts, runnerFolder());
  core.saveState('watch', { state, inputs } satisfies SavedWatch);
  for (const [name, value] of Object.entries(variables)) core.exportVariable(name, value);
  if (programs) core.addPath(programs);
  if (await suitsBash(hook, session)) core.exportVariable('BASH_ENV', hook);
}

/** Every later step reads the hook, so this machine's own bash must be able to. */
async function suitsBash(hook: string, { log, variables }: Session): Promise<boolean> {
  // On Windows, the first bash on PATH may be that of a Linux, which no step uses.
  if (WINDOWS || !findPrograms('bash', variables).length) return true;
  const options = { silent: true, ignoreReturnCode: true };
  const { exitCode, stderr } = await getExecOutput('bash', ['--norc', '-n', hook], options);
  if (exitCode) log.warn(`This bash cannot read PyGuard's hook, so less of the job is seen: ${stderr}`);
  return !exitCode;
}

/** Returns the outputs, and whether the job fails by PyGuard's own findings. */
export async function watchPostStep(
  session: Session,
  { state, inputs }: SavedWatch,
): Promise<{ outputs: Outputs; fails: boolean }> {
  const status = core.getInput('job-status');
  if (status === 'cancelled') {
    stopRecording(state.folder);
    return { outputs: {}, fails: false };
  }
  const { endWatch, failsWatchedJob } = await import('../commands/watch-end.js');
  const hasFailed = status ? status === 'failure' : undefined;
  const judged = await endWatch(session, state, { hasFailed, endsAt: () => endOfJob(session, state, inputs) });

  const workflows = readWorkflowTexts(session.repositoryFolder);
  const isCollected = state.isNewest || !workflows.size || dailyRunIn(workflows).comments;
  const { report, commentUrl } = await (isCollected ? review : comment)(session, judged);
  const file = await presentReport(report);
  if (isCollected) await (await import('./artifacts.js')).uploadReport(session, file, report);
  return {
    outputs: { ...outputsOf(report), report: file, 'comment-url': commentUrl ?? '' },
    fails: failsWatchedJob(report),
  };
}

async function review(session: Session, report: Report): Promise<Publication> {
  return {
    report: isFolder(join(session.repositoryFolder, WORKFLOWS)) ? await reviewPullRequest(session, report) : report,
  };
}

/** Without PyGuard's own workflow, the job comments itself. It rarely may, so that is no warning. */
function comment(session: Session, report: Report): Promise<Publication> {
  const { log } = session;
  const warn = (message: string): void => {
    log.debug(message);
    if (!report.passed) {
      log.note('This job may not comment on the pull request. `pyguard init` adds a workflow that does.');
    }
  };
  return commentOnPullRequest({ ...session, log: { ...log, warn } }, report, 'drift');
}

/** No variable tells the job's limit or its start, so they come from the workflow and from the runner's own files. */
async function endOfJob(session: Session, { leg, startedAt }: WatchState, inputs: Dictionary<string>): Promise<number> {
  const { repositoryFolder, variables } = session;
  const texts = new Map(readWorkflowTexts(repositoryFolder));
  if (!texts.size && leg.workflow) {
    const path = `${WORKFLOWS}/${leg.workflow}`;
    const bytes = await askHistory(session, ({ read }) => read(path, variables.GITHUB_SHA ?? ''));
    texts.set(leg.workflow, bytes?.toString() ?? '');
  }
  const { job } = findWatchedJob(texts, leg.job, leg.workflow) ?? {};
  const seconds = timeLimitOf(job, matrixOf(inputs)) ?? DEFAULT_LIMIT_SECONDS;
  const written = pathsIn(variables.RUNNER_TEMP ?? '').map(
    (path) => statSync(path, { throwIfNoEntry: false })?.ctimeMs ?? Infinity,
  );
  // A file from before the job's whole time is not this job's.
  const start = Math.min(startedAt, ...written.filter((time) => time > Date.now() - seconds * 1000));
  return start - SET_UP_MILLISECONDS + seconds * 1000;
}
