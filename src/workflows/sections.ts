import { checkRequirements } from '../checks/requirements.js';
import { combine } from '../model/finding.js';
import type { Report } from '../model/report.js';
import { readBaseline } from './baseline-file.js';
import { conclude } from './conclude.js';
import { baselineDetails, checkDrift } from './drift.js';
import { inspect, loadProject } from './inspect.js';
import { checkLocks } from './locks.js';
import type { Probing } from './probing.js';
import { type Session, wants } from './session.js';

/** What needs no interpreter comes first, while the probe is still running. */
export async function checkSections(session: Session, probing: Probing | undefined): Promise<Report> {
  const project = await loadProject(session);
  const locks = wants(session, 'locks') ? await checkLocks(session, project) : {};
  if (!probing) return conclude(session, combine([locks]));

  const baseline = readBaseline(session);
  const inspection = await inspect(session, probing, project);
  const { target, environment, snapshot } = inspection;
  const asksUpstream =
    session.settings.only.includes('upstream') || (session.settings.upstream && wants(session, 'upstream'));
  const upstream = asksUpstream
    ? await (await import('./upstream.js')).checkUpstream(session, project, inspection, baseline.snapshot)
    : undefined;
  const drift = await checkDrift(session, project, inspection, baseline);
  const smokes = session.settings.smoke && wants(session, 'health');
  const report = conclude(
    session,
    combine([
      drift,
      smokes
        ? await (await import('./smoke.js')).smokeTest(session, inspection, baseline.snapshot && drift.findings)
        : {},
      locks,
      wants(session, 'requirements') ? checkRequirements(project, snapshot, environment.markers) : {},
      upstream ?? {},
    ]),
  );
  return {
    ...report,
    warnings: [...environment.warnings],
    interpreter: { path: target.name, reason: target.reason },
    baseline: await baselineDetails(session, baseline, snapshot, report),
    upstream: upstream?.summary,
    snapshot,
  };
}
