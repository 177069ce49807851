// The runs that say nothing about the inspected environment.
import type { Variables } from '../base/runtime.js';
import type { Environment } from '../environment/environment.js';
import { displayPath, findPrograms, realPath } from '../io/paths.js';
import { interpreterOf } from '../io/shebang.js';
import { countsOf } from '../testing/frameworks/framework-table.js';
import { startsProgram, type TestCommand } from '../testing/test-command.js';
import type { TestRun } from '../testing/test-run.js';
import type { NoEvidence } from './verdict.js';

export interface RunPlace {
  readonly command: TestCommand;
  readonly environment: Environment;
  readonly variables: Variables;
}

function inOtherPython(other: string, { executable }: Environment, hasTests = true): NoEvidence {
  return { kind: 'elsewhere', python: displayPath(other), inspected: displayPath(executable), hasTests };
}

/** The test frameworks that ran decide, and for any other command the Pythons that it started. */
export function ranElsewhere(run: TestRun, { command, environment, variables }: RunPlace): NoEvidence | undefined {
  const { sessions, processes } = run;
  const used = sessions.length ? sessions.map(({ process }) => process) : processes;
  const prefix = realPath(environment.prefix);
  const other = used.some((process) => process.prefix === prefix) ? undefined : used.at(-1);
  if (other) return inOtherPython(other.executable, environment, sessions.length > 0);
  if (!run.passed || sessions.length || environment.distributions.has('pytest')) return undefined;
  const [script = 'pytest'] = findPrograms('pytest', variables);
  return startsProgram(command, 'pytest') ? inOtherPython(interpreterOf(script) ?? script, environment) : undefined;
}

/** Why a command that exited with 0 has not shown that its tests pass. */
export function hollowPass(run: TestRun): NoEvidence | undefined {
  if (run.isUnclear) return { kind: 'failed-elsewhere' };
  // A session that only printed its version has not looked for tests.
  const counts = countsOf({ ...run, sessions: run.sessions.filter(({ isCollected }) => isCollected) });
  if (counts?.failed) return { kind: 'failure-ignored', failed: counts.failed };
  return counts && !counts.passed ? { kind: 'no-test', areSkipped: counts.skipped > 0 } : undefined;
}
