// From the recording of a job to what there is to judge in it.
import { groupBy, uniqueBy } from '../base/collections.js';
import type { Variables } from '../base/runtime.js';
import { testsWith } from '../testing/failures.js';
import type { TestCommand } from '../testing/test-command.js';
import type { Launch, PythonProcess, TestRun, TestSession } from '../testing/test-run.js';
import { CUT_SHORT, type FailedStep, type Recording, type Step } from './recording.js';
import { failedCommand, kindOfCommand, scriptUpToTests } from './repeatable.js';
import { withoutWatch } from './watch-variables.js';

/** The test sessions of one environment. */
export interface WatchedTests {
  /** The session whose packages count: the first that failed, or else the last. */
  readonly session: TestSession;
  readonly launches: readonly Launch[];
  /** Where no test is known to have failed, a failed run has no sessions, and a trial must show its error. */
  readonly run: TestRun;
  /** For a failure that the process alone does not show, as when the step's script starts a server. */
  readonly script?: { readonly command: TestCommand; readonly variables: Variables };
}

/** What the job has failed on, where that was no test session. A trial must confirm it, since no exit code was seen. */
export type OtherFailure =
  | { readonly kind: 'process'; readonly process: PythonProcess; readonly launch: Launch }
  | { readonly kind: 'command' | 'install'; readonly line: string; readonly step?: FailedStep };

export interface WhatRan {
  readonly tests: readonly WatchedTests[];
  readonly other?: OtherFailure;
}

export interface JobEnd {
  readonly hasFailed: boolean;
  readonly variables: Variables;
}

/** The clock of the file system may lag behind Python's by so many milliseconds. */
const CLOCK_SLACK = 20;

export function whatRan(recording: Recording, job: JobEnd): WhatRan {
  const sessions = recording.sessions.filter(
    (session) => session.isCollected || hasFailedToStart(session, recording, job),
  );
  const tests = [...groupBy(sessions, ({ process }) => process.prefix).values()].map((own) => testsOf(own, recording));
  const isExplained = tests.some(({ run }) => !run.passed);
  return { tests, other: job.hasFailed && !isExplained ? otherFailure(recording, job) : undefined };
}

function isIn({ from, to }: FailedStep, { lifetime }: PythonProcess): boolean {
  return lifetime !== undefined && lifetime.from >= from - 1 && lifetime.from <= to + CLOCK_SLACK;
}

/** `pytest --version` knows no tests either, but does not end a step. */
function hasFailedToStart(
  { process, launch }: TestSession,
  { failedSteps, processes }: Recording,
  job: JobEnd,
): boolean {
  if (launch?.words.some((word) => /^(?:--version|--help|-h|-V+)$/.test(word))) return false;
  const last = processes.findLast(({ isInTest }) => !isInTest);
  return failedSteps.some((step) => isIn(step, process)) || (job.hasFailed && last === process);
}

function hasFailed(session: TestSession): boolean {
  const hasFailedTest = testsWith('failed', { sessions: [session] }).length > 0;
  return hasFailedTest || !session.isCollected || session.hasFailed === true;
}

/** As in `pytest || pytest --last-failed`, which is the job's own way to deal with flaky tests. */
function passesLater(session: TestSession, later: readonly TestSession[]): boolean {
  const failed = testsWith('failed', { sessions: [session] });
  return (
    failed.length > 0 && failed.every(({ id }) => later.some(({ results }) => results.get(id)?.outcome === 'passed'))
  );
}

function testsOf(all: readonly [TestSession, ...TestSession[]], recording: Recording): WatchedTests {
  const failed = all.find((session, index) => hasFailed(session) && !passesLater(session, all.slice(index + 1)));
  const session = failed ?? all.at(-1) ?? all[0];
  const sessions = all.filter(({ installed }) => installed?.join() === session.installed?.join());
  const starts = uniqueBy(sessions, ({ process }) => process);
  const milliseconds = starts.map(({ process: { lifetime } }) => (lifetime ? lifetime.to - lifetime.from : 0));
  const failures = testsWith('failed', { sessions });
  const needsTrial = failed !== undefined && (!failures.length || failures.some(({ error }) => error === CUT_SHORT));
  const processes = recording.processes.filter(
    ({ prefix, isTest, isInTest }) => prefix === session.process.prefix && (isTest || isInTest),
  );
  const run: TestRun = {
    passed: !failed,
    seconds: milliseconds.reduce((sum, value) => sum + value, 0) / 1000,
    output: [],
    ...(needsTrial ? { isHandedOver: true, processes: [], sessions: [] } : { processes, sessions }),
  };
  const launches = starts.flatMap(({ launch }) =>
    launch ? { ...launch, variables: withoutWatch(launch.variables) } : [],
  );
  const start = failed?.process.lifetime?.from ?? -Infinity;
  const step = recording.steps.findLast(({ from }) => from - 1 <= start);
  const variables = withoutWatch(session.launch?.variables ?? {});
  return { session, launches, run, script: step && scriptOf(step, variables) };
}

/** A runner gives its tests other variables than the step has. */
function scriptOf(step: Step | FailedStep, ofTests: Variables): WatchedTests['script'] {
  const variables = 'variables' in step ? step.variables : ofTests;
  const line = scriptUpToTests(step.script, variables);
  if (line === undefined) return undefined;
  return { command: { kind: 'shell', shell: 'bash', line, cwd: step.startedIn }, variables };
}

/** A step in another shell than bash leaves no record, so only the job's last Python tells what it did. */
function otherFailure({ failedSteps, processes }: Recording, job: JobEnd): OtherFailure | undefined {
  const step = failedSteps.at(-1);
  const own = processes.filter((process) => !process.isInTest && (!step || isIn(step, process)));
  const line = step ? failedCommand(step) : '';
  const kind = step && kindOfCommand(line, step.variables);
  if (kind === 'install' || (!step && own.at(-1)?.imports.includes('pip'))) return { kind: 'install', line, step };

  // pre-commit starts its hooks' Pythons, so the checker is the outermost of the processes that ended last.
  const end = Math.max(0, ...own.map(({ lifetime }) => lifetime?.from ?? 0));
  const checker = own.find(({ checker, lifetime }) => checker && (lifetime?.to ?? 0) + CLOCK_SLACK >= end);
  if (checker?.checker) {
    const words = [checker.executable, ...checker.checker.words.slice(1)];
    const launch = { words, cwd: checker.checker.cwd, variables: step?.variables ?? job.variables };
    return { kind: 'process', process: checker, launch };
  }
  const hasRunTests = own.some(({ isTest }) => isTest);
  return kind === 'checker' || (kind === 'tests' && !hasRunTests) ? { kind: 'command', line, step } : undefined;
}
