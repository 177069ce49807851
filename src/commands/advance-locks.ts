// `advance --update-lock`: has the new lock written in a copy and tested in trials, and then changes the project once.
import { installPackages } from '../advance/locks/install-locked.js';
import { changedLocks, commitRefresh } from '../advance/locks/lock-commit.js';
import type { LockRefresh } from '../advance/locks/lock-refresh.js';
import { RefreshFailure } from '../advance/locks/lock-writer.js';
import {
  isInstalledFromLock,
  packagesUnder,
  replacedByJob,
  untestedChanges,
} from '../advance/locks/locked-packages.js';
import { baselineFiles } from '../advance/baseline-files.js';
import { uniqueBy } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { isCi } from '../base/runtime.js';
import type { Project } from '../project/project.js';
import { type Finding, finding, isHeldBack, type Skipped } from '../report/finding.js';
import { inReadingOrder } from '../report/policy.js';
import { type Report, splitReport } from '../report/report.js';
import { worst } from '../report/severity.js';
import { createReport } from '../report/verdict.js';
import { withScratchFolder } from '../io/scratch-folder.js';
import { refreshEnvironment, TestedElsewhere } from './refresh-environment.js';
import { inspectJobPython, needsFirstRun, openRefresh } from './refresh-setup.js';
import { requireTestRunner } from './run-tests.js';
import type { Session } from './session.js';
import { judgeInTrials, judgeTestedEnvironments, mergeEnvironments, type TrialSubject } from './tested-environments.js';

/** One environment's report, and how many pins the locks had when it was made. */
interface Result {
  readonly subject: TrialSubject;
  readonly report: Report;
  readonly pinCount: number;
}

export async function advanceLocks(session: Session, project: Project): Promise<Report> {
  const stray = session.origins['test-result'];
  if (stray) throw new UserError(`\`update-lock\` runs the tests with the new lock itself. Remove ${stray.label}.`);
  try {
    if (!(await needsFirstRun(session, project))) {
      const report = await refreshLocks(session, project, judgeInTrials).catch((error: unknown) => {
        if (!(error instanceof TestedElsewhere)) throw error;
      });
      if (report && !lacksPackage(report)) return report;
    }
    // A script may start a runner or an installer. Only a run of it shows what the tests then have.
    return await refreshLocks(session, project, judgeTestedEnvironments);
  } catch (error) {
    if (!(error instanceof RefreshFailure)) throw error;
    const failed = finding('test-failed', 'test', `The lock stays as it is, since ${error.message}.`);
    return { ...createReport(session, { findings: [failed], skipped: [] }), advance: 'failed' };
  }
}

/** The tests fail with the old packages too, for want of a module or a program. */
function lacksPackage({ test, findings }: Report): boolean {
  return (
    test?.blame === 'code' && findings.some(({ error = '' }) => /No module named|not found|Failed to spawn/.test(error))
  );
}

function refreshLocks(session: Session, project: Project, judgeAll: typeof judgeInTrials): Promise<Report> {
  return withScratchFolder(async (scratch) => {
    const results: Result[] = [];
    let opened: Awaited<ReturnType<typeof openRefresh>> | undefined;
    const first = await judgeAll(session, requireTestRunner(session, 'advance'), project, async (subject) => {
      opened ??= await openRefresh(session, scratch);
      const result = await resultIn(subject, opened.refresh);
      results.push(result);
      return result.report;
    });
    if (!opened) return { ...first, advance: 'failed' };
    const { refresh, skipped } = opened;
    const report = await withOneLock(session, results, refresh);
    if (report.advance === 'failed') return report;
    const committed = await commit(session, report, refresh, skipped);
    await installNewLocks(session, refresh, results.length === 1 ? results[0] : undefined);
    return committed;
  });
}

async function resultIn(subject: TrialSubject, refresh: LockRefresh): Promise<Result> {
  const report = await refreshEnvironment(subject, refresh);
  return { subject, report, pinCount: refresh.held.size };
}

/** An environment that has passed before a later one needed a pin has not yet been tested with the final lock. */
async function withOneLock(session: Session, results: Result[], refresh: LockRefresh): Promise<Report> {
  const hasFailed = (): boolean => results.some(({ report }) => report.advance === 'failed');
  const index = hasFailed() ? -1 : results.findIndex(({ pinCount }) => pinCount < refresh.held.size);
  const outdated = results[index];
  if (!outdated) {
    const reports = results.map(({ report }) => report);
    return { ...mergeEnvironments(session, reports), ...(hasFailed() && { advance: 'failed' }) };
  }
  const again = await resultIn(outdated.subject, refresh);
  results[index] = { ...again, report: withFindings(again.report, outdated.report.findings.filter(isHeldBack)) };
  return withOneLock(session, results, refresh);
}

function withFindings(report: Report, more: readonly Finding[]): Report {
  const all = uniqueBy([...report.findings, ...more], ({ rule, subject }) => `${rule} ${subject}`);
  const findings = all.sort(inReadingOrder);
  return { ...report, findings, severity: worst(findings.map(({ severity }) => severity)) };
}

/** Writes the locks and the baselines, and adds the locks to the report. */
async function commit(session: Session, report: Report, refresh: LockRefresh, skipped: Skipped[]): Promise<Report> {
  const { plan, original, bytesBefore, vetting } = refresh.setup;
  const { project, texts } = (await refresh.under([])).resolution;
  const changed = changedLocks(texts, bytesBefore);
  commitRefresh(new Map([...changed, ...baselineFiles(session.projectFolder, report)]), bytesBefore);

  const snapshots = splitReport(report).flatMap((part) => part.report.snapshot ?? []);
  const untested = untestedChanges(project, original, snapshots);
  const ofLocks = untested ? [{ section: 'locks' as const, reason: untested }] : [];
  const locks = plan.map(({ file, path }) => ({ file, text: texts.get(path) ?? '' }));
  const advanceOf = (own: Pick<Report, 'advance'>): Report['advance'] => (changed.size ? 'moved' : own.advance);
  return {
    ...report,
    advance: advanceOf(report),
    locks,
    parts: report.parts?.map((part) => ({ ...part, advance: advanceOf(part), locks })),
    skipped: uniqueBy([...report.skipped, ...ofLocks, ...vetting.skipped, ...skipped], ({ reason }) => reason),
  };
}

/** Later steps expect the job's environment to match the lock. A runner and pixi see to their own, and a system's Python is left alone. */
async function installNewLocks(session: Session, refresh: LockRefresh, only: Result | undefined): Promise<void> {
  const { original, tools } = refresh.setup;
  const { project } = (await refresh.under([])).resolution;
  const inspection = await inspectJobPython(session, original);
  const { snapshot, environment, target } = inspection;
  if (original.locks.some(({ condaRecords }) => condaRecords)) return;
  const given = { snapshot, markers: environment.markers, baseline: undefined };
  const tested = only?.subject.inspection.environment.prefix === environment.prefix ? only.report.snapshot : undefined;
  if (!(tested ?? isInstalledFromLock(original, given)) || !(environment.venv ?? isCi(session.variables))) return;
  const wanted =
    tested?.packages ?? packagesUnder(project, original, { ...given, replaced: replacedByJob(original, given) });
  session.log.note(`The lock has passed and is written. Installing it into ${target.name}.`);
  try {
    await installPackages({ ...session, project, inspection }, wanted);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    session.log.warn(`The environment does not have the new lock's packages. ${tools.mask(error.message)}`);
  }
}
