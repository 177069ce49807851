// `advance --update-lock`: refresh, install and test, and do so again with each culprit held back.
import { planRefresh } from '../advance/locks/lock-plan.js';
import { findExports, RefreshFailure, type ToolContext } from '../advance/locks/lock-writer.js';
import { beforeRefresh, highestPins, untestedChanges } from '../advance/locks/locked-packages.js';
import { type Refresh, refreshLocks, type WrittenLocks } from '../advance/locks/refresh-locks.js';
import { ReleaseVetting } from '../advance/release-vetting.js';
import type { VettedResolution } from '../advance/vetted-resolution.js';
import { uniqueBy } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { secondsOf } from '../config/values.js';
import { activateEnvironment } from '../environment/activation.js';
import { readText } from '../io/files.js';
import { withFilesRestored } from '../io/restore-files.js';
import { splitRequirement } from '../packaging/requirement.js';
import type { Project } from '../project/project.js';
import { readProject } from '../project/read-project.js';
import { type Finding, finding, isHeldBack } from '../report/finding.js';
import { inReadingOrder } from '../report/policy.js';
import { type Report, splitReport, type TestSummary } from '../report/report.js';
import { worst } from '../report/severity.js';
import { createReport } from '../report/verdict.js';
import { heldFindings } from '../wording/advance-findings.js';
import { advanceEnvironment } from './advance-environment.js';
import { inspectJobPython, installNewLocks } from './locked-environment.js';
import { requireTestRunner } from './run-tests.js';
import { type Session, withFreshFiles } from './session.js';
import { judgeTestedEnvironments } from './tested-environments.js';

/** Each round can uncover a culprit that another had hidden, and costs a run of all tests. */
const MAX_ROUNDS = 8;

interface Progress {
  /** The state of the locks that the job's environment has. */
  installed: Project;
  readonly culprits: Finding[];
  readonly tests: TestSummary[];
}

/** `writeBaselines` is called while the locks can still be put back. */
export async function advanceLocks(
  session: Session,
  original: Project,
  writeBaselines: (report: Report) => Report,
): Promise<Report> {
  const stray = session.origins['test-result'];
  if (stray) throw new UserError(`\`update-lock\` runs the tests with the new lock itself. Remove ${stray.label}.`);
  const locks = planRefresh(original, session.files);
  const inspection = await inspectJobPython(session, original);
  const { environment, snapshot } = inspection;
  const { variables, mask } = requireTestRunner(session, 'advance');
  const tools: ToolContext = {
    variables: environment.venv ? activateEnvironment(variables, environment.executable, true) : variables,
    seconds: secondsOf(session.settings['bisect-timeout']),
    mask,
    log: session.log,
  };
  const { exports, skipped } = await findExports(locks, original, session.files, tools);
  const plan = [...locks, ...exports];
  const refresh: Refresh = {
    plan,
    textsBefore: new Map(plan.map(({ path }) => [path, readText(path)])),
    tools,
    original,
    vetting: new ReleaseVetting(
      { ...session, project: original, inspection },
      { ...snapshot, packages: highestPins(original) },
    ),
    readProject: () => readProject(withFreshFiles(session).files, session.settings.locks),
  };

  const progress: Progress = { installed: original, culprits: [], tests: [] };
  const report = await withFilesRestored([...refresh.textsBefore.keys()], async (keep) => {
    const result = await refreshUntilPassing(session, refresh, progress).catch((error: unknown) => {
      if (!(error instanceof RefreshFailure)) throw error;
      return withFindings(failure(session, error.message), progress.culprits);
    });
    if (result.advance === 'failed') return result;
    writeBaselines(result);
    keep();
    return result;
  });
  if (report.advance === 'failed' && progress.installed !== original) {
    await installNewLocks(session, { ...refresh, from: progress.installed, to: original }).catch(() => {
      session.log.warn("The environment still has the refreshed lock's packages. Install from the lock again.");
    });
  }
  const sum = (key: 'runs' | 'wholeRuns'): number =>
    progress.tests.reduce((total, test) => total + (test[key] ?? 0), 0);
  return {
    ...report,
    test: report.test && { ...report.test, runs: sum('runs'), wholeRuns: sum('wholeRuns') },
    skipped: uniqueBy([...report.skipped, ...refresh.vetting.skipped, ...skipped], ({ reason }) => reason),
  };
}

async function refreshUntilPassing(session: Session, refresh: Refresh, progress: Progress): Promise<Report> {
  const { culprits } = progress;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const pins = culprits.flatMap(({ pin }) => pin ?? []);
    const vetted = await refreshLocks(refresh, pins);
    const { project } = vetted.resolution;
    const from = progress.installed;
    progress.installed = project;
    const broken = await installNewLocks(withFreshFiles(session), { ...refresh, from, to: project });
    if (broken.length) {
      culprits.push(...broken);
      continue;
    }

    const report = await testLocks(withFreshFiles(session), project, refresh.original);
    if (report.test) progress.tests.push(report.test);
    if (report.advance !== 'failed') return withLocks(session, report, refresh, vetted, culprits);
    const canHold = ({ pin = '', subject }: Finding): boolean =>
      Boolean(splitRequirement(pin)?.specifier) && !pins.includes(pin) && subject in highestPins(project);
    const found = report.findings.filter(isHeldBack).filter(canHold);
    if (!found.length || report.test?.blame === 'code') return withFindings(report, culprits.filter(isNewTo(report)));
    culprits.push(...found);
  }
  throw new RefreshFailure(`the tests still fail after ${MAX_ROUNDS} attempts to hold culprits back`);
}

/** The next round runs all tests with the real lock, so the search needs no closing run. */
async function testLocks(session: Session, project: Project, original: Project): Promise<Report> {
  const report = await judgeTestedEnvironments(session, requireTestRunner(session, 'advance'), project, (tested) =>
    advanceEnvironment(tested, project, { isRefresh: true, lastGood: (tools) => beforeRefresh(tools, original) }),
  );
  return { ...report, advance: report.advance ?? 'failed' };
}

const isNewTo =
  ({ findings }: Report) =>
  ({ rule, subject }: Finding): boolean =>
    !findings.some((other) => other.rule === rule && other.subject === subject);

function failure(session: Session, reason: string): Report {
  const failed = finding('test-failed', 'test', `The lock stays as it is, since ${reason}.`);
  return { ...createReport(session, { findings: [failed], skipped: [] }), advance: 'failed' };
}

function withFindings(report: Report, more: readonly Finding[]): Report {
  const findings = [...more, ...report.findings].sort(inReadingOrder);
  return { ...report, findings, severity: worst(findings.map(({ severity }) => severity)) };
}

/** The report of the round that passed, with the locks and what they hold back. */
async function withLocks(
  session: Session,
  report: Report,
  { vetting, original, textsBefore }: Refresh,
  { resolution, applied, unavoidable }: VettedResolution<WrittenLocks>,
  culprits: readonly Finding[],
): Promise<Report> {
  const parts = splitReport(report).map((part) => part.report);
  const versionOf = (name: string): string | undefined =>
    (parts[0]?.snapshot?.packages[name] ?? highestPins(resolution.project)[name])?.version;
  // A package that was held twice stays where the later pin has put it.
  const last = uniqueBy(culprits.toReversed(), ({ subject }) => subject).map((item) => ({
    ...item,
    untested: undefined,
    editUntested: undefined,
    fix: undefined,
  }));
  const held = await heldFindings(vetting, { culprits: last, applied }, versionOf);
  const others = unavoidable.map((item) => item.finding).filter(isNewTo(report));
  const untested = untestedChanges(
    resolution.project,
    original,
    parts.flatMap(({ snapshot }) => snapshot ?? []),
  );

  const locks = resolution.files.map(({ file, text }) => ({ file, text }));
  const hasMoved = resolution.files.some(({ path }) => readText(path) !== textsBefore.get(path));
  const advanceOf = (own: Pick<Report, 'advance'>): Report['advance'] => (hasMoved ? 'moved' : own.advance);
  return {
    ...withFindings(
      report,
      [...held, ...others].map((item) => ({ ...item, excused: true })),
    ),
    advance: advanceOf(report),
    locks,
    parts: report.parts?.map((part) => ({ ...part, advance: advanceOf(part), locks })),
    skipped: [...report.skipped, ...(untested ? [{ section: 'locks' as const, reason: untested }] : [])],
  };
}
