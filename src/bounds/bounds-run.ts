// What the checks of the lower and of the upper bounds have in common: the installed packages stand in the baseline's
// place, and the search explains what fails with the packages at the bounds.
import { takeMost } from '../base/halving.js';
import type { PackageSet } from '../baseline/package-set.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { diagnose, problemOf, type Question } from '../diagnosis/diagnose.js';
import type { Goal } from '../diagnosis/problem.js';
import { packagesOfModules } from '../diagnosis/search/suspects.js';
import type { Culprit, JudgedFailure, Verdict, Verification } from '../diagnosis/verdict.js';
import { type Failure, isTest } from '../testing/failures.js';
import { countsOf } from '../testing/frameworks/framework-table.js';
import type { SearchTools } from '../trials/trial.js';
import { isUnresolved, type Obstacle, type Unresolved } from '../trials/unresolved.js';

export interface BoundsContext extends SearchTools {
  readonly installed: Snapshot;
  readonly search: Pick<Question, 'command' | 'exactPin' | 'rerun'>;
}

/** Why one side's bounds could not be tested. */
export type Untestable =
  | { readonly kind: 'obstacle'; readonly obstacle: Obstacle }
  | { readonly kind: 'failure'; readonly failure: JudgedFailure }
  | { readonly kind: 'no-test' }
  /** No change of a range keeps these out. */
  | { readonly kind: 'beyond-ranges'; readonly culprits: readonly Culprit[] };

export interface BoundsRun {
  readonly culprits: readonly Culprit[];
  /** The packages with which the whole command has passed, apart from the `disregarded` tests. */
  readonly passed?: PackageSet;
  readonly untestable?: Untestable;
  /** The tests that also fail with the installed packages, or by chance. They say nothing about a range. */
  readonly disregarded: readonly Failure[];
  readonly verification?: Verification;
  readonly imported?: readonly string[];
}

type BoundsGoal = Goal & { readonly install: NonNullable<Goal['install']> };

/** `start` are the packages at the bounds, and `goal.install` gives those for the ranges as the pins would change them. */
export async function runAtBounds(
  context: BoundsContext,
  start: PackageSet | Unresolved,
  goal: BoundsGoal,
): Promise<BoundsRun> {
  const { releases, installed, search } = context;
  const described = async (packages: PackageSet | Unresolved): Promise<PackageSet | Unresolved> => {
    const snapshot = isUnresolved(packages) ? packages : await releases.describe(packages);
    return isUnresolved(snapshot) ? snapshot : snapshot.packages;
  };
  const present = await described(start);
  if (isUnresolved(present)) {
    return { culprits: [], disregarded: [], untestable: { kind: 'obstacle', obstacle: present } };
  }

  const common = await problemOf(
    context,
    { ...search, baseline: installed, present: { packages: installed.packages }, changes: [] },
    false,
  );
  const problem = { ...common, present };
  const install: Goal['install'] = async (pins) => (pins.length ? described(await goal.install(pins)) : present);
  const verdict = await diagnose(context, problem, undefined, { ...goal, install });
  const untestable = whyUntestable(verdict);
  const { sessions = [], processes = [] } = verdict.closing?.run ?? {};
  return {
    untestable,
    culprits: verdict.culprits,
    passed: untestable ? undefined : verdict.pinned.packages,
    disregarded: verdict.failures.filter(saysNothing).map(({ failure }) => failure),
    verification: verdict.verification,
    imported: sessions.length
      ? packagesOfModules(
          processes.flatMap(({ imports }) => imports),
          problem.modules,
        )
      : undefined,
  };
}

function saysNothing(item: JudgedFailure): boolean {
  if (!isTest(item.failure) || item.blame === 'dependencies') return false;
  return item.blame !== 'undecided' || ['fails-otherwise', 'skipped', 'outside-inputs'].includes(item.doubt.kind);
}

function whyUntestable({ failures, culprits, fix, closing }: Verdict): Untestable | undefined {
  const failure = failures.find((item) => item.blame !== 'dependencies' && !saysNothing(item));
  if (fix.state === 'not-run' && fix.obstacle && !failure) return { kind: 'obstacle', obstacle: fix.obstacle };
  if (failure) return { kind: 'failure', failure };
  if (!closing || (fix.state !== 'tested' && fix.state !== 'skips')) return { kind: 'beyond-ranges', culprits };
  return countsOf(closing.run)?.passed === 0 ? { kind: 'no-test' } : undefined;
}

/** Resolves with all of `items`, or else with as many of them as fit together. The others come with the resolver's reason. */
export async function resolveMost<T>(
  items: readonly T[],
  resolve: (some: readonly T[]) => Promise<PackageSet | Unresolved>,
): Promise<{ packages?: PackageSet; resolvable: T[]; unresolvable: Map<T, Obstacle> }> {
  let packages: PackageSet | undefined;
  const unresolvable = new Map<T, Obstacle>();
  const resolvable = await takeMost(items, async (taken, offered) => {
    const resolved = await resolve([...taken, ...offered]);
    if (!isUnresolved(resolved)) packages = resolved;
    else if (offered.length === 1) for (const item of offered) unresolvable.set(item, resolved);
    return !isUnresolved(resolved);
  });
  return { packages, resolvable, unresolvable };
}
