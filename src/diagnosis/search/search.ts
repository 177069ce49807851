// The one loop of "run, blame, pin": explain a failure, hold its culprits back, and do what the checker still demands.
import { uniqueBy } from '../../base/collections.js';
import { differingPackages } from '../../baseline/package-set.js';
import { type Failure, failureKey, failuresOf, isSameError, isTest, signatureOf } from '../../testing/failures.js';
import type { SourceFile } from '../../trials/releases.js';
import { outcomeOf, type TestOutcome } from '../../trials/test-outcome.js';
import {
  type Scope,
  scopeOf,
  type SearchTools,
  type Setup,
  setupKey,
  type Trial,
  type Trials,
  WHOLE_COMMAND,
} from '../../trials/trial.js';
import { isUnresolved, type Unresolved } from '../../trials/unresolved.js';
import { checkVerification, closingTrial } from '../checker/check-closing.js';
import { findPair } from '../checker/check-culprit.js';
import { conclude, nextDemand } from '../checker/checker.js';
import { type Claims, type Evidence, isWhole, ranWith, type Sighting, sightingsOf } from '../checker/claims.js';
import type { Goal, Pin, Problem } from '../problem.js';
import type { Verdict } from '../verdict.js';
import { type Experiment, SearchStopped, trialOnce } from './experiment.js';
import { FreshInstalls } from './fresh-install.js';
import { Loosening } from './loosen.js';
import { Pinning } from './pinning.js';
import { filesExplain, isRemovedFromPython } from './removed-definitions.js';
import { reproduce, withContext } from './reproduce.js';
import { TakeBack } from './take-back.js';

/** A run with more separate causes than this has a deeper problem than the search can name. */
const MAX_SEARCHES = 30;
/** A test that no package cures is run up to so many more times within so long, to call a flaky one flaky. */
const RERUNS = { most: 5, seconds: 60 };

/** A failure, and the set-up with which it was last seen. */
interface OpenFailure {
  readonly failure: Failure;
  readonly setup: Setup;
}

/** `failures` are those of the present packages. With none, the search only sees the goal's closing run through. */
export function search(
  tools: SearchTools,
  problem: Problem,
  failures: readonly Failure[],
  goal: Goal = {},
): Promise<Verdict> {
  return new Search(tools, problem, goal).run(failures);
}

class Search {
  private readonly trials: Trials;
  private readonly installs: FreshInstalls;
  private readonly pinning: Pinning;
  private readonly present: Setup;
  private open: OpenFailure[] = [];
  private readonly seen = new Map<string, Failure>();
  /** The failures that no pin cures, and each search that has been made. Neither is taken up again. */
  private readonly settled = new Set<string>();
  private readonly searched = new Set<string>();
  private readonly unavailable = new Map<string, Unresolved>();
  private readonly explainedByFiles = new Map<Trial, boolean>();
  private obstacle?: Unresolved;
  private runsToCulprit?: number;

  constructor(
    private readonly tools: SearchTools,
    private readonly problem: Problem,
    private readonly goal: Goal,
  ) {
    this.trials = tools.trials;
    this.installs = new FreshInstalls(tools.releases, problem);
    this.pinning = new Pinning(
      goal.isLocked && goal.install ? goal.install : (pins) => this.installs.underPins(pins, goal.install),
    );
    this.present = { packages: problem.present, takenBack: [] };
  }

  async run(failures: readonly Failure[]): Promise<Verdict> {
    await this.pinning.add([], this.present);
    this.add(failures, this.present);
    for (;;) {
      const next = this.open.shift();
      if (next) await this.explainOrSettle(next);
      else if (!(await this.reopen()) && !(await this.meetDemand())) break;
    }
    return { ...conclude(await this.evidence()), runsToCulprit: this.runsToCulprit };
  }

  private add(failures: readonly Failure[], setup: Setup): void {
    for (const failure of failures) {
      if (!this.seen.has(failureKey(failure))) this.seen.set(failureKey(failure), failure);
    }
    const isNew = (failure: Failure): boolean =>
      !this.settled.has(failureKey(failure)) && !this.searched.has(failureKey(failure) + setupKey(setup));
    const more = this.searched.size < MAX_SEARCHES ? failures.filter(isNew) : [];
    this.open.push(...more.toSorted((a, b) => a.seconds - b.seconds).map((failure) => ({ failure, setup })));
  }

  /** The closing run opens the failures that `-x`, a file that did not load or another culprit had hidden. */
  private async reopen(): Promise<boolean> {
    const evidence = await this.evidence();
    const closing = closingTrial(evidence);
    if (!closing) return false;
    const { verification } = checkVerification(evidence);
    const lost = this.goal.pinsLostTests && verification.state === 'lost' ? verification.tests : [];
    const failures = closing.run.sessions.length || closing !== this.trials.history[0] ? failuresOf(closing.run) : [];
    this.add([...failures, ...lost], closing.setup);
    // A test that the first run never reached may fail only because of the pins.
    const ofPresent = this.trials.history.filter(ranWith(this.present));
    const unreached = this.open
      .map(({ failure }) => failure)
      .filter((failure) => !sightingsOf(failure, ofPresent).length);
    if (unreached.length) await trialOnce(this.trials, { setup: this.present, scope: this.scopeFor(unreached) });
    return this.open.length > 0;
  }

  private async meetDemand(): Promise<boolean> {
    const demand = nextDemand(await this.evidence(), this.goal);
    if (!demand) return false;
    if ('drop' in demand) {
      await this.pinning.drop(demand.drop);
      return true;
    }
    const trial = await this.trials.run(demand.trial);
    // A trial that did not get the packages which were asked for, or did not reach the test, would be demanded for ever.
    if (!isUnresolved(trial)) return this.trials.history.filter(ranWith(trial.setup)).length < MAX_SEARCHES * 3;
    const isFirstObstacle = this.obstacle === undefined;
    return this.learnFrom(trial) || isFirstObstacle;
  }

  /** Tells whether the search can go on without the release that could not be fetched. */
  private learnFrom(obstacle: Unresolved): boolean {
    const isNews = obstacle.cause === 'unavailable' && !this.unavailable.has(obstacle.name);
    if (isNews) this.unavailable.set(obstacle.name, obstacle);
    else this.obstacle = obstacle;
    return isNews;
  }

  private async explainOrSettle(item: OpenFailure): Promise<void> {
    const { failure, setup } = item;
    if (this.searched.size >= MAX_SEARCHES) return;
    this.searched.add(failureKey(failure) + setupKey(setup));
    try {
      if (await this.explain(item)) return;
      await this.settleWith(failure);
    } catch (error) {
      if (!(error instanceof SearchStopped)) throw error;
      if (error.obstacle && this.learnFrom(error.obstacle)) return void this.open.unshift(item);
      // What keeps one failure from being tried keeps those with its error too. That a test is flaky says nothing of others.
      this.settle((other) => error.obstacle !== undefined && isSameError(other.error, failure.error));
    }
    this.settled.add(failureKey(failure));
  }

  /** Tells whether pins make the failure go away. */
  private async explain({ failure, setup }: OpenFailure): Promise<boolean> {
    const { trials, problem, pinning, goal } = this;
    const start = pinning.setup;
    const takeBack = this.takeBackFrom(start);
    this.tools.releases.prefetch(takeBack.firstGuess(failure).packages);
    let experiment = await reproduce(trials, problem, failure, setup);
    if (!experiment) return false;
    // The known pins are tried before any new search.
    if (await experiment.passes(start)) return true;

    let passing = await takeBack.findPassing(experiment);
    if (!passing) {
      await this.rerun(experiment, takeBack);
      experiment = await withContext(trials, problem, experiment, takeBack, start);
      passing = experiment && (await takeBack.findPassing(experiment));
    }
    if (!experiment || !passing) return false;
    this.runsToCulprit = trials.history.length;

    const loosening = new Loosening(
      { ...this.tools, installs: this.installs, problem, goal },
      experiment,
      start,
      passing,
    );
    const pins = await loosening.pins();
    await pinning.add(pins, loosening.passing);
    const [only] = pins;
    if (only?.factor === 'package' && pins.length === 1) {
      if (await this.isExplainedByFiles(only)) goal.onRemovedDefinition?.(only);
      else await takeBack.tryAlone(experiment, only.name);
    }
    await this.tryPinsOnOthers(failure, start);
    // The installer may choose other releases under the pins than the search did.
    const { status, error } = await experiment.run(pinning.setup);
    if (status === 'failed') this.add([{ ...failure, error }], pinning.setup);
    return true;
  }

  private async rerun(experiment: Experiment, { baseline: setup, watchesInputs }: TakeBack): Promise<void> {
    const { error, trial } = await experiment.run(setup, { watchesInputs });
    const fitting = Math.floor(RERUNS.seconds / (trial?.run.seconds ?? 0));
    const count = error?.isTimeout
      ? 0
      : Math.max(trial === this.trials.history[0] ? 1 : 0, Math.min(RERUNS.most, fitting));
    for (let made = 0; made < count; made++) await experiment.run(setup, { isRepeat: true, isOptional: true });
  }

  /** Most failures of a run share a cause. One test stands for all with its error, and the closing run judges each. */
  private async tryPinsOnOthers(cured: Failure, before: Setup): Promise<void> {
    this.close((failure) => errorKey(failure) === errorKey(cured));
    const { setup } = this.pinning;
    const underPins = await this.outcomesOfOpen(setup, () => true);
    const stillFails = (failure: Failure): boolean => underPins(failure).status === 'failed';
    const passes = (failure: Failure): boolean => underPins(failure).status === 'passed';
    // A test may have passed by chance, so it must fail once more without the new pins.
    const unpinned = await this.outcomesOfOpen(before, passes);
    this.close((failure) => passes(failure) && unpinned(failure).status === 'failed');
    this.open = this.open.map(({ failure, setup: seenWith }) =>
      stillFails(failure)
        ? { failure: { ...failure, error: underPins(failure).error }, setup }
        : { failure, setup: seenWith },
    );
  }

  /** Settles the other failures that the baseline's run of the whole command has too, unless they pass when run again. */
  private async settleWith(incurable: Failure): Promise<void> {
    const { baseline } = this.takeBackFrom(this.pinning.setup);
    const whole = this.trials.history.filter(isWhole).findLast(ranWith(baseline));
    const withBaseline = (failure: Failure): TestOutcome => (whole ? outcomeOf(failure, whole) : { status: 'unknown' });
    const failsAlike = (failure: Failure): boolean => {
      const { status, error } = withBaseline(failure);
      return status === 'failed' && (!error || isSameError(error, failure.error));
    };
    const first = await this.outcomesOfOpen(baseline, failsAlike);
    const second = await this.outcomesOfOpen(baseline, failsAlike);
    this.settle(
      (failure) => failsAlike(failure) && [first, second].every((again) => again(failure).status !== 'passed'),
    );
    this.settle(
      (failure) =>
        withBaseline(failure).status !== 'passed' && errorKey(failure) === errorKey(incurable) && !failsAlike(failure),
    );
  }

  /** Runs one of the chosen open tests for each error. The function returned gives a test its stand-in's outcome. */
  private async outcomesOfOpen(
    setup: Setup,
    isChosen: (failure: Failure) => boolean,
  ): Promise<(failure: Failure) => TestOutcome> {
    const tests = uniqueBy(
      this.open.map(({ failure }) => failure).filter((item) => isTest(item) && isChosen(item)),
      errorKey,
    );
    const order = { setup, scope: this.scopeFor(tests), isOptional: true };
    const make = (): Promise<Trial | Unresolved> =>
      order.scope.selection ? this.trials.run(order) : trialOnce(this.trials, order);
    const trial = tests.length ? await make() : undefined;
    const outcomes = new Map(trial && tests.map((test) => [errorKey(test), outcomeOf(test, trial)]));
    return (failure) => outcomes.get(errorKey(failure)) ?? { status: 'unknown' };
  }

  private scopeFor(tests: readonly Failure[]): Scope {
    return this.problem.rerun === 'all' ? WHOLE_COMMAND : scopeOf(tests);
  }

  private close(isDone: (failure: Failure) => boolean): Failure[] {
    const done = new Set(this.open.filter(({ failure }) => isDone(failure)));
    this.open = this.open.filter((item) => !done.has(item));
    return [...done].map(({ failure }) => failure);
  }

  private settle(isDone: (failure: Failure) => boolean): void {
    for (const failure of this.close(isDone)) this.settled.add(failureKey(failure));
  }

  private takeBackFrom(setup: Setup): TakeBack {
    return new TakeBack(this.problem, setup, [...this.unavailable.keys()]);
  }

  private async isExplainedByFiles(pin: Pin): Promise<boolean> {
    const pair = findPair(pin, sightingsOf(pin.witness.failure, this.trials.history), this.problem);
    if (!pair) return false;
    const { good, bad } = pair;
    if (pin.version && isRemovedFromPython(bad.error?.text ?? '', pin.version)) {
      this.explainedByFiles.set(bad.trial, true);
    }
    if (!this.explainedByFiles.has(bad.trial)) {
      const names = differingPackages(good.trial.setup.packages, bad.trial.setup.packages);
      const filesOf = ({ trial }: Sighting): Promise<SourceFile[]> =>
        this.tools.releases.sourcesOf(trial.setup.packages, names);
      this.explainedByFiles.set(
        bad.trial,
        filesExplain(bad.error?.text ?? '', await filesOf(good), await filesOf(bad)),
      );
    }
    return this.explainedByFiles.get(bad.trial) === true;
  }

  private async evidence(): Promise<Evidence> {
    const { pins, setup: pinned, obstacle: installObstacle } = this.pinning;
    for (const pin of pins) await this.isExplainedByFiles(pin);
    const claims: Claims = {
      failures: [...this.seen.values()],
      pins,
      pinned,
      installObstacle,
      withoutEach: await this.pinning.withoutEach(),
      baseline: this.takeBackFrom(this.present).baseline,
      unavailable: [...this.unavailable.values()],
      explainedByFiles: new Set(
        [...this.explainedByFiles].flatMap(([trial, isExplained]) => (isExplained ? trial : [])),
      ),
      obstacle: this.obstacle,
    };
    return { problem: this.problem, claims, trials: this.trials.history };
  }
}

/** Equal for failures that look as if they had one cause. */
function errorKey({ error, id }: Failure): string {
  return error ? signatureOf(error) : id;
}
