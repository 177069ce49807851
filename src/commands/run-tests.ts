import { UserError } from '../base/errors.js';
import { capitalize } from '../base/text.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { diagnoseInstall } from '../diagnosis/build-failure.js';
import { diagnose, type Diagnosis, type Failure } from '../diagnosis/diagnose.js';
import { bisectCommand, findingsAfterFailure, findingsAfterPass } from '../diagnosis/fixes/test-findings.js';
import type { TestRun } from '../diagnosis/runs/test-output.js';
import { TestRunner } from '../diagnosis/runs/test-runner.js';
import { withWorkbench, type Workbench } from '../diagnosis/trials/workbench.js';
import type { Inspection } from '../environment/inspection.js';
import { readEnd } from '../io/files.js';
import { displayPath } from '../io/paths.js';
import { type Finding, isDrift } from '../report/finding.js';
import type { TestSummary } from '../report/report.js';
import { checkDrift } from '../sections/drift/drift-section.js';
import { isInstallMissing, withFailedInstall } from '../sections/drift/failed-install.js';
import type { InspectedProject } from './comparison.js';
import { type Session, withSettings } from './session.js';

/** What the test command adds to a check. */
export interface Tested {
  readonly summary: TestSummary;
  /** The check's findings, in the light of the result. */
  readonly findings: readonly Finding[];
  /** Absent when the command passed. */
  readonly diagnosis?: Diagnosis;
}

export interface TestedProject extends InspectedProject {
  readonly baseline: Snapshot | undefined;
}

/** The runner of the `test` setting, if there is one. It checks the settings, so it is opened before any work is done. */
export function openTestRunner(session: Session): TestRunner | undefined {
  const { settings, origins } = session;
  if (settings.test === undefined) {
    const stray = origins['test-result'] ?? origins['test-log'];
    if (stray) {
      throw new UserError(
        `${capitalize(stray.label)} needs \`test\`, the command that the job ran, to run it again with other packages.`,
      );
    }
    return undefined;
  }
  if (settings.remote) {
    throw new UserError('The test command cannot run on another machine. Use either `test` or `remote`.');
  }
  return new TestRunner({ kind: 'shell', line: settings.test, cwd: session.projectFolder }, session);
}

/** Runs the test command, and finds out who is to blame if it fails. */
export async function runTests(
  session: Session,
  runner: TestRunner,
  subject: TestedProject,
  findings: readonly Finding[],
): Promise<Tested> {
  const run = await firstRun(session, runner, subject.inspection);
  if (run.passed) return passed(session, runner, findings);
  const context = { ...session, ...subject, budget: session.settings['bisect-timeout'] };
  return withWorkbench(context, runner, (bench) => explainFailure(session, bench, { ...subject, run }, findings));
}

/** The job's own result where it has one, or else a run in the inspected environment. */
export async function firstRun(
  { settings, log }: Session,
  runner: TestRunner,
  { environment }: Inspection,
): Promise<TestRun> {
  const result = settings['test-result']?.toLowerCase();
  if (result === 'success') return runner.adopt(true, undefined);
  if (result !== 'failure') return runner.runInspected(environment);
  const file = settings['test-log'];
  const output = file === undefined ? undefined : readEnd(file);
  if (file !== undefined && !output) {
    log.warn(`There is no test log at ${displayPath(file)}, so the command runs once more.`);
  }
  return runner.adopt(false, output);
}

export function passed(session: Session, { display, runs }: TestRunner, findings: readonly Finding[]): Tested {
  return { summary: { command: display, outcome: 'passed', runs }, findings: findingsAfterPass(findings, session) };
}

/** Without `run`, the trials first find out whether the command fails at all. */
export async function explainFailure(
  session: Session,
  bench: Workbench,
  subject: TestedProject & Pick<Failure, 'run' | 'leftOver'>,
  findings: readonly Finding[],
): Promise<Tested> {
  const { project, inspection, baseline } = subject;
  const { runner } = bench;
  const changes = baseline ? await allChanges(session, subject, findings) : [];
  const isUninstalled =
    isInstallMissing(project, inspection) &&
    (session.settings['build-sdists'] || findings.some(({ rule }) => rule === 'install-failed'));
  const diagnosis = isUninstalled
    ? await diagnoseInstall(bench, baseline)
    : await (baseline ? diagnose(bench, { ...subject, baseline, changes }) : withoutBaseline(session, runner));
  if (!diagnosis) return passed(session, runner, findings);

  const facts = { ...session, ...subject, changes, command: runner.display };
  return {
    diagnosis,
    findings: findingsAfterFailure(
      isUninstalled ? withFailedInstall(findings, inspection) : findings,
      diagnosis,
      facts,
    ),
    summary: {
      command: runner.display,
      outcome: 'failed',
      blame: diagnosis.blame === 'build' ? 'dependencies' : diagnosis.blame,
      runs: runner.runs,
      runsToCulprit: diagnosis.blame === 'dependencies' ? diagnosis.runsToCulprit : undefined,
    },
  };
}

/** The search needs every change, also where `only` has kept the check from looking at them. */
async function allChanges(
  session: Session,
  subject: TestedProject,
  findings: readonly Finding[],
): Promise<readonly Finding[]> {
  if (!session.settings.only.length && !findings.some(({ rule }) => rule === 'install-failed')) {
    return findings.filter(isDrift);
  }
  return (await checkDrift({ ...withSettings(session, { only: [] }), ...subject })).findings;
}

function withoutBaseline(session: Session, { display }: TestRunner): Diagnosis {
  const command = bisectCommand({ ...session, command: display }, ['--since', '7d']);
  return {
    blame: 'undecided',
    reason: 'There is no baseline to go back to.',
    ruledOut: [],
    left: [],
    advice: `Run \`${command}\`, with a time at which the tests passed.`,
  };
}
