// When newer releases of other packages may be offered in place of some pins.
import { compareVersionTexts } from '../../packaging/version.js';
import { failureKey, failuresOf, testsWith } from '../../testing/failures.js';
import { countsOf } from '../../testing/frameworks/framework-table.js';
import type { Trial } from '../../trials/trial.js';
import type { Culprit, Verdict } from '../verdict.js';
import { isWhole } from './claims.js';

/** Whether a trial has a release of the culprit that its pin keeps out, or its other change in place. */
export function hasBadRelease({ setup }: Pick<Trial, 'setup'>, { factor, name, bad }: Culprit): boolean {
  if (factor !== 'package') return setup.takenBack.every((change) => change.name !== name);
  const version = setup.packages[name]?.version;
  return version !== undefined && bad !== undefined && compareVersionTexts(version, bad) >= 0;
}

/** The whole command must have run with the culprits, and have done no worse than under the pins. */
export function checkUpgrade(trial: Trial, cured: readonly Culprit[], { closing, failures }: Verdict): boolean {
  const { run } = trial;
  if (!closing || !isWhole(trial) || run.abnormalEnd || !cured.every((item) => hasBadRelease(trial, item))) {
    return false;
  }
  const ofPackages = failures.flatMap(({ failure, blame }) => (blame === 'dependencies' ? failureKey(failure) : []));
  const known = new Set([...failuresOf(closing.run), ...testsWith('skipped', closing.run)].map(failureKey));
  const failed = [...failuresOf(run), ...testsWith('failed', run)].map(failureKey);
  const failedBefore = new Set(failuresOf(closing.run).map(failureKey));
  return (
    failed.every((key) => failedBefore.has(key) && !ofPackages.includes(key)) &&
    testsWith('skipped', run).every((test) => known.has(failureKey(test))) &&
    (countsOf(run)?.passed ?? 0) >= (countsOf(closing.run)?.passed ?? 0)
  );
}
