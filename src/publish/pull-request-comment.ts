import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Settings } from '../config/options.js';
import { renderMarkdown, renderResolved } from '../report/formats/markdown.js';
import type { Build } from '../ci/addresses.js';
import { type Board, type Host, type PullNumber, type PullRequest, Refusal } from './hosts/host.js';
import { keepPost, markerFor } from './report-post.js';
import { retrying, TransientError } from '../io/http.js';
import { messageOf } from '../base/errors.js';
import type { Report } from '../report/report.js';
import { reaches } from '../report/severity.js';
import { openHost } from '../ci/current-build.js';
import type { Publication } from './comment.js';
import { reviewChanges } from './review.js';
import type { Session } from '../commands/session.js';

type CommentMode = NonNullable<Settings['comment']>;

/** Reviews the pull request and keeps its comment. Whatever the host does, the verdict stands. */
export async function publish(
  session: Session,
  checked: Report,
  build: Build,
  usual: CommentMode,
): Promise<Publication> {
  let report = checked;
  try {
    const host = await openHost(session, build);
    const pullRequest = host.pullRequest(await numberOf(host, build));
    const isCheckedOut =
      build.pull && 'number' in build.pull && (!report.parts || existsSync(join(session.repository, '.git')));
    const reviewed = isCheckedOut ? await withReview(session, report, pullRequest) : { report };
    report = reviewed.report;
    // A pull request that turns the comment off is still shown to reviewers, as the base branch would have it.
    const own = session.settings.comment ?? usual;
    const mode = own === 'never' && report.review ? (reviewed.baseMode ?? usual) : own;
    if (mode === 'never') return { report };
    const notable = reaches(report.severity, 'minor') || report.review !== undefined;
    const create = mode === 'always' || (mode === 'drift' ? notable : !report.passed);
    return {
      report,
      commentUrl: await post(host, pullRequest, report, { full: notable || mode === 'always', create }),
    };
  } catch (error) {
    if (session.settings.comment !== 'never')
      session.log.warn(`Could not write the comment: ${explainHostError(error)} The verdict is not affected.`);
    return { report };
  }
}

/** Keeps the report's one post on a board: the whole report, or the line that says it is resolved. */
export async function post(
  host: Host,
  board: Board,
  report: Report,
  { full, create }: { full: boolean; create: boolean },
): Promise<string | undefined> {
  const marker = markerFor(report.project, report.environment);
  // The interpreter's path is left out: it can differ between runs that have nothing new to say.
  const text = full
    ? renderMarkdown({ ...report, interpreter: undefined }, { bytes: host.postBytes - marker.length })
    : renderResolved(report);
  return (await keepPost(board, marker, text, create))?.url;
}

async function numberOf(host: Host, { pull }: Build): Promise<PullNumber> {
  const found = !pull || 'number' in pull ? pull : await retrying(async () => host.findPull?.(pull));
  if (!found) throw new Refusal('no open pull request has this commit as its head. A newer run will comment.');
  return found;
}

async function withReview(
  session: Session,
  report: Report,
  { readBase }: PullRequest,
): Promise<{ report: Report; baseMode?: CommentMode }> {
  try {
    const found = await reviewChanges(session, readBase, report.parts);
    if (!found) return { report };
    const { baseSettings, ...review } = found;
    return { report: { ...report, review }, baseMode: baseSettings.comment };
  } catch (error) {
    const reason = `The baseline and the settings were not compared with the base branch: ${explainHostError(error)}`;
    return { report: { ...report, skipped: [...report.skipped, { section: 'baseline', reason }] } };
  }
}

export function explainHostError(error: unknown): string {
  if (error instanceof TransientError) return `${error.message}. Run the job again once the service answers.`;
  return error instanceof Refusal ? error.message : messageOf(error).replace(/\.?$/, '.');
}
