import { renderMarkdown, renderResolved } from '../formats/markdown.js';
import { scope } from '../formats/wording.js';
import { readEvent, workflowRepository } from '../hosts/github-event.js';
import { keepIssue } from '../hosts/github-issue.js';
import { BODY_BYTES } from '../hosts/github.js';
import { markerFor } from '../hosts/sticky.js';
import type { Report } from '../model/report.js';
import { reaches } from '../model/severity.js';
import { explainHostError } from './publish.js';
import { limitsOf, type Session } from './session.js';

/** Outside pull requests, keeps an issue open while there is a finding, or while a major change is on its way. */
export async function trackInIssue(session: Session, report: Report): Promise<string | undefined> {
  const where = workflowRepository(session.variables, session.settings.token);
  if (!where || readEvent(session.variables).pull_request || session.variables.GITHUB_EVENT_NAME === 'merge_group')
    return undefined;
  const open =
    reaches(report.severity, 'minor') || report.findings.some(({ wouldBe = 'none' }) => reaches(wouldBe, 'major'));
  // A run that could not reach the index has not shown that all is clean.
  if (!open && report.upstream?.complete === false) return undefined;
  const marker = markerFor(report.project, report.environment);
  const text = open
    ? renderMarkdown({ ...report, interpreter: undefined }, { bytes: BODY_BYTES - marker.length })
    : renderResolved(report);
  try {
    return (
      await keepIssue(
        where,
        { marker, title: `PyGuard: ${scope(report)} needs attention`, text, open },
        limitsOf(session),
      )
    )?.url;
  } catch (error) {
    session.log.warn(`Could not write the tracking issue: ${explainHostError(error)} The verdict is not affected.`);
    return undefined;
  }
}
