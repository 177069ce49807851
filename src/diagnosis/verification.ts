// What a run that passed shows about the installed packages, and what it does not.
import { dependencyGraph, reachable } from '../baseline/dependency-graph.js';
import type { Variables } from '../base/runtime.js';
import type { Environment } from '../environment/environment.js';
import { displayPath, findPrograms, realPath } from '../io/paths.js';
import type { Problem } from './diagnosis.js';
import { countTests, type Failure } from '../testing/failures.js';
import { countsInLog } from '../testing/frameworks/framework-table.js';
import { startsProgram, type TestCommand } from '../testing/test-command.js';
import type { TestRun } from '../testing/test-run.js';
import { packagesNamedIn, packagesOfModules } from './search/suspects.js';
import { interpreterOf } from '../trials/console-scripts.js';

/** Why a run is no evidence about the inspected environment. */
export interface NoEvidence {
  readonly reason: string;
  readonly advice: string;
}

function inOtherPython(other: string, { executable }: Environment): NoEvidence {
  return {
    reason: `The tests ran in \`${displayPath(other)}\`, and not in the inspected \`${displayPath(executable)}\`.`,
    advice: 'Install the test tools into the inspected environment, or name the other one with `python`.',
  };
}

/** The test frameworks that ran decide, and for any other command the Pythons that it started. */
export function ranElsewhere({ sessions, processes }: TestRun, environment: Environment): NoEvidence | undefined {
  const used = sessions.length ? sessions.map(({ process }) => process) : processes;
  const prefix = realPath(environment.prefix);
  const other = used.some((process) => process.prefix === prefix) ? undefined : used.at(-1);
  return other && inOtherPython(other.executable, environment);
}

/** Undefined where a passing run shows that the environment works. */
export function whyNoEvidence(
  run: TestRun,
  { command, environment, variables }: { command: TestCommand; environment: Environment; variables: Variables },
): NoEvidence | undefined {
  const elsewhere = ranElsewhere(run, environment);
  if (elsewhere) return elsewhere;
  if (run.isUnclear) {
    return {
      reason: 'The command failed in another environment, and its result in this one is not known.',
      advice: 'Fix that failure first.',
    };
  }
  if (!run.sessions.length && startsProgram(command, 'pytest') && !environment.distributions.has('pytest')) {
    const [script = 'pytest'] = findPrograms('pytest', variables);
    return inOtherPython(interpreterOf(script) ?? script, environment);
  }
  // A session that only printed its version has not looked for tests.
  const counts =
    countTests({ sessions: run.sessions.filter(({ isCollected }) => isCollected) }) ?? countsInLog(run.output);
  if (!counts || counts.passed + counts.failed > 0) return undefined;
  return {
    reason: counts.skipped ? 'No test ran: all of them were skipped.' : 'No test ran.',
    advice: 'Check that the command finds the tests.',
  };
}

/** The packages that the tests imported. Undefined where no test framework was observed. */
export function importedPackages({ sessions, processes }: TestRun, modules: Problem['modules']): string[] | undefined {
  return sessions.length
    ? packagesOfModules(
        processes.flatMap(({ imports }) => imports),
        modules,
      )
    : undefined;
}

/** The skipped tests that a change may have cost, since a package which it concerns could not be imported. */
export function skippedForImports(
  { sessions, processes }: TestRun,
  { modules, changed, baseline, present }: Pick<Problem, 'modules' | 'changed' | 'baseline' | 'present'>,
): Failure[] {
  const graphs = [dependencyGraph(baseline), dependencyGraph(present)];
  const isConcerned = (name: string): boolean =>
    graphs.some((graph) => [...reachable(graph, [name]).keys()].some((other) => changed.includes(other)));
  const unimportable = packagesOfModules(
    processes.flatMap(({ failedImports }) => failedImports),
    modules,
  ).filter(isConcerned);
  const mayBeLost = new Map<string, boolean>();
  const isSuspicious = (reason: string): boolean => {
    const named = packagesNamedIn([reason], { modules });
    const speaksOfImport = /import/i.test(reason);
    return named.some((name) => unimportable.includes(name) || (speaksOfImport && isConcerned(name)));
  };
  return sessions.flatMap((session) =>
    [...session.results.values()].flatMap((result) => {
      const reason = result.outcome === 'skipped' ? (result.error?.text ?? '') : '';
      if (!mayBeLost.has(reason)) mayBeLost.set(reason, isSuspicious(reason));
      return mayBeLost.get(reason) ? { ...result, session } : [];
    }),
  );
}
