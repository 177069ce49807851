// The second part of `watch`: at the job's end, judges what really ran.
import { rmSync } from 'node:fs';
import { basename } from 'node:path';
import { readBaseline } from '../baseline/baseline-file.js';
import { secondsOf } from '../config/values.js';
import { readProject } from '../project/read-project.js';
import { failsBuild, isTestResult, type Skipped } from '../report/finding.js';
import type { Report } from '../report/report.js';
import { createReport } from '../report/verdict.js';
import { runProjectSections } from '../sections/run-sections.js';
import { Masker } from '../testing/secrets/masker.js';
import { type Recording, takeRecording } from '../watch/recording.js';
import type { WatchedJob, WatchState } from '../watch/watched-job.js';
import { type WhatRan, whatRan } from '../watch/what-ran.js';
import { describeUnjudged, describeTimeLimit, failedInAnotherStep, withSkipped } from '../wording/watch-wording.js';
import { type Session, withSettings } from './session.js';
import { staleHoldWarning } from './stale-hold.js';
import { mergeEnvironments, withBaselineOf } from './tested-environments.js';
import { withFetched } from './watch-start.js';
import { judgeOtherFailure, judgeWatchedTests } from './watched-runs.js';

export interface JobEnd {
  /** Undefined where the CI system does not tell. */
  readonly hasFailed: boolean | undefined;
  /** When the job's own time limit ends it, in milliseconds since the epoch. It is asked for only before a search. */
  readonly endsAt: () => Promise<number | undefined>;
}

/** The time that the report and the later clean-up steps of the job are left. */
const RESERVE_SECONDS = 45;

/** The tests alone decide what moves, as in `advance`. */
const NEWEST_SETTINGS = { only: [], upstream: false, 'allow-verified': true, 'fail-on': 'never' } as const;

export async function endWatch(given: Session, state: WatchState, end: JobEnd): Promise<Report> {
  const { folder, environment, leg, isNewest, fetched } = state;
  try {
    const recording = takeRecording(folder, new Masker([], given.log.mask));
    const session = withSettings(withFetched(given, fetched), { environment, ...(isNewest && NEWEST_SETTINGS) });
    const hasFailed = end.hasFailed ?? recording.failedSteps.length > 0;
    const ran = whatRan(recording, { hasFailed, variables: session.jobVariables ?? {} });
    const maySearch = isNewest || ran.other !== undefined || ran.tests.some(({ run }) => !run.passed);
    const jobDeadline = ((maySearch ? await end.endsAt() : undefined) ?? Infinity) - RESERVE_SECONDS * 1000;
    const deadline = Math.min(jobDeadline, Date.now() + secondsOf(session.settings['bisect-timeout']) * 1000);
    const project = readProject(session.files, session.settings.locks);
    const activity = { processes: recording.processes, script: recording.steps.map(({ script }) => script).join('\n') };
    const report = await judgeAll(
      session,
      { ...state, project, hasFailed, deadline, secrets: recording.variables, activity },
      ran,
      recording,
    );
    const isCutShort = report.test?.blame === 'undecided' && deadline === jobDeadline && Date.now() > deadline - 60_000;
    const warnings = [
      isCutShort ? describeTimeLimit() : undefined,
      isNewest ? undefined : await staleHoldWarning(session, leg),
    ];
    return {
      ...report,
      ...(isNewest && hasFailed && !report.advance && asFailedRound(report)),
      job: hasFailed ? 'failed' : 'passed',
      leg: { job: leg.job, name: environment, of: leg.total },
      warnings: [...report.warnings, ...warnings.flatMap((warning) => warning ?? [])],
    };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** A leg that failed before its tests must not be missing from the daily run's verdict. */
function asFailedRound({ findings }: Report): Partial<Report> {
  return { advance: 'failed', passed: false, severity: 'major', findings: [failedInAnotherStep(false), ...findings] };
}

/** The job's own steps have passed or failed with their tests. Only what they could not know fails this one. */
export function failsWatchedJob({ findings, failOn }: Report): boolean {
  return findings.some((item) => !isTestResult(item) && item.rule !== 'install-failed' && failsBuild(item, failOn));
}

async function judgeAll(
  session: Session,
  job: WatchedJob,
  { tests, other }: WhatRan,
  recording: Recording,
): Promise<Report> {
  const ofOther = other && (await judgeOtherFailure(session, job, other));
  const reports = ofOther ? [ofOther] : [];
  const skipped: Skipped[] = [];
  const names = new Set<string>();
  for (const [index, watched] of ofOther ? [] : tests.entries()) {
    const { prefix } = watched.session.process;
    // Two folders of one name, such as the `.venv` of two projects, must not share a baseline.
    const name = names.has(basename(prefix)) ? `${prefix}-${index + 1}` : prefix;
    names.add(basename(name));
    const result = await judgeWatchedTests(withBaselineOf(session, name, tests.length > 1), job, watched);
    if ('reason' in result) skipped.push(result);
    else reports.push(result);
  }
  const isUnexplained = job.hasFailed && !ofOther && tests.every(({ run }) => run.passed);
  const notes = [
    ...skipped,
    ...describeUnjudged({
      hasTests: tests.length > 0 || ofOther !== undefined,
      isUnexplained,
      hasGap: recording.gap !== undefined,
    }),
  ];
  return withSkipped(
    reports.length ? mergeEnvironments(session, reports) : await checkProjectFiles(session, job),
    notes,
  );
}

/** Where no test ran, nothing tells which environment is the project's, or that it should be whole. */
async function checkProjectFiles(session: Session, { project }: WatchedJob): Promise<Report> {
  const baseline = readBaseline(session).snapshot;
  return createReport(session, await runProjectSections({ ...session, project, baseline }));
}
