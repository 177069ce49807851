import type { Session } from '../commands/session.js';
import type { Report } from '../report/report.js';

/** On the command line, there is a comment only when one is asked for. */
export async function commentIfAsked(session: Session, report: Report): Promise<Report> {
  if ((session.settings.comment ?? 'never') === 'never') return report;
  const { commentOnPullRequest } = await import('../publish/pull-request-comment.js');
  return (await commentOnPullRequest(session, report, 'never')).report;
}
