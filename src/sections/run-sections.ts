import { baseGone } from './health/installation.js';
import { checkRequirements } from './requirements/judge-requirements.js';
import { BaseInterpreterGone } from '../environment/interpreter.js';
import { shown } from '../io/paths.js';
import { combine, isDrift, type Outcome } from '../report/finding.js';
import type { Report } from '../report/report.js';
import { readBaseline } from '../baseline/baseline-file.js';
import { conclude } from '../report/verdict.js';
import { baselineDetails, checkDrift } from './drift/drift-section.js';
import { examine } from './health/health-section.js';
import { inspect, type Inspection, loadProject } from '../environment/inspection.js';
import { checkLocks } from './locks/locks-section.js';
import type { Probing } from '../environment/start-probe.js';
import { type Session, wants } from '../commands/session.js';
import { smokeTest } from './smoke/smoke-section.js';
import { checkUpstream } from './upstream/collect-forecast.js';

/** A check's report, and the environment that it inspected. */
export interface Checked {
  readonly report: Report;
  readonly inspection?: Inspection;
}

/** What needs no interpreter comes first, while the probe is still running. */
export async function checkSections(
  session: Session,
  probing: Probing | BaseInterpreterGone | undefined,
): Promise<Checked> {
  const project = loadProject(session);
  const locks = wants(session, 'locks') ? await checkLocks(session, project) : {};
  if (!probing) return { report: conclude(session, combine([locks])) };
  if (probing instanceof BaseInterpreterGone) return { report: withoutInterpreter(session, locks, probing) };

  const baseline = readBaseline(session);

  const inspected = await inspect(session, probing, project);
  const { snapshot, hasNewProblems, ...health } = await examine(session, project, inspected, baseline.snapshot);
  const inspection = { ...inspected, snapshot };
  const { target, environment } = inspection;

  const { settings } = session;
  const asksUpstream = settings.only.includes('upstream') || (settings.upstream && wants(session, 'upstream'));
  const upstream = asksUpstream ? await checkUpstream(session, project, inspection, baseline.snapshot) : undefined;
  const drift = await checkDrift(session, project, inspection, baseline);
  const smoke =
    settings.smoke && wants(session, 'health')
      ? await smokeTest(session, inspection, baseline.snapshot && drift.findings)
      : {};
  const requirements = wants(session, 'requirements') ? checkRequirements(project, snapshot, environment.markers) : {};

  const concluded = conclude(session, combine([drift, locks, requirements, health, smoke, upstream ?? {}]));
  const isAcceptable = concluded.findings.some(
    (item) =>
      isDrift(item) ||
      item.rule === 'baseline-missing' ||
      (hasNewProblems && item.section === 'health' && item.severity !== 'info'),
  );
  const report = {
    ...concluded,
    warnings: [...environment.warnings],
    interpreter: { path: target.name, reason: target.reason },
    baseline: baselineDetails(session, baseline, isAcceptable ? snapshot : undefined),
    upstream: upstream?.summary,
    snapshot,
  };
  return { report, inspection };
}

/** Nothing else in the environment can be checked, so this may only be a finding if it fails the build. */
function withoutInterpreter(session: Session, locks: Partial<Outcome>, gone: BaseInterpreterGone): Report {
  const skipped = (['packages', 'requirements', 'health'] as const).map((section) => ({
    section,
    reason: "The environment's interpreter does not start.",
  }));
  const report = conclude(session, combine([locks, { findings: [baseGone().finding], skipped }]));
  if (!report.findings.some(({ rule }) => rule === 'environment-broken')) throw gone;
  return { ...report, interpreter: { ...gone.interpreter, path: shown(gone.interpreter.path) } };
}
