// Decides what may be said. It reads the trials, runs nothing, and shares no logic with the search, which may be as
// clever as it likes: a claim that the trials do not show leads to the missing trial, or is reported as not certain.
import { failuresOf } from '../../testing/failures.js';
import type { TestRun } from '../../testing/test-run.js';
import { scopeKey, type TrialOrder, WHOLE_COMMAND } from '../../trials/trial.js';
import type { Goal, Pin } from '../problem.js';
import type { Verdict } from '../verdict.js';
import { checkFix, checkVerification, closingTrial, failsOnlyInTrials } from './check-closing.js';
import { checkPin, describeCulprit, type Proof } from './check-culprit.js';
import { checkFailure } from './check-failure.js';
import { type Evidence, isFlaky, isWhole, ranWith, sightingsOf } from './claims.js';

/** What the search should do before its claims can stand. */
export type Demand = { readonly drop: Pin } | { readonly trial: TrialOrder };

function proofsOf(evidence: Evidence): Map<Pin, Proof> {
  return new Map(evidence.claims.pins.map((pin) => [pin, checkPin(pin, evidence)]));
}

/** The quick trials come before the closing run, since they can still change the pins. */
export function nextDemand(evidence: Evidence, { sparesPassedRun }: Goal): Demand | undefined {
  const proofs = [...proofsOf(evidence)];
  const [refuted] = proofs.find(([, { state }]) => state === 'refuted') ?? [];
  if (refuted) return { drop: refuted };
  // Once a trial could not be made, only the closing run is still worth trying.
  const { obstacle } = evidence.claims;
  const unproven = proofs.flatMap(([, proof]) => (proof.state === 'unproven' && !obstacle ? proof : []));
  const trial =
    unproven.find(({ missing, isLast }) => missing && !isLast)?.missing ??
    missingClosingRun(evidence) ??
    unproven.find(({ missing }) => missing)?.missing;
  if (trial) return { trial };
  const { missing } = checkVerification(evidence);
  const isSpared = sparesPassedRun && !missing?.scope.selection;
  const hasBeenMade =
    missing &&
    evidence.trials
      .slice(1)
      .some((made) => ranWith(missing.setup)(made) && scopeKey(made.scope) === scopeKey(missing.scope));
  return missing && !obstacle && !isSpared && !hasBeenMade ? { trial: missing } : undefined;
}

function missingClosingRun(evidence: Evidence): TrialOrder | undefined {
  const { claims, trials } = evidence;
  const order = { setup: claims.pinned, scope: WHOLE_COMMAND };
  const [only, ...more] = trials.filter(isWhole).filter(ranWith(claims.pinned));
  if (!only) return claims.installObstacle ? undefined : order;
  if (more.length || only.run.passed) return undefined;
  // The job's own run may have stopped at its first failure, and so have hidden a culprit.
  if (only === trials[0]) return hasStoppedEarly(only.run) && !ranWith(claims.baseline)(only) ? order : undefined;
  const isUnlucky = failuresOf(only.run).every((failure) => isFlaky(sightingsOf(failure, trials)));
  return isUnlucky && claims.pins.length ? order : undefined;
}

function hasStoppedEarly({ sessions, output }: TestRun): boolean {
  if (sessions.length) return sessions.some(({ isComplete }) => !isComplete);
  return output.some((line) => /stopping after \d+ fail|Interrupted: /.test(line));
}

export function conclude(evidence: Evidence): Verdict {
  const { claims, trials } = evidence;
  const proofs = proofsOf(evidence);
  const failures = claims.failures
    .filter((failure) => !failsOnlyInTrials(failure, evidence))
    .map((failure) => ({ failure, ...checkFailure(failure, proofs, evidence) }));
  const companions = claims.pins.filter((pin) => proofs.get(pin)?.state === 'companion');
  const culprits = [...proofs].flatMap(([pin, proof]) => {
    if (proof.state !== 'culprit' || pin.factor === 'damage') return [];
    const own = companions.filter(({ witness }) => witness === pin.witness);
    return { ...describeCulprit(pin, proof.pair, evidence), laterBreak: proof.laterBreak, companions: own };
  });
  const unproven = claims.pins.filter(
    (pin) =>
      proofs.get(pin)?.state === 'unproven' ||
      (companions.includes(pin) && culprits.every((item) => !item.companions.includes(pin))),
  );
  // A run under a pin that is not reported does not test those that are.
  const isReported = !unproven.length && claims.pins.every(({ factor }) => factor !== 'damage');
  return {
    failures,
    culprits,
    unproven,
    trials,
    pins: claims.pins,
    pinned: claims.pinned,
    closing: closingTrial(evidence),
    fix: isReported
      ? checkFix(failures, evidence)
      : { state: 'not-run', obstacle: claims.installObstacle ?? claims.obstacle },
    verification: claims.installObstacle ? { state: 'failed' } : checkVerification(evidence).verification,
  };
}
