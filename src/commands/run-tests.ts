import { UserError } from '../base/errors.js';
import { capitalize } from '../base/text.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { secondsOf } from '../config/values.js';
import type { TestRun } from '../testing/test-run.js';
import { TestRunner } from '../testing/test-runner.js';
import {
  judgeFailedInstall,
  judgeFailure,
  judgePass,
  masked,
  type Tested,
  type TestFacts,
} from '../diagnosis/test-verdict.js';
import { type TrialLimits, type TrialTools, withTrialTools } from '../trials/trial-tools.js';
import { readEnd } from '../io/files.js';
import { displayPath } from '../io/paths.js';
import { type Finding, isDrift } from '../report/finding.js';
import { explainedChanges } from '../sections/drift/drift-section.js';
import { isInstallMissing } from '../sections/drift/failed-install.js';
import type { InspectedProject } from './comparison.js';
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
  return new TestRunner({ kind: 'shell', line: settings.test, cwd: session.projectFolder }, session);
}

export function trialLimits({ settings }: Session): TrialLimits {
  const limit = settings['test-timeout'];
  return { budget: settings['bisect-timeout'], runSeconds: limit ? secondsOf(limit) : Infinity };
}

/** Finds out what the first run says about the changes, and who is to blame if it failed. */
export function judgeTests(
  session: Session,
  runner: TestRunner,
  subject: TestedProject & { readonly run: TestRun },
  findings: readonly Finding[],
): Promise<Tested> {
  return withTrialTools({ ...session, ...subject }, runner, trialLimits(session), (tools) =>
    judgeRun(session, tools, subject, findings),
  );
}

/** The result of the job's own run, where it has handed one over. */
export function handedOverRun({ settings, log }: Session, runner: TestRunner): TestRun | undefined {
  const result = settings['test-result']?.toLowerCase();
  if (result !== 'success' && result !== 'failure') return undefined;
  const file = settings['test-log'];
  const output = file === undefined ? undefined : readEnd(file);
  if (file !== undefined && !output && result === 'failure') {
    log.warn(`There is no test log at ${displayPath(file)}, so the command runs once more.`);
  }
  return runner.adopt(result === 'success', output);
}

/** Without `run`, the trials first find out whether the command fails at all. */
export async function judgeRun(
  session: Session,
  tools: TrialTools,
  subject: TestedProject &
    Pick<TestFacts, 'leftOver' | 'since' | 'runLimit' | 'closingRun'> & { readonly run?: TestRun },
  findings: readonly Finding[],
): Promise<Tested> {
  const { settings } = session;
  const { project, inspection, run } = subject;
  const facts: TestFacts = {
    runLimit: settings['test-timeout'] && `\`test-timeout\` of ${settings['test-timeout']}`,
    ...session,
    ...subject,
    command: tools.runner.display,
    quoteId: tools.runner.quoteId,
    rerun: settings.rerun,
    changes: await allChanges(session, subject, findings),
  };
  if (run?.passed) {
    tools.trials.remember(inspection.snapshot.packages, run);
    return masked(await judgePass(tools, facts, run, findings), tools.runner.mask);
  }
  const isUninstalled =
    isInstallMissing(project, inspection) &&
    (settings['build-sdists'] || findings.some(({ rule }) => rule === 'install-failed'));
  const tested = isUninstalled ? judgeFailedInstall(tools, facts, findings) : judgeFailure(tools, facts, run, findings);
  return masked(await tested, tools.runner.mask);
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
