// When a pin's subject may be called a culprit.
import { unique } from '../../base/collections.js';
import { dependencyGraph, reachable } from '../../baseline/dependency-graph.js';
import {
  differingPackages,
  isSameRelease,
  meets,
  type PackageSet,
  unmetRequirements,
} from '../../baseline/package-set.js';
import { scopeKey, type Setup, setupKey, type TrialOrder } from '../../trials/trial.js';
import type { Failure } from '../../testing/failures.js';
import { isUnresolved, type Unresolved } from '../../trials/unresolved.js';
import type { Pin, Problem } from '../problem.js';
import type { Culprit } from '../verdict.js';
import {
  type Claims,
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
  /** With `laterBreak`, the unpinned release passes the pin's own test again, and fails that one. */
  | { readonly state: 'culprit'; readonly pair: Pair; readonly laterBreak?: Failure }
  /** The test is flaky, or passes without this pin. */
  | { readonly state: 'refuted' }
  /** No trial sets it apart, but the other pins cannot be installed without it. */
  | { readonly state: 'companion' }
  /** With `isLast`, one more pass is all that it lacks, so the closing run can be that. */
  | { readonly state: 'unproven'; readonly missing?: TrialOrder; readonly isLast?: boolean };

export function checkPin(pin: Pin, evidence: Evidence): Proof {
  return checkAgainst(evidence.claims.withoutEach.get(pin), pin, evidence);
}

/** `without` is what an install gives with no pin of this subject. */
function checkAgainst(without: Setup | Unresolved | undefined, pin: Pin, evidence: Evidence): Proof {
  const { failure, scope } = pin.witness;
  const { trials } = evidence;
  const sightings = sightingsOf(failure, trials);
  if (isFlaky(sightings)) return { state: 'refuted' };
  if (!without || isUnresolved(without)) {
    if (without?.cause !== 'conflict') return { state: 'unproven' };
    return findPair(pin, sightings, evidence.problem) ? checkPair(pin, sightings, evidence) : { state: 'companion' };
  }
  if (sightings.some((item) => hasFailed(item) && ranWith(without)(item.trial))) {
    return checkPair(pin, sightings, evidence);
  }
  if (!trials.filter(ranWith(without)).some((trial) => scopeKey(trial.scope) === scopeKey(scope))) {
    return { state: 'unproven', missing: { setup: without, scope } };
  }
  if (!pin.replaces) return { state: 'refuted' };
  // A later release has mended this test. The pin is needed all the same if that release breaks another one.
  const looser = checkAgainst(without, pin.replaces, evidence);
  if (looser.state !== 'culprit') return looser;
  const own = checkPair(pin, sightings, evidence);
  return own.state === 'culprit' ? { ...own, laterBreak: looser.laterBreak ?? pin.replaces.witness.failure } : own;
}

function checkPair(pin: Pin, sightings: readonly Sighting[], { problem, claims }: Evidence): Proof {
  const pair = findPair(pin, sightings, problem);
  const installed = claims.pinned.packages[pin.name]?.version;
  if (!pair || pin.later?.some(({ version }) => version === installed)) return { state: 'unproven' };
  if (claims.explainedByFiles.has(pair.bad.trial)) return { state: 'culprit', pair };
  const { passes, failures } = countRepeats(pin, pair, sightings);
  if (chanceOf(passes, failures) <= CHANCE_OF_FALSE_CULPRIT) return { state: 'culprit', pair };
  // Swapping packages takes time, so a tie goes to the side that ran last.
  const wantsPass = passes === failures ? sightings.at(-1)?.status === 'passed' : passes < failures;
  const { setup } = (wantsPass ? pair.good : pair.bad).trial;
  const isLast = chanceOf(passes + 1, failures) <= CHANCE_OF_FALSE_CULPRIT;
  return { state: 'unproven', missing: { setup, scope: pin.witness.scope, isOptional: true }, isLast };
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

function differOnlyIn(name: string, a: Setup, b: Setup): boolean {
  const required = [a, b].flatMap(({ packages }) => [...reachable(dependencyGraph(packages), [name]).keys()]);
  return differences(a, b).every(
    (other) => other === name || required.includes(other) || isRebuiltFor(name, other, a, b),
  );
}

/** conda builds a package anew for each release of a library that it links to, and no solver separates the two. */
function isRebuiltFor(library: string, name: string, a: Setup, b: Setup): boolean {
  const refusesOther = (own: Setup, other: Setup): boolean =>
    (dependencyGraph(own.packages).get(name) ?? []).some(
      (edge) => edge.conda && edge.name === library && !meets(edge, other.packages[library]),
    );
  return a.packages[name]?.version === b.packages[name]?.version && refusesOther(a, b) && refusesOther(b, a);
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
  const between = (isYanked: boolean): string[] | undefined =>
    position < 0
      ? undefined
      : later?.slice(0, position).flatMap(({ version, yanked = false }) => (yanked === isYanked ? version : []));
  const moved = differingPackages(before, after).filter((other) => other !== name);
  return {
    factor,
    name,
    witness,
    pin: requirement,
    good: pin.good?.version ?? pin.version,
    bad: badVersion,
    untried: between(false),
    yanked: between(true),
    goodSetup: good.trial.setup,
    badSetup: bad.trial.setup,
    holdsBack: [
      ...heldBackBy(pin, claims).filter(([other]) => !moved.includes(other)),
      ...(factor === 'interpreter' ? (good.trial.substitutes ?? []) : []),
    ],
    error: bad.error ?? witness.failure.error,
    heldBeside: claims.pins.flatMap((other) => (other !== pin && honours(bad.trial.setup, other) ? other.name : [])),
    brings: moved.filter((other) => !(other in before)),
    drops: moved.filter((other) => !(other in after)),
    takesAlong: moved.filter((other) => other in before && other in after),
    partners: partnersOf(pin, bad.trial.setup, sightingsOf(witness.failure, trials), claims.pins),
  };
}

function heldBackBy(pin: Pin, { pins, pinned, withoutEach }: Claims): [name: string, version: string][] {
  const without = withoutEach.get(pin);
  if (!without || isUnresolved(without)) return [];
  return differingPackages(without.packages, pinned.packages).flatMap((name): [string, string][] => {
    const version = pinned.packages[name]?.version;
    return version && name in without.packages && pins.every((other) => other.name !== name) ? [[name, version]] : [];
  });
}

/** Where the test has passed with the culprit as it fails elsewhere, the one other change that made the difference. */
function partnersOf(pin: Pin, bad: Setup, sightings: readonly Sighting[], pins: readonly Pin[]): string[] {
  const hasCulprit = (setup: Setup): boolean =>
    !honours(setup, pin) && isSameRelease(setup.packages[pin.name], bad.packages[pin.name]);
  const unpinned = sightings.filter(
    ({ trial }) => scopeKey(trial.scope) === scopeKey(pin.witness.scope) && hasCulprit(trial.setup),
  );
  const partners = unpinned.filter(hasPassed).flatMap(({ trial: { setup: passed } }) =>
    unpinned.filter(hasFailed).flatMap(({ trial: { setup: failed } }) => {
      const names = differences(passed, failed);
      return names.includes(pin.name) ? [] : names.filter((name) => differOnlyIn(name, passed, failed));
    }),
  );
  return unique(partners).filter((name) => pins.every((other) => other.name !== name));
}
