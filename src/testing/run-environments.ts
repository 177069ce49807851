// One command can run tests in several environments. This tells which, and what happened in each.
import { unique } from '../base/collections.js';
import { RUNNERS } from '../runners/runner-table.js';
import type { Runner } from '../runners/runner.js';
import type { PythonProcess, TestRun, TestSession } from './test-run.js';

/** The runner that one of the command's Pythons has loaded, as when a make target starts tox. */
export function runnerSeenIn({ processes }: TestRun): Runner | undefined {
  const outside = processes.filter(({ isInTest }) => !isInTest);
  return RUNNERS.find(({ module = '' }) => outside.some(({ imports, isTest }) => !isTest && imports.includes(module)));
}

/** The environments in which a runner has run tests, and those of its `own` in which it has started anything. */
export function runnerPrefixes({ processes }: TestRun, own: readonly string[]): string[] {
  const started = processes.filter(({ isUnderRunner, isInTest }) => isUnderRunner && !isInTest);
  return unique(started.filter(({ prefix, isTest }) => isTest || own.includes(prefix)).map(({ prefix }) => prefix));
}

const hasFailure = ({ results, isCollected }: TestSession): boolean =>
  !isCollected || [...results.values()].some(({ outcome }) => outcome === 'failed');

/** The part of a run that took place in one of several environments. Only test frameworks tell where it failed. */
export function runIn(run: TestRun, prefix: string, all: readonly string[]): TestRun {
  const isHere = (process: PythonProcess): boolean => process.prefix === prefix;
  const sessions = run.sessions.filter(({ process }) => isHere(process));
  const own = {
    ...run,
    loggedFailures: undefined,
    sessions,
    processes: run.processes.filter(isHere),
    output: run.isHandedOver ? [] : run.output,
  };
  if (run.passed || sessions.some(hasFailure)) return own;
  const withoutTests = all.filter((other) => !run.sessions.some(({ process }) => process.prefix === other));
  if (run.sessions.some(hasFailure)) {
    return { ...own, passed: true, isUnclear: !sessions.length || undefined, error: undefined };
  }
  // No test failed, so the fault lies with a step such as mypy, or with what ran last.
  const suspects = withoutTests.length ? withoutTests : all.slice(-1);
  return suspects.includes(prefix) ? own : { ...own, passed: true, error: undefined };
}

/** The same run, as if what happened in one environment had happened in its stand-in. */
export function movedTo(run: TestRun, from: string, prefix: string): TestRun {
  const move = (process: PythonProcess): PythonProcess => (process.prefix === from ? { ...process, prefix } : process);
  return {
    ...run,
    processes: run.processes.map(move),
    sessions: run.sessions.map((item) => ({ ...item, process: move(item.process) })),
  };
}
