// When a pin's subject may be called a culprit.
import { unique } from '../../base/collections.js';
import { dependencyGraph, reachable } from '../../baseline/dependency-graph.js';
import { differingPackages, type PackageSet, unmetRequirements } from '../../baseline/package-set.js';
import { scopeKey, type Setup, setupKey, type TrialOrder } from '../../trials/trial.js';
import { isUnresolved } from '../../trials/unresolved.js';
import type { Pin, Problem } from '../problem.js';
import type { Culprit } from '../verdict.js';
import {
  differences,
  type Evidence,
  hasFailed,
  hasPassed,
  honours,
  isFlaky,
  isWhole,
  ranWith,
  type Sighting,
  sightingsOf,
} from './claims.js';

/**
 * A test that fails at random, at whatever rate, follows the repeated trials of a culprit less often than this.
 * The simulation holds the search to it.
 */
export const CHANCE_OF_FALSE_CULPRIT = 1 / 4000;

/** Two trials that differ only in one change and in what it requires. The test passed in one and failed in the other. */
export interface Pair {
  readonly good: Sighting;
  readonly bad: Sighting;
}

export type Proof =
  | { readonly state: 'culprit'; readonly pair: Pair }
  /** The test is flaky, or passes without this pin. */
  | { readonly state: 'refuted' }
  /** No trial sets it apart, but the other pins cannot be installed without it. */
  | { readonly state: 'companion' }
  /** With `isLast`, one more pass is all that it lacks, so the closing run can be that. */
  | { readonly state: 'unproven'; readonly missing?: TrialOrder; readonly isLast?: boolean };

export function checkPin(pin: Pin, { problem, claims, trials }: Evidence): Proof {
  const { failure, scope } = pin.witness;
  const sightings = sightingsOf(failure, trials);
  if (isFlaky(sightings)) return { state: 'refuted' };

  const without = claims.withoutEach.get(pin);
  if (without && !isUnresolved(without)) {
    const there = sightings.filter(({ trial }) => ranWith(without)(trial));
    const isTried = trials.filter(ranWith(without)).some((trial) => scopeKey(trial.scope) === scopeKey(scope));
    if (!there.some(hasFailed)) {
      return isTried ? { state: 'refuted' } : { state: 'unproven', missing: { setup: without, scope } };
    }
  } else if (without?.cause !== 'conflict') {
    return { state: 'unproven' };
  }

  const pair = findPair(pin, sightings, problem);
  if (!pair) return { state: isUnresolved(without) ? 'companion' : 'unproven' };
  if (claims.explainedByFiles.has(pair.bad.trial)) return { state: 'culprit', pair };
  const { passes, failures } = countRepeats(pin, pair, sightings);
  if (chanceOf(passes, failures) <= CHANCE_OF_FALSE_CULPRIT) return { state: 'culprit', pair };
  // Swapping packages takes time, so a tie goes to the side that ran last.
  const wantsPass = passes === failures ? sightings.at(-1)?.status === 'passed' : passes < failures;
  const { setup } = (wantsPass ? pair.good : pair.bad).trial;
  const isLast = chanceOf(passes + 1, failures) <= CHANCE_OF_FALSE_CULPRIT;
  return { state: 'unproven', missing: { setup, scope, isOptional: true }, isLast };
}

/** The pair whose bad release is nearest to the good one, and of those the latest. */
export function findPair(pin: Pin, sightings: readonly Sighting[], problem: Problem): Pair | undefined {
  const inScope = sightings.filter(({ trial }) => scopeKey(trial.scope) === scopeKey(pin.witness.scope));
  const usable = inScope.filter(({ trial }) => isInstallable(trial.setup.packages, problem)).toReversed();
  const versions = pin.later?.map(({ version }) => version) ?? [];
  const distance = ({ trial }: Sighting): number => {
    const index = versions.indexOf(trial.setup.packages[pin.name]?.version ?? '');
    return index < versions.indexOf(pin.limit ?? '') ? versions.length : index;
  };
  const passing = usable.filter((item) => hasPassed(item) && honours(item.trial.setup, pin));
  const failing = usable.filter((item) => hasFailed(item) && !honours(item.trial.setup, pin));
  for (const bad of failing.toSorted((a, b) => distance(a) - distance(b))) {
    const good = passing.find(({ trial }) => differOnlyIn(pin.name, trial.setup, bad.trial.setup));
    if (good) return { good, bad };
  }
  return undefined;
}

export function differOnlyIn(name: string, a: Setup, b: Setup): boolean {
  const required = [a, b].flatMap(({ packages }) => [...reachable(dependencyGraph(packages), [name]).keys()]);
  return differences(a, b).every((other) => other === name || required.includes(other));
}

/** A fix changes the project's own ranges, and a conflict that the baseline or the job has too is none of the trial's. */
function isInstallable(packages: PackageSet, { baseline, present }: Problem): boolean {
  const unmet = unmetRequirements(packages).filter(({ from }) => !packages[from]?.own);
  const known = unmet.length ? [baseline, present].flatMap(unmetRequirements) : [];
  return unmet.every(({ from, name }) => known.some((edge) => edge.from === from && edge.name === name));
}

/**
 * The first trial of a set-up could have gone either way and still led to some culprit, so it says nothing against
 * chance. Every later one does, whatever it was made for.
 */
function countRepeats(pin: Pin, { good }: Pair, all: readonly Sighting[]): { passes: number; failures: number } {
  const sightings = all.filter(({ trial }) => isWhole(trial) || scopeKey(trial.scope) === scopeKey(pin.witness.scope));
  const keys = sightings.map(({ trial }) => setupKey(trial.setup));
  const repeats = sightings.filter((_, index) => keys.indexOf(keys[index] ?? '') < index);
  const showsIt = ({ trial }: Sighting): boolean =>
    !honours(trial.setup, pin) && differOnlyIn(pin.name, good.trial.setup, trial.setup);
  return { passes: repeats.filter(hasPassed).length, failures: repeats.filter(hasFailed).filter(showsIt).length };
}

/** How likely so many predicted outcomes are by chance, at the rate of failure that suits them best. */
function chanceOf(passes: number, failures: number): number {
  const total = passes + failures;
  return total ? (passes / total) ** passes * (failures / total) ** failures : 1;
}

/** What the trials show of a proven culprit. */
export function describeCulprit(
  pin: Pin,
  { good, bad }: Pair,
  { claims, trials }: Evidence,
): Omit<Culprit, 'companions'> {
  const { factor, name, witness, later, requirement } = pin;
  const [before, after] = [good.trial.setup.packages, bad.trial.setup.packages];
  const badVersion = factor === 'package' ? after[name]?.version : undefined;
  const position = later?.findIndex(({ version }) => version === badVersion) ?? -1;
  // No resolver chooses a yanked release, so one may lie between the last good release and the first bad one.
  const between = position < 0 ? undefined : later?.slice(0, position).filter(({ yanked }) => !yanked);
  const moved = differingPackages(before, after).filter((other) => other !== name);
  return {
    factor,
    name,
    witness,
    pin: requirement,
    good: pin.good?.version,
    bad: badVersion,
    untried: between?.map(({ version }) => version),
    error: bad.error ?? witness.failure.error,
    heldBeside: claims.pins.flatMap((other) => (other !== pin && honours(bad.trial.setup, other) ? other.name : [])),
    brings: moved.filter((other) => !(other in before)),
    drops: moved.filter((other) => !(other in after)),
    takesAlong: moved.filter((other) => other in before && other in after),
    partners: partnersOf(pin, sightingsOf(witness.failure, trials), claims.pins),
  };
}

/** Where the test has passed with the culprit as it fails elsewhere, the one other change that made the difference. */
function partnersOf(pin: Pin, sightings: readonly Sighting[], pins: readonly Pin[]): string[] {
  const unpinned = sightings.filter(
    ({ trial }) => scopeKey(trial.scope) === scopeKey(pin.witness.scope) && !honours(trial.setup, pin),
  );
  const partners = unpinned.filter(hasPassed).flatMap(({ trial: { setup: passed } }) =>
    unpinned.filter(hasFailed).flatMap(({ trial: { setup: failed } }) => {
      const names = differences(passed, failed);
      return names.includes(pin.name) ? [] : names.filter((name) => differOnlyIn(name, passed, failed));
    }),
  );
  return unique(partners).filter((name) => pins.every((other) => other.name !== name));
}
