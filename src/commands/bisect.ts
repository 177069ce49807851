import { UserError } from '../base/errors.js';
import { baselinePath, readBaseline } from '../baseline/baseline-file.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { OPTIONS } from '../config/options.js';
import { secondsOf } from '../config/values.js';
import { displayPath } from '../io/paths.js';
import { normalizeName } from '../packaging/name.js';
import type { Project } from '../project/project.js';
import { readProject } from '../project/read-project.js';
import { isEvidence, isPackageChange } from '../report/finding.js';
import type { Report } from '../report/report.js';
import { createReport } from '../report/verdict.js';
import { explainedChanges } from '../sections/drift/drift-section.js';
import { collapseFailedInstall, isInstallMissing } from '../sections/drift/failed-install.js';
import { commandLine } from '../testing/test-command.js';
import { TestRunner } from '../testing/test-runner.js';
import { type TrialTools, withTrialTools } from '../trials/trial-tools.js';
import { UNSEEN_FAILURE } from './blame-tools.js';
import { earlierEnvironment } from './earlier-environment.js';
import { judgeRun, requireTestRunner } from './run-tests.js';
import { requireLocal, type Session, withSettings } from './session.js';
import { judgeInTrials, type TrialSubject } from './tested-environments.js';
import { withToolBlame } from './tool-report.js';

/** Any change may be the culprit, and none fails the run by its severity alone. */
const FIXED_SETTINGS = { only: [], 'fail-on': 'never' } as const;

export interface BisectQuestion {
  /** The words after `--`. Without them, the command is that of the setting `test`. */
  readonly words?: readonly string[];
  /** What an earlier search had left to try. */
  readonly suspects?: readonly string[];
}

/** Finds out why a command fails. It runs in trial environments only, unless a runner has to make its own first. */
export async function bisect(session: Session, { words = [], suspects }: BisectQuestion = {}): Promise<Report> {
  requireLocal(session);
  const runner = words.length
    ? new TestRunner({ kind: 'words', words, cwd: session.cwd }, session)
    : requireTestRunner(session, 'bisect');
  const project = readProject(session.files, session.settings.locks);
  return judgeInTrials(withSettings(session, FIXED_SETTINGS), runner, project, async (subject) => {
    const report = await bisectEnvironment(subject, project, suspects);
    const activity = { processes: [], script: commandLine(runner.command) };
    // After a first run, the tools are tried once for all of its environments.
    return subject.run ? report : withToolBlame(report, { ...subject, project, activity, run: UNSEEN_FAILURE });
  });
}

async function bisectEnvironment(
  { session, runner, inspection, run }: TrialSubject,
  project: Project,
  suspects: readonly string[] | undefined,
): Promise<Report> {
  const { settings, origins } = session;
  const inspected = { project, inspection };
  // Here a `timeout` that the user has given limits a run too.
  const limitName = settings['test-timeout'] ? 'test-timeout' : origins.timeout && 'timeout';
  const limit = (limitName && settings[limitName]) ?? OPTIONS['test-timeout'].defaultIn.bisect;
  const budget = origins['bisect-timeout'] ? settings['bisect-timeout'] : OPTIONS['bisect-timeout'].defaultIn.bisect;
  const limits = { budget, runSeconds: secondsOf(limit) };
  const tested = await withTrialTools({ ...session, ...inspected }, runner, limits, async (tools) => {
    const isUninstalled = isInstallMissing(inspected.project, inspected.inspection) && settings['build-sdists'];
    const baseline = isUninstalled ? readBaseline(session).snapshot : await lastGoodEnvironment(session, tools);
    const subject = {
      ...inspected,
      baseline,
      run,
      leftOver: suspects?.map(normalizeName),
      since: settings.since,
      runLimit: `\`${limitName ?? 'test-timeout'}\` of ${limit}`,
    };
    const findings = baseline ? await explainedChanges({ ...session, ...inspected }, baseline) : [];
    const changes = collapseFailedInstall(findings, inspected.project, inspected.inspection);
    return judgeRun(session, tools, subject, changes, { sparesPassedRun: true });
  });
  const findings = tested.findings.filter((item) => isEvidence(item) || isPackageChange(item));
  return {
    ...createReport(session, { findings, skipped: tested.skipped }),
    test: tested.test,
  };
}

async function lastGoodEnvironment(session: Session, tools: TrialTools): Promise<Snapshot> {
  const { since } = session.settings;
  if (since !== undefined) return earlierEnvironment(tools, since, baselinePath(session));
  const { file, snapshot } = readBaseline(session);
  if (snapshot) return snapshot;
  throw new UserError(
    `There is no baseline at ${displayPath(file)}. Say when the project last worked, as in --since 3d, or create one with \`pyguard accept\` in an environment that works.`,
  );
}
