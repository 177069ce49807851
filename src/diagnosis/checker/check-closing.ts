// What the run of the whole command under the pins shows: about the pins, and about the changes that stay.
import { type Failure, failureKey, failuresOf, isSkip, testsWith } from '../../testing/failures.js';
import { countsOf } from '../../testing/frameworks/framework-table.js';
import { outcomeOf } from '../../trials/test-outcome.js';
import { scopeKey, scopeOf, type Trial, type TrialOrder, WHOLE_COMMAND } from '../../trials/trial.js';
import type { FixResult, JudgedFailure, Verification } from '../verdict.js';
import { type Evidence, hasFailed, hasPassed, isFlaky, isWhole, ranWith, sightingsNow, sightingsOf } from './claims.js';

export function closingTrial({ claims, trials }: Evidence): Trial | undefined {
  return trials.filter(isWhole).findLast(ranWith(claims.pinned));
}

/** Whether a test has passed with the present packages, and never failed with them. */
function passesNow(failure: Failure, evidence: Evidence): boolean {
  const sightings = sightingsNow(failure, evidence);
  return sightings.length > 0 && sightings.every(hasPassed);
}

/** A test that only other packages make fail, or let run at all, is no failure of the job. */
export function failsOnlyInTrials(failure: Failure, evidence: Evidence): boolean {
  const sightings = sightingsNow(failure, evidence);
  return sightings.length > 0 && sightings.every((item) => hasPassed(item) || (isSkip(item) && !isSkip(failure)));
}

export function checkFix(failures: readonly JudgedFailure[], evidence: Evidence): FixResult {
  const { claims, trials } = evidence;
  const closing = closingTrial(evidence);
  if (claims.installObstacle || !closing) {
    return { state: 'not-run', obstacle: claims.installObstacle ?? claims.obstacle };
  }
  const { run } = closing;
  const left = failuresOf(run).filter((failure) => !isFlaky(sightingsOf(failure, trials)));
  const broken = left.filter((failure) => passesNow(failure, evidence));
  if (broken.length) return { state: 'breaks', tests: broken };
  const blames = new Map(failures.map((item) => [failureKey(item.failure), item]));
  const isExplained = (failure: Failure): boolean => {
    const judged = blames.get(failureKey(failure));
    return judged?.blame === 'code' || (judged?.blame === 'undecided' && judged.doubt.kind !== 'open');
  };
  if (run.abnormalEnd || !left.every(isExplained)) return { state: 'not-enough' };
  const skipped = testsWith('skipped', run).filter((test) => passesNow(test, evidence));
  return skipped.length ? { state: 'skips', tests: skipped } : { state: 'tested', isClean: run.passed };
}

/** `missing` is the trial that would tell whether the skipped tests ran before. */
export function checkVerification(evidence: Evidence): { verification: Verification; missing?: TrialOrder } {
  const { claims, trials } = evidence;
  const closing = closingTrial(evidence);
  const counts = closing && countsOf(closing.run);
  if (!closing?.run.passed || counts?.failed) return { verification: { state: 'failed' } };
  const hasLookedForTests = closing.run.sessions.every(({ isCollected }) => isCollected);
  if (counts && !counts.passed && hasLookedForTests) return { verification: { state: 'no-test' } };
  // The job's bare word that its command succeeded does not tell what was skipped.
  const maySkip = counts ? counts.skipped > 0 : closing.run.isHandedOver;
  // Where a release of the baseline is gone, the set that stands for the baseline has the present one in its place.
  const isBaseline = ranWith(claims.baseline)(closing) && !claims.unavailable.length;
  if (!maySkip || isBaseline) return { verification: { state: 'verified' } };

  const unknown = {
    state: 'unknown',
    skipped: counts?.skipped,
    obstacle: claims.obstacle ?? claims.unavailable[0],
  } as const;
  // A log only counts the skipped tests, and a trial names them.
  if (!closing.run.sessions.length) {
    return { verification: unknown, missing: { setup: claims.pinned, scope: WHOLE_COMMAND } };
  }
  const skipped = testsWith('skipped', closing.run);
  const withBaseline = trials.filter(ranWith(claims.baseline));
  const whole = withBaseline.findLast(isWhole);
  const scope = scopeOf(skipped);
  const earlier = whole ?? withBaseline.findLast((trial) => scopeKey(trial.scope) === scopeKey(scope));
  if (!earlier) return { verification: unknown, missing: { setup: claims.baseline, scope } };
  const outcomes = skipped.map((test) => ({ test, ...outcomeOf(test, earlier) }));
  // A test that fails alone may lack what an earlier one prepares.
  if (!whole && outcomes.some((item) => hasFailed(item) && !isSkip(item))) {
    return { verification: unknown, missing: { setup: claims.baseline, scope: WHOLE_COMMAND } };
  }
  const lost = outcomes.filter((item) => item.status !== 'unknown' && !isSkip(item)).map(({ test }) => test);
  if (lost.length) return { verification: { state: 'lost', tests: lost } };
  return { verification: claims.unavailable.length ? unknown : { state: 'verified' } };
}
