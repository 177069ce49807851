// Finds the least that must run for a failure to show.
import { unique } from '../base/collections.js';
import type { Blame } from './diagnosis.js';
import { type Failure, isTest } from '../testing/failures.js';
import type { Selection, TestRun } from '../testing/test-run.js';
import type { PackageSet } from '../baseline/package-set.js';
import { judge } from '../trials/trial-outcome.js';
import { type Scope, type Trials, WHOLE_COMMAND } from '../trials/trials.js';
import { isUnresolved, type Unresolved } from '../trials/unresolved.js';

export type Reproduction =
  /** Where `isSame` is false, it fails with another error than it did at first. */
  | { readonly kind: 'reproduced'; readonly scope: Scope; readonly run: TestRun; readonly isSame: boolean }
  | Blame
  | Unresolved;

/** A test that passes alone is tried this often, since it is cheaper to show it flaky than to run more tests. */
const ATTEMPTS_ALONE = 3;

export function selectionOf(failures: readonly Failure[], isWidened = false): Selection {
  const ids = (...kinds: Failure['kind'][]): string[] =>
    unique(failures.filter(({ kind }) => kinds.includes(kind)).map(({ id }) => id));
  const loadsAll = isWidened && !failures.every(isTest);
  return { tests: ids('test', 'group'), files: ids('file'), isWidened, loadsAll };
}

/** The failed test alone, then its file, then the test inside the whole command, and then everything. */
function scopesFor(failure: Failure): Scope[] {
  if (failure.kind === 'command') return [WHOLE_COMMAND];
  const launch = failure.session?.launch;
  const alone = selectionOf([failure]);
  const widened = selectionOf([failure], true);
  const inCommand = launch ? [{ selection: alone }] : [];
  return [{ launch, selection: alone }, { launch, selection: widened }, ...inCommand, WHOLE_COMMAND];
}

/** `packages` are those with which it failed. */
export async function reproduce(
  trials: Trials,
  failure: Failure,
  { packages, label, narrows }: { readonly packages: PackageSet; readonly label: string; readonly narrows: boolean },
): Promise<Reproduction> {
  const scopes = narrows ? scopesFor(failure) : [WHOLE_COMMAND];
  let otherwise: Reproduction | undefined;
  let hasPassed = false;
  for (const [index, scope] of scopes.entries()) {
    // What a script does around the tests can explain another error, but hardly a pass.
    if (hasPassed && index > 1 && scope.selection) continue;
    // The job's own run is the first attempt at the whole command, so it shows nothing new.
    const attempt = scope === WHOLE_COMMAND && index > 0 ? 1 : 0;
    const run = await trials.run({ packages, scope, label, attempt });
    if (isUnresolved(run)) return run;
    const { outcome } = judge(failure, run);
    if (outcome === 'same-failure') return { kind: 'reproduced', scope, run, isSame: true };
    if (outcome === 'other-failure' && (scope.selection || !otherwise)) {
      otherwise = { kind: 'reproduced', scope, run, isSame: false };
    }
    if (outcome !== 'pass') continue;
    if (scope === WHOLE_COMMAND) return { blame: 'flaky' };
    for (let again = 1; again < ATTEMPTS_ALONE && !index; again++) {
      const repeated = judge(failure, await trials.run({ packages, scope, label, attempt: again }));
      if (repeated.outcome === 'same-failure') return { blame: 'flaky' };
    }
    hasPassed = true;
  }
  const reason = 'No trial ran that test, so it could not be tried with other packages.';
  return otherwise ?? { blame: 'undecided', doubt: { kind: 'stated', reason } };
}
