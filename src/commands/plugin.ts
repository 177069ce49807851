import { unique } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { OPTIONS } from '../config/options.js';
import type { Mode, Outputs } from '../config/plugin-interface.js';
import { type AdvanceContext, publishAdvance, trackMissingReport } from '../publish/advance-publication.js';
import { commentOnPullRequest } from '../publish/pull-request-comment.js';
import { trackByDefault, trackInIssue } from '../publish/tracking-issue.js';
import { isCulprit } from '../report/finding.js';
import { hasDrift, type Report } from '../report/report.js';
import { acceptLive, describeAcceptance } from './accept.js';
import { advance } from './advance.js';
import { bisect } from './bisect.js';
import { bounds } from './bounds.js';
import { check, checkWithoutTests } from './check.js';
import { forecast, forecastQuestion } from './forecast.js';
import { merge, mergedName } from './merge.js';
import { type Session, withSettings } from './session.js';

export interface PluginResult {
  readonly report: Report;
  readonly outputs: Outputs;
}

export type Check = (session: Session) => Promise<Report>;
/** Lets the Action restore and save its cache around a check. */
type AroundCheck = (session: Session, check: Check) => Promise<Report>;

/** One run of the Action, the template or the orb. */
export async function runPlugin(
  session: Session,
  mode: Exclude<Mode, 'hold' | 'watch'>,
  around: AroundCheck = (given, run) => run(given),
): Promise<PluginResult> {
  switch (mode) {
    case 'check':
      return publishReport(session, await around(session, check));
    case 'merge':
      return publishReport(session, await mergeOrTrack(session));
    case 'bisect':
      return publishReport(session, await bisect(session));
    case 'advance':
      return publishReport(session, await advance(session));
    case 'bounds':
      return publishReport(session, await bounds(session));
    case 'forecast': {
      // A forecast is no verdict on this commit, so it leaves the pull request's comment and the tracking issue alone.
      const report = await forecast(session, forecastQuestion(session));
      return { report, outputs: outputsOf(report) };
    }
    case 'update':
      return update(session, around);
  }
}

async function mergeOrTrack(session: Session): Promise<Report> {
  try {
    return merge(session, session.settings.reports);
  } catch (error) {
    if (error instanceof UserError) await trackMissingReport(session, mergedName(session));
    throw error;
  }
}

async function update(session: Session, around: AroundCheck): Promise<PluginResult> {
  const acceptance = await acceptLive(session);
  describeAcceptance(acceptance).forEach(session.log.note);
  // The report tells what is left once drift is accepted. The step passes anyway, so that the baseline is committed.
  const report = await around(withSettings(session, { 'fail-on': 'never' }), checkWithoutTests);
  return { report, outputs: { ...outputsOf(report), 'baseline-updated': acceptance.updated } };
}

export async function publishReport(session: Session & AdvanceContext, checked: Report): Promise<PluginResult> {
  const { settings, origins } = session;
  if (checked.advance) {
    const { report, outputs } = await publishAdvance(session, checked);
    return { report, outputs: { ...outputsOf(report), 'baseline-updated': report.advance === 'moved', ...outputs } };
  }
  // Only the job itself turns the comment off for certain: a settings file may be the pull request's own.
  const isCommentOff = settings.comment === 'never' && origins.comment?.layer !== 'file';
  const { report, commentUrl } = isCommentOff
    ? { report: checked }
    : await commentOnPullRequest(session, checked, OPTIONS.comment.defaultIn.plugins);
  const track = report.purpose ? trackByDefault : settings.issue && trackInIssue;
  const issueUrl = track ? await track(session, report) : undefined;
  return { report, outputs: { ...outputsOf(report), 'comment-url': commentUrl ?? issueUrl ?? '' } };
}

export function outputsOf(report: Report): Outputs {
  const { severity, passed, upstream } = report;
  return {
    severity,
    passed,
    drift: hasDrift(report),
    culprits: unique(report.findings.filter(isCulprit).map(({ subject }) => subject)).join(),
    'baseline-updated': false,
    'cache-hit': upstream?.cacheHit ?? false,
  };
}
