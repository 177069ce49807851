import type { Failure } from '../../testing/failures.js';
import { outcomeOf, type TestOutcome } from '../../trials/test-outcome.js';
import {
  type Scope,
  scopeKey,
  type Setup,
  setupKey,
  type Trial,
  type TrialOrder,
  type Trials,
} from '../../trials/trial.js';
import { isUnresolved, type Unresolved } from '../../trials/unresolved.js';
import { findPair } from '../checker/check-culprit.js';
import { isFlaky, sightingsOf } from '../checker/claims.js';
import type { Pin, Problem, Witness } from '../problem.js';

/** Ends the search for one failure: a trial could not be made, or the test has turned out to be flaky. */
export class SearchStopped extends Error {
  constructor(readonly obstacle?: Unresolved) {
    super();
  }
}

/** Makes a trial, unless it has been made before. */
export async function trialOnce(trials: Trials, order: TrialOrder): Promise<Trial | Unresolved> {
  const [setup, scope] = [setupKey(order.setup), scopeKey(order.scope)];
  const isSame = (trial: Trial): boolean =>
    setupKey(trial.setup) === setup &&
    scopeKey(trial.scope) === scope &&
    (!order.watchesInputs || trial.outsideInputs !== undefined);
  return trials.history.findLast(isSame) ?? trials.run(order);
}

type Options = Pick<TrialOrder, 'isOptional' | 'watchesInputs'> & { readonly isRepeat?: boolean };

/** Runs one failure's tests with one set-up after the other. */
export class Experiment implements Witness {
  constructor(
    private readonly trials: Trials,
    readonly failure: Failure,
    readonly scope: Scope,
  ) {}

  /** An optional trial that cannot be made has no outcome. Any other one stops the search. */
  async run(setup: Setup, { isRepeat, ...options }: Options = {}): Promise<TestOutcome & { readonly trial?: Trial }> {
    const order = { setup, scope: this.scope, ...options };
    const trial = await (isRepeat ? this.trials.run(order) : trialOnce(this.trials, order));
    if (isUnresolved(trial)) {
      if (options.isOptional) return { status: 'unknown' };
      throw new SearchStopped(trial);
    }
    if (isFlaky(sightingsOf(this.failure, this.trials.history))) throw new SearchStopped();
    return { ...outcomeOf(this.failure, trial), trial };
  }

  /** Whether two of the trials so far differ only in a pin's subject, and in their outcome. */
  setsApart(pin: Pin, problem: Problem): boolean {
    return findPair(pin, sightingsOf(this.failure, this.trials.history), problem) !== undefined;
  }

  async passes(setup: Setup, options?: Options): Promise<boolean> {
    return (await this.run(setup, options)).status === 'passed';
  }
}
