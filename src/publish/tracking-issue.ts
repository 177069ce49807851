import type { Build } from '../ci/build.js';
import { buildInCi, currentBuild } from '../ci/current-build.js';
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
  if (build.pull || build.queued) return undefined;
  const open = needsAttention(report) || report.findings.some(({ wouldBe = 'none' }) => isAtLeast(wouldBe, 'major'));
  // A run that could not reach the index has not shown that all is clean.
  if (!open && report.upstream?.complete === false) return undefined;
  return keepIssue(context, build, report, { open, create: open });
}

/** For the runs that exist to fill an issue. In CI they keep one unless `issue` or `publish` is turned off. */
export async function trackByDefault(
  context: HostContext & Uses<'log' | 'origins', 'pull-request' | 'issue' | 'publish'>,
  report: Report,
): Promise<string | undefined> {
  const { settings, origins } = context;
  const isWanted = settings.publish && (settings.issue || !origins.issue);
  return isWanted && buildInCi(context) ? trackInIssue(context, report) : undefined;
}

const PURPOSES = {
  bounds: 'has ranges to change',
  'pre-releases': 'needs attention before the next releases',
} as const;

function titleOf(report: Report): string {
  const usual = report.advance ? 'cannot take the newest releases' : 'needs attention';
  return `PyGuard: ${describeScope(report)} ${report.purpose ? PURPOSES[report.purpose] : usual}`;
}

/** Edits or closes the report's one issue. Without `create`, none is started. */
export async function keepIssue(
  context: HostContext & Uses<'log'>,
  build: Build,
  report: Report,
  { open, create }: { open: boolean; create: boolean },
): Promise<string | undefined> {
  try {
    const host = await openHost(context, build);
    return await postReport(host, host.issues(titleOf(report), open), report, { full: open, create });
  } catch (error) {
    const say = create || !report.advance ? context.log.warn : context.log.debug;
    say(`Could not write the tracking issue: ${explainHostError(error)} The verdict is not affected.`);
    return undefined;
  }
}
