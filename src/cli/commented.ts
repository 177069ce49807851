import type { Report } from '../report/report.js';
import { commentOn } from '../publish/comment.js';
import type { Session } from '../commands/session.js';

/** On the command line, there is a comment only when one is asked for. */
export async function commented(session: Session, report: Report): Promise<Report> {
  if ((session.settings.comment ?? 'never') === 'never') return report;
  return (await commentOn(session, report, 'never')).report;
}
