// From a failed run to the blame for each of its failures.
import { keysOfBoth, unique } from '../base/collections.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { importNames } from '../environment/import-names.js';
import { findOtherPython } from '../environment/other-pythons.js';
import { FORMER_MODULES } from '../packaging/module.js';
import { type Finding, isExpected, isPackageChange } from '../report/finding.js';
import type { RuleId } from '../report/rule-table.js';
import { rank } from '../report/severity.js';
import { requirementFor } from '../resolver/package-installer.js';
import { blameFailures } from './blame-failures.js';
import type { BlamedFailure, Doubt, Problem, SearchResult } from './diagnosis.js';
import { selectionOf } from './reproduce.js';
import { commandFailure, type Failure, failuresOf } from '../testing/failures.js';
import { failuresInLog } from '../testing/frameworks/framework-table.js';
import { commandLine } from '../testing/test-command.js';
import type { TestError, TestRun } from '../testing/test-run.js';
import { INTERPRETER, withInterpreterOf, withVersions } from '../baseline/package-set.js';
import type { TrialContext } from '../trials/trial-context.js';
import type { TrialTools } from '../trials/trial-tools.js';
import { WHOLE_COMMAND } from '../trials/trials.js';
import { isUnresolved } from '../trials/unresolved.js';
import { ranElsewhere } from './verification.js';

/** What is known before the first trial. */
export interface Question {
  readonly baseline: Snapshot;
  /** All differences from the baseline, whatever the settings ignore. */
  readonly changes: readonly Finding[];
  readonly rerun: Problem['rerun'];
  /** The run in the inspected environment. Without one, a trial finds out whether the command fails. */
  readonly run?: TestRun;
  /** What an earlier search had left to try. */
  readonly leftOver?: readonly string[];
  /** The baseline is only a guess at a time when the tests passed. */
  readonly since?: string;
  /** For a caller that runs the whole command under the pins itself. */
  readonly closingRun?: 'never';
}

export interface Diagnosis extends SearchResult {
  /** The first run that was observed, or else the job's own. */
  readonly run?: TestRun;
  /** The changes that no trial could take back. */
  readonly untried: readonly Finding[];
  /** The changes that trials could. */
  readonly tried: readonly string[];
}

/** A release of the system or of a tool can break tests, and no trial can take it back. */
const RUNNER_RULES: readonly RuleId[] = ['platform-changed', 'tool-changed'];

/** Errors that tell of something which an earlier run has left. */
const LEFT_OVER = /already (?:exists|in use)|FileExistsError|UNIQUE constraint/;

/** The import names of each package that is installed, or that the baseline has. */
export async function modulesOf({ inspection, baseline }: TrialContext): Promise<Map<string, string[]>> {
  const { target, environment, snapshot } = inspection;
  const installed = await importNames(target, environment, keysOfBoth(baseline?.packages ?? {}, snapshot.packages));
  return new Map([...installed].map(([name, own]) => [name, [...own, ...(FORMER_MODULES[name] ?? [])]]));
}

export async function problemOf({ context, runner }: TrialTools, question: Question): Promise<Problem> {
  const { changes, rerun, leftOver } = question;
  const baseline = question.baseline.packages;
  const present = context.inspection.snapshot.packages;
  const isSwappable = (name: string): boolean =>
    (name in baseline || name in present) && !(baseline[name]?.own || present[name]?.own);
  const severities = new Map(changes.map(({ subject, severity }) => [subject, rank(severity)]));
  return {
    baseline,
    present,
    rerun,
    leftOver,
    changed: unique(changes.filter(isPackageChange).map(({ subject }) => subject)).filter(isSwappable),
    requested: changes.filter(isExpected).map(({ subject }) => subject),
    modules: await modulesOf({ ...context, baseline: question.baseline }),
    command: commandLine(runner.command),
    stepSize: (name) => severities.get(name) ?? 0,
    exactPin: (name, packages) => packages[name] && requirementFor(name, packages[name], context.projectFolder),
  };
}

/** Where Python has moved by a patch release, and the baseline's is on the machine, it is a suspect like any package. */
async function withInterpreter(
  { context, trials }: TrialTools,
  problem: Problem,
  { python }: Snapshot,
): Promise<Problem> {
  const { environment, target } = context.inspection;
  const other = await findOtherPython(python, environment, target);
  if (!other) return problem;
  trials.addInterpreter(other);
  return {
    ...problem,
    baseline: withVersions(problem.baseline, [[INTERPRETER, other.version]]),
    present: withVersions(problem.present, [[INTERPRETER, environment.python.version]]),
    changed: [...problem.changed, INTERPRETER],
  };
}

/** A diagnosis for which no search was made. */
export function withoutSearch(failures: readonly BlamedFailure[], { packages }: Snapshot, run?: TestRun): Diagnosis {
  return { failures, culprits: [], pins: new Map(), packages, unavailable: new Map(), run, untried: [], tried: [] };
}

export function undecidedAbout(failures: readonly Failure[], doubt: Doubt): BlamedFailure[] {
  return failures.map((failure) => ({ failure, culprits: [], blame: 'undecided', doubt }));
}

/** Finds out why the command fails. Undefined when it turns out to pass. */
export async function diagnose(tools: TrialTools, question: Question): Promise<Diagnosis | undefined> {
  const { snapshot, environment } = tools.context.inspection;
  const problem = await withInterpreter(tools, await problemOf(tools, question), question.baseline);
  const first = await firstFailures(tools, problem, question.run);
  if (!first) return undefined;
  const { run, failures } = first;
  const elsewhere = question.run && ranElsewhere(question.run, environment);
  const doubt: Doubt | undefined = elsewhere ? { kind: 'stated', ...elsewhere } : first.doubt;
  if (doubt) return withoutSearch(undecidedAbout(failures, doubt), snapshot, run);

  tools.budget.start();
  const hidesTests = first.isPartial || run?.sessions.some(({ isComplete }) => !isComplete);
  const closingRun = question.closingRun ?? (hidesTests && problem.changed.length ? 'always' : 'if-pinned');
  const result = first.blame
    ? withoutSearch(
        failures.map((failure) => ({ failure, culprits: [], blame: first.blame ?? 'code' })),
        snapshot,
      )
    : await blameFailures(tools, problem, { failures, closingRun });
  const tried = problem.changed.filter((name) => !result.unavailable.has(name));
  const isOwn = (name: string): boolean => (problem.baseline[name]?.own || problem.present[name]?.own) === true;
  const untried = question.changes.filter((item) =>
    isPackageChange(item) || item.rule === 'python-changed'
      ? !tried.includes(item.subject) && !isOwn(item.subject)
      : RUNNER_RULES.includes(item.rule),
  );
  const qualified = result.failures.map((item): BlamedFailure => {
    const reason = item.blame === 'code' ? doubtAboutCode(item.failure.error, question, untried) : undefined;
    return reason ? { ...item, blame: 'undecided', doubt: reason } : item;
  });
  return { ...result, packages: withInterpreterOf({}, result.packages), failures: qualified, run, untried, tried };
}

/** That a failure stays with the baseline's packages points to the code only where nothing else differs. */
function doubtAboutCode(
  error: TestError | undefined,
  { run, since }: Question,
  untried: readonly Finding[],
): Doubt | undefined {
  const log = run?.output ?? [];
  const isInLog = log.some((line) => line.includes(error?.type ?? ''));
  const isUnlikeJobsRun = !run?.processes.length && !isInLog && LEFT_OVER.test(error?.text ?? '');
  if (isUnlikeJobsRun) return { kind: 'not-reproduced', error };
  if (untried.length) return { kind: 'untried' };
  if (since === undefined) return undefined;
  return {
    kind: 'stated',
    reason: `It also fails with the packages of ${since}. So the break is older, or it came with the code or the interpreter.`,
    advice: 'Try `--since` with an earlier day.',
  };
}

interface FirstFailures {
  readonly run?: TestRun;
  readonly failures: readonly Failure[];
  /** The run was a trial with some tests only, and the job's own may have stopped early. */
  readonly isPartial?: true;
  /** Set where there is nothing to search for. */
  readonly doubt?: Doubt;
  readonly blame?: 'code' | 'flaky';
}

/** The failures as the observer sees them. Where it did not see the job's run, that takes a trial. */
async function firstFailures(
  { trials, budget }: TrialTools,
  problem: Problem,
  run?: TestRun,
): Promise<FirstFailures | undefined> {
  const packages = problem.present;
  const logged = run && !run.sessions.length ? failuresInLog(run.output) : [];
  if (run && !run.isHandedOver && !logged.length) {
    trials.remember(packages, run);
    return { run, failures: failuresOf(run) };
  }
  const asWhole = [commandFailure(undefined, 0)];
  if (run && !logged.length && !problem.changed.length) return { run, failures: asWhole, blame: 'code' };

  const label = 'the present packages';
  if (logged.length && problem.rerun === 'failed') {
    budget.start();
    // The trial gives their errors, and shows the test process that later trials start.
    const trial = await trials.run({ packages, label, scope: { selection: selectionOf(logged) } });
    const ids = new Set(logged.map(({ id }) => id));
    const failures = isUnresolved(trial) ? [] : failuresOf(trial).filter(({ id }) => ids.has(id));
    const [session] = isUnresolved(trial) ? [] : trial.sessions;
    const seen = new Set(failures.map(({ id }) => id));
    const unseen = logged.filter(({ id }) => !seen.has(id)).map((item) => ({ ...item, session }));
    const stoppedEarly = run?.output.some((line) => /stopping after \d+ fail|Interrupted: /.test(line));
    if (failures.length) return { run, failures: [...failures, ...unseen], isPartial: stoppedEarly ? true : undefined };
  }
  const trial = await trials.run({ packages, label, scope: WHOLE_COMMAND });
  const known = logged.length ? logged : asWhole;
  if (isUnresolved(trial)) {
    return { run, failures: known, doubt: { kind: 'open', open: problem.changed, cause: trial } };
  }
  if (!trial.passed) return { run: trial, failures: failuresOf(trial) };
  return run && { run, failures: known, blame: 'flaky' };
}
