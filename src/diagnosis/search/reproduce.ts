// Finds the least that must run for a failure to show, and for the test to pass where it can.
import { type Failure, isSameError } from '../../testing/failures.js';
import { type Scope, scopeKey, scopeOf, type Setup, type Trials, WHOLE_COMMAND } from '../../trials/trial.js';
import type { Problem, Witness } from '../problem.js';
import { Experiment } from './experiment.js';

/** A test that passes alone is tried this often, since it is cheaper to show it flaky than to run more tests. */
const ATTEMPTS_ALONE = 3;

/** The failed test alone, then its file, then the test inside the whole command, and then everything. */
function scopesFor(failure: Failure, { rerun }: Problem): Scope[] {
  if (failure.kind === 'command' || rerun === 'all') return [WHOLE_COMMAND];
  const alone = scopeOf([failure]);
  const inCommand = alone.launch ? [{ selection: alone.selection }] : [];
  return [alone, scopeOf([failure], true), ...inCommand, WHOLE_COMMAND];
}

/** `setup` is the one with which it failed. Undefined where no trial runs that test. */
export async function reproduce(
  trials: Trials,
  problem: Problem,
  failure: Failure,
  setup: Setup,
): Promise<Experiment | undefined> {
  let failsOtherwise: Experiment | undefined;
  let hasPassed = false;
  for (const [index, scope] of scopesFor(failure, problem).entries()) {
    // What a script does around the tests can explain another error, but hardly a pass.
    if (hasPassed && index > 1 && scope.selection) continue;
    const experiment = new Experiment(trials, failure, scope);
    // The run that showed the failure was whole, so only a second one says something new.
    const { status, error } = await experiment.run(setup, { isRepeat: index > 0 && !scope.selection });
    if (status === 'failed' && (!failure.error || isSameError(failure.error, error))) return experiment;
    if (status === 'failed') failsOtherwise ??= experiment;
    if (status !== 'passed') continue;
    for (let attempt = 1; attempt < ATTEMPTS_ALONE && !index; attempt++) {
      await experiment.run(setup, { isRepeat: true });
    }
    hasPassed = true;
  }
  return failsOtherwise;
}

/**
 * A test that fails alone with the baseline may only lack its context: an earlier test, or an earlier step of the
 * command. Returns the narrowest scope in which it passes with the baseline and fails without, if there is one.
 */
export async function withContext(
  trials: Trials,
  problem: Problem,
  { failure, scope: tooNarrow }: Witness,
  { baseline, watchesInputs }: { readonly baseline: Setup; readonly watchesInputs: boolean },
  failing: Setup,
): Promise<Experiment | undefined> {
  if (!(await new Experiment(trials, failure, WHOLE_COMMAND).passes(baseline, { watchesInputs }))) return undefined;
  const scopes = scopesFor(failure, problem);
  for (const scope of scopes.slice(scopes.findIndex((other) => scopeKey(other) === scopeKey(tooNarrow)) + 1)) {
    const experiment = new Experiment(trials, failure, scope);
    // In this order, a scope that only lives on what the last run has left does not pass for the right one.
    if ((await experiment.passes(baseline)) && (await experiment.run(failing)).status === 'failed') return experiment;
  }
  return undefined;
}
