import type { Report } from '../model/report.js';
import { readBaseline } from './baseline-file.js';
import { conclude } from './conclude.js';
import { baselineDetails, checkDrift } from './drift.js';
import { inspect } from './inspect.js';
import type { Probing } from './probing.js';
import type { Session } from './session.js';

export async function checkSections(session: Session, probing: Probing): Promise<Report> {
  const baseline = readBaseline(session);
  const { target, environment, snapshot } = await inspect(session, probing);
  const report = conclude(session, checkDrift(session, baseline, snapshot));
  return {
    ...report,
    warnings: [...environment.warnings],
    interpreter: { path: target.name, reason: target.reason },
    baseline: await baselineDetails(session, baseline, snapshot, report),
    snapshot,
  };
}
