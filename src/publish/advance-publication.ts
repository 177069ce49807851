import type { Build } from '../ci/build.js';
import { buildInCi, currentBuild } from '../ci/current-build.js';
import type { Uses } from '../config/context.js';
import type { Outputs } from '../config/plugin-interface.js';
import { withRetries } from '../io/http.js';
import { finding, isCulprit } from '../report/finding.js';
import { REPORT_VERSION } from '../report/report-schema.js';
import { type Report, splitReport } from '../report/report.js';
import { worst } from '../report/severity.js';
import { type OpenRequest, type RequestContext, syncAdvanceRequest } from './advance-request.js';
import { type HostContext, openHost } from './hosts/host-table.js';
import { explainHostError } from './hosts/host.js';
import { keepIssue } from './tracking-issue.js';

export type AdvanceContext = HostContext & RequestContext & Uses<'origins', 'pull-request' | 'publish' | 'issue'>;

export interface PublishedAdvance {
  /** It fails where there was something to propose, and no pull request has it. */
  readonly report: Report;
  readonly outputs: Outputs;
}

/** In CI, keeps the pull request and the tracking issue of `advance` up to date. */
export async function publishAdvance(context: AdvanceContext, given: Report): Promise<PublishedAdvance> {
  const { settings, log } = context;
  if (!settings.publish || !buildInCi(context)) return { report: given, outputs: {} };
  const build = currentBuild(context);
  // A pull request's reports, a fork's above all, must never become a commit.
  const base = build.pull || build.queued ? undefined : build.base;
  if (!base) {
    log.warn(
      'No pull request is opened for the baseline, since this build is not one of a branch. Run advance on a schedule.',
    );
    return { report: given, outputs: {} };
  }

  let request: OpenRequest | undefined;
  let report = given;
  try {
    const host = await openHost(context, build);
    request = await withRetries(() => syncAdvanceRequest(context, host, base, given));
    if (request?.url) log.note(`The pull request for the baseline is ${request.url}.`);
  } catch (error) {
    const message = `Could not open the pull request for the baseline: ${explainHostError(error)}`;
    if (splitReport(given).some((part) => part.report.advance === 'moved')) report = withFailure(given, message);
    else log.warn(`${message} The verdict is not affected.`);
  }
  const issueUrl = await syncIssue(context, build, report, request);
  return {
    report,
    outputs: {
      'pull-request-url': request?.url ?? '',
      'needs-review': request?.needsReview ?? false,
      'comment-url': issueUrl ?? '',
    },
  };
}

function withFailure(report: Report, message: string): Report {
  const failure = finding('publish-failed', 'pull request', message, {
    fix: 'If this job is not meant to open it, set `publish` to false.',
  });
  const severity = worst([report.severity, failure.severity]);
  return { ...report, severity, passed: false, findings: [failure, ...report.findings] };
}

async function syncIssue(
  context: AdvanceContext,
  build: Build,
  report: Report,
  request: OpenRequest | undefined,
): Promise<string | undefined> {
  const { settings, origins } = context;
  if (!settings.issue && origins.issue) return undefined;
  // The issue about a missing report could not know the project, so it is another one.
  if (settings.issue && report.parts && report.project !== '.') {
    await keepIssue(context, build, { ...report, project: '.' }, { open: false, create: false });
  }
  // A culprit would otherwise go unheard of, where nothing else has moved.
  const hasCulprit = report.findings.some(isCulprit);
  const open = hasCulprit || !report.passed || report.advance === 'failed';
  return keepIssue(context, build, report, { open, create: settings.issue ? open : hasCulprit && !request });
}

/** A scheduled job that fails before PyGuard's step, or in it, hands on no report. The tracking issue then says so. */
export async function trackMissingReport(context: AdvanceContext, environment: string): Promise<void> {
  const build = currentBuild(context);
  if (!context.settings.issue || build.pull || build.queued || !build.base) return;
  const failure = finding(
    'install-failed',
    'environment',
    'The scheduled job left no report, so the install of the newest releases or a step around it has failed.',
    { fix: "Read that job's log." },
  );
  const report: Report = {
    schemaVersion: REPORT_VERSION,
    project: '.',
    environment,
    advance: 'failed',
    severity: failure.severity,
    passed: false,
    failOn: 'major',
    findings: [failure],
    skipped: [],
    warnings: [],
  };
  await keepIssue(context, build, report, { open: true, create: true });
}
