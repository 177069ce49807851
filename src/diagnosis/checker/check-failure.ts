// The blame that one failure may be given.
import { differingPackages } from '../../baseline/package-set.js';
import { type Failure, failureKey, isSameError, isSkip, isTest } from '../../testing/failures.js';
import { changeKey } from '../../trials/trial.js';
import type { Pin } from '../problem.js';
import type { Blame, Doubt } from '../verdict.js';
import type { Proof } from './check-culprit.js';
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
  sightingsNow,
  sightingsOf,
  widest,
} from './claims.js';

/** Errors that tell of something which an earlier run has left. */
const LEFT_OVER = /already (?:exists|in use)|FileExistsError|UNIQUE constraint/;

export function checkFailure(failure: Failure, proofs: ReadonlyMap<Pin, Proof>, evidence: Evidence): Blame {
  const { claims, trials } = evidence;
  const sightings = sightingsOf(failure, trials);
  const files = isTest(failure) ? [] : (evidence.problem.rewritten ?? []);
  if (isFlaky(sightings)) return files.length ? undecided({ kind: 'rewrote', files }) : { blame: 'flaky' };
  const isPinned = ranWith(claims.pinned);
  const underPins = widest(sightings.filter(({ trial }) => isPinned(trial)));
  const isCured = claims.pins.length > 0 && underPins.length > 0 && underPins.every(hasPassed);
  const blame = isCured
    ? blameOnPins(failure, sightings, proofs, evidence)
    : blameWithBaseline(failure, sightings, evidence);
  return (
    blame ?? undecided({ kind: 'open', obstacle: claims.obstacle, passedWithout: smallestCure(sightings, evidence) })
  );
}

const undecided = (doubt: Doubt): Blame => ({ blame: 'undecided', doubt });

function blameOnPins(
  failure: Failure,
  sightings: readonly Sighting[],
  proofs: ReadonlyMap<Pin, Proof>,
  { claims }: Evidence,
): Blame | undefined {
  const pins = claims.pins.filter((pin) => proofs.get(pin)?.state !== 'companion');
  const shown = pins.filter((pin) => isSameFault(failure, pin, proofs.get(pin), claims));
  const setApart = shown.length ? shown : pins.filter((pin) => makesTheDifference(pin, pins, sightings));
  const causes = setApart.length ? setApart : pins;
  if (causes.some((pin) => proofs.get(pin)?.state !== 'culprit')) return undefined;
  const damaged = causes.flatMap(({ factor, name }) => (factor === 'damage' ? name : []));
  if (damaged.length) return undecided({ kind: 'damaged', names: damaged });
  return { blame: 'dependencies', culprits: causes.map(({ name }) => name), isConfirmed: shown.length > 0 };
}

/** The proof of a culprit holds for its own test, and for the very same error from the same line or the same definition. */
function isSameFault(failure: Failure, { witness }: Pin, proof: Proof | undefined, claims: Claims): boolean {
  const [own, other] = [failure.error, witness.failure.error];
  if (failureKey(failure) === failureKey(witness.failure)) return true;
  if (!own || own.text !== other?.text) return false;
  const bad = proof?.state === 'culprit' ? proof.pair.bad : undefined;
  const isExplained = bad?.error?.text === own.text && claims.explainedByFiles.has(bad.trial);
  return isExplained || (own.location !== undefined && own.location === other.location);
}

/** Whether the test has failed and passed in two trials that treat all other pins alike. */
function makesTheDifference(pin: Pin, pins: readonly Pin[], sightings: readonly Sighting[]): boolean {
  const othersIn = ({ trial }: Sighting): string =>
    pins.map((other) => other === pin || honours(trial.setup, other)).join();
  const passed = sightings.filter((item) => hasPassed(item) && honours(item.trial.setup, pin)).map(othersIn);
  return sightings.some(
    (item) => hasFailed(item) && !honours(item.trial.setup, pin) && passed.includes(othersIn(item)),
  );
}

/** Only the whole command gives a test all that it may need to pass. */
function blameWithBaseline(failure: Failure, sightings: readonly Sighting[], evidence: Evidence): Blame | undefined {
  const { problem, claims } = evidence;
  const isBaseline = ranWith(claims.baseline);
  const withBaseline = sightings.filter(({ trial }) => isBaseline(trial));
  const whole = withBaseline.findLast(({ trial }) => isWhole(trial));
  const skipped = sightings.findLast((item) => isSkip(item) && (item === whole || ranWith(claims.pinned)(item.trial)));
  if (skipped && !isSkip(failure)) return undecided({ kind: 'skipped', error: skipped.error });
  if (!whole || hasPassed(whole)) return undefined;

  const tried = differences({ packages: problem.present, takenBack: [] }, claims.baseline);
  const untried = untriedChanges(evidence);
  const hasChanges = tried.length + untried.length > 0;
  if (whole.error?.isTimeout) return undecided({ kind: 'too-short' });
  if (!hasChanges) return { blame: 'code', hasChanges, runs: withBaseline.filter(hasFailed).length };

  const doubt = doubtAboutError(failure, sightings, whole, evidence);
  if (doubt) return undecided(doubt);
  // Where the job's run never reached the test, it may have failed alone only for lack of its context.
  const now = sightingsNow(failure, evidence);
  const isKnown = ({ error }: Sighting): boolean => claims.failures.some((item) => isSameError(item.error, error));
  if (now.length && !now.some((item) => isWhole(item.trial) || isKnown(item))) {
    return undecided({ kind: 'fails-otherwise', error: whole.error });
  }
  if (untried.length) return undecided({ kind: 'untried', tried, untried, obstacles: claims.unavailable });
  const watched = withBaseline.filter((item) => hasFailed(item) && isSameError(item.error, whole.error));
  const inputs = watched.flatMap(({ trial }) => (trial.outsideInputs ? [trial.outsideInputs] : []));
  if (!inputs[0]) return undefined;
  if (inputs.every(({ length }) => length)) return undecided({ kind: 'outside-inputs', inputs: inputs[0] });
  return { blame: 'code', hasChanges, runs: watched.length, error: whole.error };
}

/** What the search's baseline set-up still has as it is now, although it has changed. */
function untriedChanges({ problem, claims }: Evidence): string[] {
  const packages = differingPackages(problem.baseline, claims.baseline.packages);
  const undone = claims.baseline.takenBack.map(changeKey);
  const others = problem.reversible.filter(
    (change) => change.factor !== 'damage' && !undone.includes(changeKey(change)),
  );
  return [
    ...packages.filter((name) => !problem.kept.includes(name)),
    ...others.map(({ name }) => name),
    ...problem.irreversible,
  ];
}

/** A failure with the baseline says little unless it is the one that the job had. */
function doubtAboutError(
  { error }: Failure,
  sightings: readonly Sighting[],
  withBaseline: Sighting,
  { claims, trials }: Evidence,
): Doubt | undefined {
  const [job] = trials;
  const isInLog = job?.run.output.some((line) => line.includes(error?.type ?? ''));
  if (job?.run.isHandedOver && !isInLog && LEFT_OVER.test(error?.text ?? '')) return { kind: 'not-reproduced', error };
  const underPins = sightings.filter(({ trial }) => ranWith(claims.pinned)(trial)).find(hasFailed);
  if (!error || [error, underPins?.error].some((other) => isSameError(other, withBaseline.error))) return undefined;
  const again = sightings
    .filter(({ trial }) => job && trial !== job && ranWith(job.setup)(trial) && isWhole(trial))
    .at(-1);
  const hasChanged = again && !isSameError(error, again.error);
  return hasChanged
    ? { kind: 'not-reproduced', error: again.error }
    : { kind: 'fails-otherwise', error: withBaseline.error };
}

function smallestCure(sightings: readonly Sighting[], { problem }: Evidence): string[] | undefined {
  const present = { packages: problem.present, takenBack: [] };
  const cures = sightings.filter(hasPassed).map(({ trial }) => differences(present, trial.setup));
  const [smallest] = cures.sort((a, b) => a.length - b.length);
  return smallest?.length ? smallest : undefined;
}
