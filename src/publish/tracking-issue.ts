import { currentBuild } from '../ci/current-build.js';
import type { Uses } from '../config/context.js';
import { describeScope } from '../report/formats/wording.js';
import { needsAttention, type Report } from '../report/report.js';
import { isAtLeast } from '../report/severity.js';
import { type HostContext, openHost } from './hosts/host-table.js';
import { explainHostError } from './hosts/host.js';
import { postReport } from './report-post.js';

/** Outside pull requests, keeps an issue open while there is a finding, or while a major change is on its way. */
export async function trackInIssue(
  context: HostContext & Uses<'log', 'pull-request'>,
  report: Report,
): Promise<string | undefined> {
  const build = currentBuild(context);
  if (build.pull ?? build.queued) return undefined;
  const open = needsAttention(report) || report.findings.some(({ wouldBe = 'none' }) => isAtLeast(wouldBe, 'major'));
  // A run that could not reach the index has not shown that all is clean.
  if (!open && report.upstream?.complete === false) return undefined;
  try {
    const host = await openHost(context, build);
    return await postReport(host, host.issues(`PyGuard: ${describeScope(report)} needs attention`, open), report, {
      full: open,
      create: open,
    });
  } catch (error) {
    context.log.warn(`Could not write the tracking issue: ${explainHostError(error)} The verdict is not affected.`);
    return undefined;
  }
}
