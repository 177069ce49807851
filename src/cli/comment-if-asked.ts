import type { Session } from '../commands/session.js';
import { commentOnPullRequest } from '../publish/pull-request-comment.js';
import type { Report } from '../report/report.js';

/** On the command line, there is a comment only when one is asked for. */
export async function commentIfAsked(session: Session, report: Report): Promise<Report> {
  if ((session.settings.comment ?? 'never') === 'never') return report;
  return (await commentOnPullRequest(session, report, 'never')).report;
}
