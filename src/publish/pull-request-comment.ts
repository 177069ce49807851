import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Build, PullNumber } from '../ci/build.js';
import { buildInCi, currentBuild } from '../ci/current-build.js';
import { programLimits, type Uses } from '../config/context.js';
import type { Settings } from '../config/options.js';
import { withRetries } from '../io/http.js';
import { recentCommits } from '../project/git.js';
import { isNotable } from '../report/finding.js';
import { needsAttention, type Report } from '../report/report.js';
import { identifyCheckout } from './checkout.js';
import { type HostContext, openHost } from './hosts/host-table.js';
import { explainHostError, type Host, HostRefusal, type PullRequest } from './hosts/host.js';
import { postReport } from './report-post.js';
import { reviewChanges, type ReviewContext } from './review.js';

type CommentMode = NonNullable<Settings['comment']>;

type CommentContext = HostContext & ReviewContext & Uses<'log', 'comment' | 'pull-request'>;

const NOT_CHECKED_OUT =
  'this job checked the default branch, as `pull_request_target` does, so it knows nothing about the pull request. Run PyGuard on `pull_request`; for forks, see "Pull requests from forks" in the manual.';

export interface Publication {
  /** The report, with what the pull request accepts or loosens. */
  readonly report: Report;
  readonly commentUrl?: string;
}

/** Comments on the pull request that this build is for, if it is for one. `defaultMode` counts when `comment` is unset. */
export async function commentOnPullRequest(
  context: CommentContext,
  report: Report,
  defaultMode: 'drift' | 'never',
): Promise<Publication> {
  const build = currentBuild(context);
  // After a fork's run the checkout is the default branch, so only merged reports can speak of the pull request.
  if (build.pull && (build.pull.kind === 'number' || report.parts)) {
    return reviewAndComment(context, report, build, defaultMode);
  }
  if (defaultMode === 'never' && !buildInCi(context)) {
    context.log.warn(
      'There is no comment, since this is no CI system that PyGuard knows. Name the pull request with --pull-request.',
    );
  }
  return { report };
}

/** For a job that leaves the comment to another, which has no checkout of the pull request to compare. */
export async function reviewPullRequest(context: CommentContext, report: Report): Promise<Report> {
  const build = currentBuild(context);
  if (build.pull?.kind !== 'number' || build.pull.mayBeElsewhere) return report;
  try {
    const commits = await recentCommits({ ...programLimits(context), cwd: context.repositoryFolder });
    return (await withReview(context, report, (await openHost(context, build)).pullRequest(build.pull, commits)))
      .report;
  } catch (error) {
    context.log.debug(`The pull request was not compared with its base: ${explainHostError(error)}`);
    return report;
  }
}

/** A failure of the host never changes the verdict. */
async function reviewAndComment(
  context: CommentContext,
  checked: Report,
  build: Build,
  defaultMode: CommentMode,
): Promise<Publication> {
  let report = checked;
  try {
    const { pull } = build;
    const commits = await recentCommits({ ...programLimits(context), cwd: context.repositoryFolder });
    const isElsewhere =
      pull?.kind !== 'number' || (pull.mayBeElsewhere && identifyCheckout(commits, pull).kind === 'unknown');
    if (isElsewhere && !report.parts) throw new HostRefusal(NOT_CHECKED_OUT);

    const host = await openHost(context, build);
    const pullRequest = host.pullRequest(await numberOf(host, build), commits);
    const isCheckedOut = !isElsewhere && (!report.parts || existsSync(join(context.repositoryFolder, '.git')));
    const reviewed = isCheckedOut ? await withReview(context, report, pullRequest) : { report };
    report = reviewed.report;
    // A pull request that turns the comment off is still shown to reviewers, as the base branch would have it.
    const own = context.settings.comment ?? defaultMode;
    const mode = own === 'never' && report.review ? (reviewed.baseMode ?? defaultMode) : own;
    if (mode === 'never') return { report };
    const notable = needsAttention(report) || report.review !== undefined;
    // The job's own result says that tests fail. That is worth a new comment only where the environment has a part in it.
    const concernsEnvironment = report.findings.some((item) => isNotable(item) && item.rule !== 'test-failed');
    const isNews = concernsEnvironment || report.review !== undefined;
    const create = mode === 'always' || (mode === 'drift' ? isNews : !report.passed);
    return {
      report,
      commentUrl: await postReport(host, pullRequest, report, {
        full: notable || mode === 'always',
        create,
        isPullRequest: true,
      }),
    };
  } catch (error) {
    if (context.settings.comment !== 'never') {
      context.log.warn(`Could not write the comment: ${explainHostError(error)} The verdict is not affected.`);
    }
    return { report };
  }
}

async function numberOf(host: Host, { pull }: Build): Promise<PullNumber> {
  const found = pull?.kind !== 'head' ? pull : await withRetries(async () => host.findPull?.(pull));
  if (!found) throw new HostRefusal('no open pull request has this commit as its head. A newer run will comment.');
  return found;
}

async function withReview(
  context: CommentContext,
  report: Report,
  { readBase }: PullRequest,
): Promise<{ report: Report; baseMode?: CommentMode }> {
  try {
    const found = await reviewChanges(context, readBase, report.parts);
    if (!found) return { report };
    const { baseSettings, ...review } = found;
    return { report: { ...report, review }, baseMode: baseSettings.comment };
  } catch (error) {
    const reason = `The baseline and the settings were not compared with the base branch: ${explainHostError(error)}`;
    return { report: { ...report, skipped: [...report.skipped, { section: 'baseline', reason }] } };
  }
}
