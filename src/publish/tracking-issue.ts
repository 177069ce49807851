import { scope } from '../report/formats/wording.js';
import type { Report } from '../report/report.js';
import { reaches } from '../report/severity.js';
import { currentBuild, openHost } from '../ci/current-build.js';
import { explainHostError, post } from './pull-request-comment.js';
import type { Session } from '../commands/session.js';

/** Outside pull requests, keeps an issue open while there is a finding, or while a major change is on its way. */
export async function trackInIssue(session: Session, report: Report): Promise<string | undefined> {
  const build = currentBuild(session);
  if (build.pull ?? build.queued) return undefined;
  const open =
    reaches(report.severity, 'minor') || report.findings.some(({ wouldBe = 'none' }) => reaches(wouldBe, 'major'));
  // A run that could not reach the index has not shown that all is clean.
  if (!open && report.upstream?.complete === false) return undefined;
  try {
    const host = await openHost(session, build);
    return await post(host, host.issues(`PyGuard: ${scope(report)} needs attention`, open), report, {
      full: open,
      create: open,
    });
  } catch (error) {
    session.log.warn(`Could not write the tracking issue: ${explainHostError(error)} The verdict is not affected.`);
    return undefined;
  }
}
