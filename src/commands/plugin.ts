import { type Layer, textLayer } from '../config/layers.js';
import { type OptionName, optionsIn } from '../config/options.js';
import type { Mode, Outputs } from '../config/plugin-interface.js';
import { hasDrift, type Report } from '../report/report.js';
import { acceptLive, describeAcceptance } from './accept.js';
import { check } from './check.js';
import { commentOn } from '../publish/comment.js';
import { merge } from './merge.js';
import type { Session } from './session.js';
import { trackInIssue } from '../publish/tracking-issue.js';

/** One run of the Action, the template or the orb. `checker` stands in for `check` where a cache must be carried. */
export async function runPlugin(
  session: Session,
  mode: Mode,
  checker = check,
): Promise<{ report: Report; outputs: Outputs }> {
  if (mode === 'update') {
    const acceptance = await acceptLive(session);
    describeAcceptance(acceptance).forEach(session.log.note);
    // The report tells what is left once drift is accepted. The step passes anyway, so that the baseline is committed.
    const report = await checker({ ...session, settings: { ...session.settings, 'fail-on': 'never' } });
    return { report, outputs: { ...outputsOf(report), 'baseline-updated': acceptance.updated } };
  }
  const { settings, origins } = session;
  const checked = mode === 'merge' ? merge(session, settings.reports) : await checker(session);
  // Only the job's own word turns the comment off for certain: a settings file may be the pull request's.
  const silenced = settings.comment === 'never' && /^(?:the input|PYGUARD_)/.test(origins.comment ?? '');
  const { report, commentUrl } = silenced ? { report: checked } : await commentOn(session, checked, 'drift');
  const issueUrl = settings.issue ? await trackInIssue(session, report) : undefined;
  return { report, outputs: { ...outputsOf(report), 'comment-url': commentUrl ?? issueUrl ?? '' } };
}

export function inputLayer(read: (name: OptionName) => string | undefined): Layer {
  return textLayer(
    Object.fromEntries(optionsIn('input').map((name) => [name, read(name)])),
    (name) => `the input ${name}`,
  );
}

function outputsOf(report: Report): Outputs {
  const { severity, passed, upstream } = report;
  return {
    severity,
    passed,
    drift: hasDrift(report),
    'baseline-updated': false,
    'cache-hit': upstream?.cacheHit ?? false,
  };
}
