import { UserError } from '../base/errors.js';
import { isCi } from '../base/runtime.js';
import { capitalize } from '../base/text.js';
import { DAY } from '../base/time.js';
import { baselinePath } from '../baseline/baseline-file.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { programLimits } from '../config/context.js';
import { secondsOf } from '../config/values.js';
import { diagnoseInstall, type InstallQuestion } from '../diagnosis/failed-install.js';
import { ranElsewhere } from '../diagnosis/no-evidence.js';
import type { Goal, Problem } from '../diagnosis/problem.js';
import { requirementPlaces } from '../environment/requirement-places.js';
import { asInstalledIn } from '../environment/unread-lists.js';
import { readEnd } from '../io/files.js';
import { displayPath, relativePath } from '../io/paths.js';
import { condaSubdir } from '../packaging/conda.js';
import { unchangedSince, writtenSince } from '../project/git.js';
import type { RequirementPlaces } from '../project/range-advice.js';
import { findNewerBuild } from '../repair/newer-build.js';
import { withRepairSources } from '../repair/repair-sources.js';
import { NO_REPAIRS } from '../repair/repair.js';
import { type Finding, isDrift } from '../report/finding.js';
import type { TestSummary } from '../report/report.js';
import { requirementFor } from '../resolver/package-installer.js';
import { explainedChanges } from '../sections/drift/drift-section.js';
import { isInstallMissing, withFailedInstall } from '../sections/drift/failed-install.js';
import { commandLine } from '../testing/test-command.js';
import type { TestRun } from '../testing/test-run.js';
import { TestRunner } from '../testing/test-runner.js';
import { leftBehind } from '../trials/project-folder.js';
import type { TrialLimits, TrialTools } from '../trials/trial-tools.js';
import type { WordingFacts } from '../wording/facts.js';
import { masked, reportVerdict } from '../wording/test-report.js';
import type { InspectedProject } from './comparison.js';
import { judgeTests, type TestCase, type Tested } from './judge-tests.js';
import { lookAround } from './look-around.js';
import type { Session } from './session.js';

export interface TestedProject extends InspectedProject {
  readonly baseline: Snapshot | undefined;
}

/** The runner of the `test` setting. It checks the settings, so it is opened before any work is done. */
export function requireTestRunner(session: Session, command: 'check' | 'advance' | 'bisect' | 'bounds'): TestRunner {
  const { settings, origins } = session;
  if (settings.test === undefined) {
    const stray = origins['test-result'] ?? origins['test-log'];
    const examples = {
      check: "check needs the project's test command as `test`.",
      advance: "advance needs the project's test command, as in: pyguard advance --test 'pytest -q'",
      bounds: "bounds needs the project's test command, as in: pyguard bounds --test 'pytest -q'",
      bisect: 'There is no command to bisect. Give it as `test`, or after `--`, as in: pyguard bisect -- pytest -x',
    };
    throw new UserError(
      stray
        ? `${capitalize(stray.label)} needs \`test\`, the command that the job ran, to run it again with other packages.`
        : examples[command],
    );
  }
  if (settings.remote) {
    throw new UserError('The test command cannot run on another machine. Use either `test` or `remote`.');
  }
  const runner = new TestRunner(
    { kind: 'shell', line: settings.test, shell: settings.shell, cwd: session.projectFolder },
    session,
  );
  runner.notesMachine = command === 'advance' && isCi(session.variables);
  return runner;
}

export function trialLimits({ settings }: Session): TrialLimits {
  const limit = settings['test-timeout'];
  return { budget: settings['bisect-timeout'], runSeconds: limit ? secondsOf(limit) : Infinity };
}

export const isHandedOver = ({ settings }: Session): boolean =>
  /^(?:success|failure)$/i.test(settings['test-result'] ?? '');

/** The result of the job's own run, where it has handed one over. */
export function handedOverRun(session: Session, runner: TestRunner): TestRun | undefined {
  const { settings, log } = session;
  if (!isHandedOver(session)) return undefined;
  const result = settings['test-result']?.toLowerCase();
  const file = settings['test-log'];
  const output = file === undefined ? undefined : readEnd(file);
  if (file !== undefined && !output && result === 'failure') {
    log.warn(`There is no test log at ${displayPath(file)}, so the command runs once more.`);
  }
  return runner.adopt(result === 'success', output);
}

/** What a command knows about a run beyond the project. */
export type RunDetails = Pick<WordingFacts, 'since' | 'hasGoneBack' | 'runLimit' | 'isRefresh' | 'isForecast'> &
  Pick<Problem, 'leftOver'> & {
    readonly run?: TestRun;
    /** For an environment that the project's requirements do not describe. */
    readonly places?: RequirementPlaces;
    /** The command is the install itself, so there are no tests to run under a pin. */
    readonly isInstall?: boolean;
  };

export interface JudgedRun extends Tested {
  readonly test: TestSummary;
}

/** Finds out what the first run says about the changes, and who is to blame if it failed. */
export async function judgeRun(
  session: Session,
  tools: TrialTools,
  subject: TestedProject & RunDetails,
  findings: readonly Finding[],
  goal: Goal = {},
): Promise<JudgedRun> {
  const { settings } = session;
  const { project, inspection, run, leftOver, isRefresh, isInstall } = subject;
  const { runner } = tools;
  const place = { command: runner.command, environment: inspection.environment, variables: session.variables };
  const facts = await wordingFacts(session, runner, subject, findings);
  const testCase: TestCase = {
    run,
    findings,
    facts,
    search: { ...searchSettings(session, runner), leftOver, rewritten: await rewrittenBy(run, session) },
    allowsVerified: settings['allow-verified'],
    lookAround: (verdict) => lookAround(session, subject, verdict),
    // The first run of a refresh is a trial, which has made sure of its place already.
    elsewhere: run && !isRefresh ? ranElsewhere(run, place) : undefined,
  };
  const isUninstalled =
    !run?.passed &&
    isInstallMissing(project, inspection) &&
    (settings['build-sdists'] || findings.some(({ rule }) => rule === 'install-failed'));
  const tested = isUninstalled
    ? await judgeFailedInstall(tools, testCase, { hasTests: !isInstall, runSeconds: trialLimits(session).runSeconds })
    : await withRepairSources(tools, (sources) => judgeTests({ ...tools, ...sources }, testCase, goal));
  const report = masked(tested, runner.mask);
  return {
    ...report,
    test: { command: runner.display, ...report.summary, runs: runner.runs, wholeRuns: runner.wholeRuns },
  };
}

/** When a run that was handed over began is not known, but a job's checkout starts clean. */
async function rewrittenBy(run: TestRun | undefined, session: Session): Promise<string[]> {
  if (!run || run.passed || run.sessions.length) return [];
  const start = run.isHandedOver && isCi(session.variables) ? 0 : session.now.getTime();
  return writtenSince(start, { ...programLimits(session), cwd: session.projectFolder });
}

export function searchSettings({ settings, projectFolder }: Session, runner: TestRunner): TestCase['search'] {
  return {
    command: commandLine(runner.command),
    exactPin: (name, entry) => requirementFor(name, entry, projectFolder),
    rerun: settings.rerun,
  };
}

async function judgeFailedInstall(
  tools: TrialTools,
  { run, findings, facts }: TestCase,
  question: Omit<InstallQuestion, 'baseline'>,
): Promise<Tested> {
  const verdict = await diagnoseInstall(tools, { ...question, baseline: facts.baseline });
  // With a culprit, the advice to read the install's log is no longer needed.
  const others = withFailedInstall(findings, tools.context.inspection).map((item) =>
    item.rule === 'install-failed' && verdict.culprits.length ? { ...item, fix: undefined } : item,
  );
  const upgrade = question.hasTests ? await findNewerBuild(tools, verdict, facts) : undefined;
  const repairs = { ...NO_REPAIRS, upgrades: upgrade ? [upgrade] : [] };
  const report = reportVerdict(verdict, run, [], { ...facts, repairs, allowsVerified: false });
  return { ...report, findings: [...report.findings, ...others], verdict };
}

export async function wordingFacts(
  session: Session,
  runner: TestRunner,
  subject: TestedProject & RunDetails,
  findings: readonly Finding[],
): Promise<WordingFacts> {
  const { settings, files, projectFolder, repositoryFolder, now } = session;
  const { project, inspection, baseline, run, since, hasGoneBack, isRefresh, isForecast } = subject;
  const git = { ...programLimits(session), cwd: projectFolder };
  const committed = run?.passed || !baseline ? undefined : await unchangedSince(baselinePath(session), git);
  // After a failed install, only the baseline shows which lists the job installs.
  const installed =
    baseline && isInstallMissing(project, inspection) ? { ...inspection, snapshot: baseline } : inspection;
  return {
    ...{ files, baseline, since, hasGoneBack, isRefresh, isForecast },
    project: asInstalledIn(project, inspection),
    places: subject.places ?? requirementPlaces({ project, files, inspection: installed, repositoryFolder }),
    command: runner.display,
    quoteId: runner.quoteId,
    scope: { project: relativePath(repositoryFolder, projectFolder), environment: settings.environment },
    present: inspection.snapshot,
    changes: await allChanges(session, subject, findings),
    runLimit: subject.runLimit ?? (settings['test-timeout'] && `\`test-timeout\` of ${settings['test-timeout']}`),
    isMadeByUv: inspection.environment.venv?.uv !== undefined,
    condaSubdir: condaSubdir(inspection.environment.markers),
    daysUnchanged: committed && Math.max(0, Math.floor((now.getTime() - committed.getTime()) / DAY)),
    leftBehind: () => leftBehind(projectFolder, now),
  };
}

/** The search needs every change, also where `only` has kept the check from looking at them. */
async function allChanges(
  session: Session,
  subject: TestedProject,
  findings: readonly Finding[],
): Promise<readonly Finding[]> {
  if (!subject.baseline) return [];
  if (!session.settings.only.length && !findings.some(({ rule }) => rule === 'install-failed')) {
    return findings.filter(isDrift);
  }
  return explainedChanges({ ...session, ...subject }, subject.baseline);
}
