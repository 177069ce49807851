// The verdict on one environment of a watched job.
import { baselinePath, readBaseline } from '../baseline/baseline-file.js';
import { describeTarget } from '../baseline/baseline-target.js';
import { packageSetKey } from '../baseline/package-set.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { findEarlierPython } from '../environment/other-pythons.js';
import { failsBuild, type Finding, isCulprit, isEvidence, isRecordable, isVerifiable } from '../report/finding.js';
import type { Report } from '../report/report.js';
import { worst } from '../report/severity.js';
import { installTime } from '../trials/outside-inputs.js';
import type { WatchedJob } from '../watch/watched-job.js';
import {
  describeCachedEnvironment,
  failedInAnotherStep,
  noBaselineYet,
  withSkipped,
} from '../wording/watch-wording.js';
import { advanceEnvironment } from './advance-environment.js';
import { checkEnvironment } from './check-with-tests.js';
import { type Session, withTimeUntil } from './session.js';
import type { TestedEnvironment } from './tested-environments.js';
import { searchEarlier } from './watch-earlier.js';

/** What the environment's command is. */
export type WatchedKind = 'tests' | 'checker' | 'install';

export async function judgeWatched(
  given: TestedEnvironment,
  job: WatchedJob,
  kind: WatchedKind = 'tests',
): Promise<Report> {
  const { workflow, job: name, matrix } = job.leg;
  const snapshot = { ...given.inspection.snapshot, schemaVersion: 3, job: { workflow, name, matrix } } as const;
  const tested = {
    ...given,
    activity: job.activity,
    session: withTimeUntil(given.session, job.deadline),
    inspection: { ...given.inspection, snapshot },
  };
  const own = readBaseline(tested.session).snapshot;
  // The team has moved the job to another Python, which is no drift.
  const fits = own !== undefined && describeTarget(own) === describeTarget(snapshot);
  const session = fits ? tested.session : withoutBaseline(tested.session);
  const onEarlierPython = own && !fits && !tested.run.passed && (await searchAcrossPythons(tested, own, job));
  if (onEarlierPython) return onEarlierPython;

  if (job.isNewest && kind === 'tests' && (fits || tested.run.passed)) {
    return asRound(await advanceEnvironment({ ...tested, session }, job.project), tested, job);
  }
  const checked = await checkEnvironment({ ...tested, session }, job.project, { isInstall: kind === 'install' });
  const report = fits ? checked : await withEarlierPackages(checked, tested, job, kind);
  const findings = report.findings.map((item) =>
    isExcused(item, session, fits) ? { ...item, excused: true as const } : item,
  );
  return {
    ...withFindings(report, findings),
    advance: job.isNewest ? 'failed' : undefined,
    // The daily run makes the baselines, so that none is held without one that moves it.
    baseline: report.baseline && (fits ? report.baseline : { file: report.baseline.file }),
  };
}

/** A job that asks for `3.x` gets a new minor release unasked, so after a failure the earlier one is a suspect. */
async function searchAcrossPythons(
  tested: TestedEnvironment,
  baseline: Snapshot,
  job: WatchedJob,
): Promise<Report | undefined> {
  const { environment, target, snapshot } = tested.inspection;
  const { version } = baseline.python;
  const isOtherwiseAlike =
    describeTarget(baseline) === describeTarget({ ...snapshot, python: { ...snapshot.python, version } });
  if (!isOtherwiseAlike || !(await findEarlierPython(version, environment, target))) return undefined;
  const report = await checkEnvironment(tested, job.project);
  if (!report.findings.some(isCulprit)) return undefined;
  return {
    ...withFindings(report, report.findings.filter(isEvidence)),
    advance: job.isNewest ? 'failed' : undefined,
    baseline: report.baseline && { file: report.baseline.file },
  };
}

function withoutBaseline(session: Session): Session {
  return { ...session, baselineTexts: new Map([...(session.baselineTexts ?? []), [baselinePath(session), undefined]]) };
}

/** The job's own steps judge its packages. Known problems wait for the first baseline, which records them. */
function isExcused(item: Finding, { settings }: Session, hasBaseline: boolean): boolean {
  return (
    (isVerifiable(item) && settings['allow-verified']) || (!hasBaseline && isRecordable(item) && !isEvidence(item))
  );
}

function withFindings(report: Report, findings: readonly Finding[]): Report {
  return {
    ...report,
    findings: [...findings],
    severity: worst(findings.map(({ severity }) => severity)),
    passed: !findings.some((item) => failsBuild(item, report.failOn)),
  };
}

async function withEarlierPackages(
  checked: Report,
  tested: TestedEnvironment,
  job: WatchedJob,
  kind: WatchedKind,
): Promise<Report> {
  const findings = checked.findings.map((item) =>
    item.rule === 'baseline-missing' ? noBaselineYet(item, tested.inspection.snapshot) : item,
  );
  const report = { ...checked, findings, skipped: checked.skipped.filter(({ section }) => section === 'tests') };
  if (tested.run.passed || findings.some(({ rule }) => rule === 'culprit')) return report;
  const { found, skipped } = await searchEarlier(tested, job, kind === 'install');
  if (!found) return withSkipped(report, skipped);
  const others = findings.filter((item) => !isEvidence(item));
  return withSkipped(
    { ...report, test: { ...found.test, earlier: true }, findings: [...found.findings.filter(isEvidence), ...others] },
    skipped,
  );
}

/** Only what the whole job has passed with is promoted. Pins that a trial has found go into the daily run's next round. */
function asRound(report: Report, { inspection, run }: TestedEnvironment, job: WatchedJob): Report {
  const isAsInstalled = packageSetKey(report.snapshot?.packages ?? {}) === packageSetKey(inspection.snapshot.packages);
  const isCached =
    inspection.environment.venv && installTime(inspection.environment) * 1000 < job.startedAt - 3_600_000;
  const noted = withSkipped(report, isCached ? [describeCachedEnvironment()] : []);
  if (report.advance === 'failed' || (run.passed && isAsInstalled && !job.hasFailed)) return noted;
  const findings = run.passed && isAsInstalled ? [failedInAnotherStep(true), ...report.findings] : report.findings;
  return { ...withFindings(noted, findings), advance: 'failed' };
}
