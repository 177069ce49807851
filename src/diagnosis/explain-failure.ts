// Makes the trials that the search asks for, to find the cause of one failure.
import { unique } from '../base/collections.js';
import { formatList, plural } from '../base/text.js';
import type { Blame, Doubt, Problem, SearchTools } from './diagnosis.js';
import { prefetchReleases } from './fixes/pins.js';
import { reproduce } from './reproduce.js';
import { type Failure, isTest } from '../testing/failures.js';
import type { TestRun } from '../testing/test-run.js';
import { blameFailure, type Culprit, type Hints, MAX_REPEATS, type Verdict } from './search/blame-failure.js';
import { type AppliedChanges, ChangeSet } from './search/change-set.js';
import { isSameRelease, type PackageSet } from '../baseline/package-set.js';
import { isInterfaceError, packagesOfModules, rankSuspects } from './search/suspects.js';
import { judge } from '../trials/trial-outcome.js';
import { type Scope, WHOLE_COMMAND } from '../trials/trials.js';
import { isUnresolved, type Unresolved } from '../trials/unresolved.js';

/** A failure, and the packages with which it was seen. */
export interface OpenFailure {
  readonly failure: Failure;
  readonly packages: PackageSet;
}

/** A failure as trials show it. */
export interface Reproduced {
  readonly failure: Failure;
  readonly scope: Scope;
}

export type Explanation =
  | (Reproduced & {
      readonly kind: 'culprit';
      readonly changes: ChangeSet;
      readonly culprits: readonly Culprit[];
      readonly runsToCulprit: number;
    })
  | (Reproduced & { readonly kind: 'code'; readonly baseline: PackageSet })
  | { readonly kind: 'other'; readonly blame: Blame };

/** So long is a trial repeated that chance can hardly explain anyway, and one that shows the code at fault. */
const SECONDS_FOR_REPEATS = { interfaceError: 3, code: 60 };

const undecided = (doubt: Doubt): Explanation => ({ kind: 'other', blame: { blame: 'undecided', doubt } });
const FLAKY: Explanation = { kind: 'other', blame: { blame: 'flaky' } };

/** The changes from the baseline to these packages, without those that `unavailable` has. */
export function changesTo(
  problem: Problem,
  packages: PackageSet,
  unavailable: ReadonlyMap<string, unknown>,
): ChangeSet {
  const differs = (name: string): boolean => !isSameRelease(problem.baseline[name], packages[name]);
  return new ChangeSet(
    problem.baseline,
    packages,
    problem.changed.filter((name) => differs(name) && !unavailable.has(name)),
  );
}

/** What earlier searches have found. */
export interface Known {
  readonly culprits: ReadonlyMap<string, unknown>;
  /** The packages whose baseline release cannot be fetched, and which stay as they are. Each search adds to them. */
  readonly unavailable: Map<string, Unresolved>;
}

export async function explainFailure(
  tools: SearchTools,
  problem: Problem,
  { failure, packages }: OpenFailure,
  { culprits, unavailable }: Known,
): Promise<Explanation> {
  const initial = changesTo(problem, packages, unavailable);
  if (!initial.candidates.length && failure.kind === 'command') {
    return { kind: 'code', failure, scope: WHOLE_COMMAND, baseline: packages };
  }
  const [likeliest] = rankSuspects(failure.error, { ...problem, changes: initial }).strong;
  if (likeliest) tools.releases.prefetch(initial.packages(initial.without([likeliest])));

  const label = packages === problem.present ? 'the present packages' : 'the pins';
  const found = await reproduce(tools.trials, failure, { packages, label, narrows: problem.rerun === 'failed' });
  if ('blame' in found) return { kind: 'other', blame: found };
  if (isUnresolved(found)) return undecided({ kind: 'open', open: initial.candidates, cause: found });
  const { scope, run } = found;
  const imports = run.processes.flatMap((process) => process.imports);
  const imported = imports.length ? packagesOfModules(imports, problem.modules) : undefined;
  const damaged = await findDamage(tools, { failure, scope }, packages, [...(imported ?? []), ...problem.changed]);
  if (damaged.length) return undecided({ kind: 'damaged', names: damaged });

  // An error that varies from run to run is still a failure, but no longer one that the code can be blamed for.
  let varying = found.isSame ? undefined : judge(failure, run);
  for (;;) {
    const changes = changesTo(problem, packages, unavailable);
    const target = { scope, failure: varying ? { ...failure, error: undefined } : failure };
    const search = await runSearch(
      tools,
      changes,
      target,
      hintsFor(problem, changes, { failure, scope, run, imported, culprits }),
    );
    if (isUnresolved(search)) {
      for (const name of search.names ?? []) unavailable.set(name, search);
      continue;
    }
    const { verdict, lastRun, cause, runsToCulprit } = search;
    const { error } = lastRun ? judge(failure, lastRun) : {};
    switch (verdict.kind) {
      case 'culprit':
        return { kind: 'culprit', ...target, changes, culprits: verdict.culprits, runsToCulprit };
      case 'flaky':
        return FLAKY;
      case 'not-reproduced':
        if (varying) return undecided({ kind: 'not-reproduced', error });
        varying = { outcome: 'other-failure', error };
        break;
      case 'open': {
        const open = changes.candidates.filter((name) => !verdict.passing?.has(name));
        return undecided({ kind: 'open', open, hasPassed: verdict.passing !== undefined, cause });
      }
      case 'code':
      case 'fails-otherwise': {
        const baseline = changes.packages(verdict.baseline);
        if (varying) return undecided({ kind: 'not-reproduced', error: varying.error });
        if (failure.error?.isTimeout) return undecided({ kind: 'too-short' });
        if (verdict.kind === 'code') return { kind: 'code', failure, scope, baseline };
        const there = await tools.trials.run({ packages: baseline, scope, label: 'the baseline' });
        return undecided({ kind: 'fails-otherwise', error: judge(failure, there).error });
      }
    }
  }
}

/** An upgrade in place can delete files that another package has just installed. Then the same versions pass when fresh. */
async function findDamage(
  { trials, releases }: SearchTools,
  { failure, scope }: Reproduced,
  packages: PackageSet,
  candidates: readonly string[],
): Promise<string[]> {
  const damaged = releases.damaged(unique(candidates).filter((name) => name in packages));
  if (!damaged.length) return [];
  for (const [attempt, refetch] of [damaged, undefined, damaged].entries()) {
    const label = refetch ? `a fresh install of ${formatList(refetch, 3)}` : 'the installed files';
    const { outcome } = judge(failure, await trials.run({ packages, scope, label, refetch, attempt }));
    if (outcome !== (refetch ? 'pass' : 'same-failure')) return [];
  }
  return damaged;
}

function hintsFor(
  problem: Problem,
  changes: ChangeSet,
  seen: Reproduced & Pick<Known, 'culprits'> & { readonly run: TestRun; readonly imported?: readonly string[] },
): Hints {
  const {
    failure,
    scope,
    run: { seconds },
  } = seen;
  // That the command names pytest says nothing about one of its tests.
  const { strong, weak } = rankSuspects(failure.error, {
    ...problem,
    changes,
    command: isTest(failure) ? '' : problem.command,
  });
  const imported = seen.imported && unique(seen.imported.flatMap((name) => changes.causesOf(name)));
  const isEvident = isInterfaceError(failure.error);
  const runsThatFit = (allowed: number, most: number): number => Math.min(most, Math.floor(allowed / seconds));
  // The closing run repeats a narrowed trial, but it does not run the whole command twice with the same packages.
  const ifEvident = Math.max(
    scope.selection ? 0 : 2,
    runsThatFit(SECONDS_FOR_REPEATS.interfaceError, MAX_REPEATS.culprit),
  );
  const isImported = (name: string): boolean => imported?.includes(name) ?? true;
  return {
    // A culprit often has a second break, in an earlier release. A package that is not imported rarely has one at all.
    strong: unique([...strong.filter(isImported), ...[...seen.culprits.keys()].reverse(), ...strong]),
    weak,
    imported,
    requested: problem.requested,
    leftOver: problem.leftOver,
    related: isEvident ? strong : scope.selection && imported,
    repeats: {
      culprit: isEvident ? ifEvident : MAX_REPEATS.culprit,
      code: failure.error?.isTimeout ? 0 : runsThatFit(SECONDS_FOR_REPEATS.code, MAX_REPEATS.code),
    },
  };
}

interface Searched {
  readonly verdict: Verdict;
  readonly lastRun?: TestRun;
  /** Why the first unresolved trial was so. */
  readonly cause?: Unresolved;
  readonly runsToCulprit: number;
}

/** It ends early, with the reason, when the release of one of the changes turns out to be unavailable. */
async function runSearch(
  { trials, releases }: SearchTools,
  changes: ChangeSet,
  { failure, scope }: Reproduced,
  hints: Hints,
): Promise<Searched | Unresolved> {
  const search = blameFailure(changes, hints);
  let soFar: Omit<Searched, 'verdict'> = { runsToCulprit: trials.count() };
  for (let step = search.next(); ;) {
    if (step.done) return { ...soFar, verdict: step.value };
    const { applied, attempt, isOptional } = step.value;
    const label = describeChanges(applied, changes) + (attempt ? ' again' : '');
    const run = await trials.run({ packages: changes.packages(applied), scope, label, attempt, isOptional });
    const isChange = (name: string): boolean => changes.all.has(name) || changes.sideEffects.has(name);
    if (isUnresolved(run) && !isOptional && run.names?.some(isChange)) return run;
    soFar = isUnresolved(run) ? { cause: run, ...soFar } : { ...soFar, lastRun: run };
    if (!attempt && !isOptional) soFar = { ...soFar, runsToCulprit: trials.count() };
    const { outcome } = judge(failure, run);
    const [reverted, ...more] = changes.candidates.filter((name) => !applied.has(name));
    if (outcome === 'pass' && reverted && !more.length) prefetchReleases(releases, changes, reverted);
    step = search.next(outcome);
  }
}

function describeChanges(applied: AppliedChanges, { candidates }: ChangeSet): string {
  const reverted = candidates.filter((name) => !applied.has(name));
  if (!reverted.length) return 'all changes';
  if (!applied.size) return 'the baseline';
  return reverted.length <= applied.size
    ? `every change but ${formatList(reverted, 3)}`
    : `${applied.size} of ${plural(candidates.length, 'change')} (${formatList([...applied].sort(), 3)})`;
}
