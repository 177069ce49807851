import type { Settings } from '../config/options.js';
import { renderMarkdown, renderResolved } from '../formats/markdown.js';
import { Refusal, type PullRequest } from '../hosts/host.js';
import { keepComment, markerFor } from '../hosts/sticky.js';
import { TransientError } from '../io/http.js';
import { messageOf } from '../model/errors.js';
import type { Report } from '../model/report.js';
import { reaches } from '../model/severity.js';
import { reviewChanges } from './review.js';
import type { Session } from './session.js';

type CommentMode = NonNullable<Settings['comment']>;

export interface Publication {
  /** The report, with what the pull request accepts or loosens. */
  readonly report: Report;
  readonly commentUrl?: string;
}

/** Reviews the pull request and keeps its comment. Whatever the host does, the verdict stands. */
export async function publish(
  session: Session,
  checked: Report,
  pullRequest: PullRequest,
  usual: CommentMode,
): Promise<Publication> {
  const { report, baseMode } = await reviewed(session, checked, pullRequest);
  // A pull request that turns the comment off is still shown to reviewers, as the base branch would have it.
  const mode =
    session.settings.comment === 'never' && report.review ? (baseMode ?? usual) : (session.settings.comment ?? usual);
  if (mode === 'never') return { report };

  const notable = reaches(report.severity, 'minor') || report.review !== undefined;
  const create = mode === 'always' || (mode === 'drift' ? notable : !report.passed);
  const marker = markerFor(report.project, report.environment);
  // The interpreter's path is left out: it can differ between runs that have nothing new to say.
  const text =
    notable || mode === 'always'
      ? renderMarkdown({ ...report, interpreter: undefined }, { bytes: pullRequest.commentBytes - marker.length })
      : renderResolved(report);
  try {
    return { report, commentUrl: (await keepComment(pullRequest, marker, text, create))?.url };
  } catch (error) {
    session.log.warn(`Could not write the comment: ${explainHostError(error)} The verdict is not affected.`);
    return { report };
  }
}

async function reviewed(
  session: Session,
  report: Report,
  { readBase }: PullRequest,
): Promise<{ report: Report; baseMode?: CommentMode }> {
  if (!readBase) return { report };
  try {
    const found = await reviewChanges(session, readBase);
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
