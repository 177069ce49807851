// Raises one package after another until a test passes with its culprit in place. Each error can hide the next one.
import { unique, uniqueBy } from '../base/collections.js';
import { firstIndex } from '../base/halving.js';
import { Dependencies } from '../baseline/dependency-graph.js';
import { differingPackages } from '../baseline/package-set.js';
import type { Problem, Witness } from '../diagnosis/problem.js';
import type { Culprit, Verdict } from '../diagnosis/verdict.js';
import { rangeAllows } from '../packaging/range.js';
import { compareVersionTexts } from '../packaging/version.js';
import { type Failure, failureKey, failuresOf, isSameError, isSkip } from '../testing/failures.js';
import type { TestError } from '../testing/test-run.js';
import { scopeOf, type Trial, WHOLE_COMMAND } from '../trials/trial.js';
import type { RepairTools } from './repair-tools.js';
import { newerRelease } from '../project/upgrade-advice.js';
import { crossesMajorVersion } from '../project/upgrade-range.js';
import { atLowest, type Raised, type UpgradedOutcome, type UpgradedSetup, UpgradeTrials } from './upgrade-trials.js';
import { boundsOf, type Place, type Upgrade } from './upgrade.js';

export interface UpgradeCase {
  readonly problem: Problem;
  readonly verdict: Verdict;
  /** The packages that make the failing call of an error, the likeliest first, and where it is. */
  readonly locate: (error: TestError, culprit: Culprit) => Place & { readonly callers: readonly string[] };
}

/** A test that has to pass beside a culprit. The `guesses` are tried where the callers in its error do not help. */
export interface Task extends Witness {
  readonly culprit: Culprit;
  readonly guesses: readonly string[];
}

/** A trial in which the task's test has failed. */
interface Failed {
  readonly error: TestError;
  readonly setup: UpgradedSetup;
}

type Release = readonly [name: string, version: string];

/** One upgrade, with those before it and the last release that still had its error. */
interface Step {
  readonly before: readonly Upgrade[];
  readonly previous: Release;
}

type IsEnough = (tried: Release) => Promise<boolean>;

const MOST_CALLERS = 3;
const MOST_STEPS = 8;
const MOST_TASKS = 6;
const DEPRECATION = /^[\w.]*(?:Deprecat|RemovedIn|Future)\w*Warning:/;

export class UpgradeSearch {
  upgrades: readonly Upgrade[] = [];
  /** The culprits that are in place. */
  cured: readonly Culprit[] = [];
  readonly trials: UpgradeTrials;

  constructor(
    private readonly tools: RepairTools,
    private readonly given: UpgradeCase,
  ) {
    this.trials = new UpgradeTrials(tools, given.problem, given.verdict);
  }

  /** Whether the test passes in the end. The upgrades that only got it further stay either way. */
  async clear(task: Task): Promise<boolean> {
    this.cured = unique([...this.cured, task.culprit]);
    const known = atLowest(this.upgrades);
    let last: Step | undefined;
    for (let count = 0; ; count++) {
      const { status, error, setup } = await this.outcomeOf(task);
      if (status === 'passed') {
        await this.dropNeedless(task, known);
        return true;
      }
      if (!error || !setup) return false;
      const step = count < MOST_STEPS ? await this.raiseOne(task, { error, setup }) : undefined;
      if (!step) {
        if (last && (await this.mayOnlyFailSooner(task, { error, setup }, last))) this.upgrades = last.before;
        return false;
      }
      last = step;
    }
  }

  /** The test passes with the lowest releases, and has failed with these. Each package that breaks it gets a cap. */
  async cap(task: Task, installed: Raised): Promise<void> {
    for (const upgrade of this.upgrades) {
      const { name, lowest } = upgrade;
      const specifier = `>${lowest},<=${installed.get(name) ?? lowest}`;
      const versions = (await this.trials.laterVersions(name)).filter((item) => rangeAllows({ specifier }, item));
      const fails = async (index: number): Promise<boolean> =>
        (await this.outcomeOf(task, [name, versions[index] ?? ''])).status === 'failed';
      if (!versions.length || !(await fails(versions.length - 1))) continue;
      await this.put({ ...upgrade, limit: versions[await firstIndex(0, versions.length - 1, fails)] });
    }
  }

  /** What a run of the whole command has left, apart from the failures that have another blame. */
  failuresIn({ run }: Trial): Failure[] {
    const { closing } = this.given.verdict;
    const known = closing ? failuresOf(closing.run).map(failureKey) : [];
    return failuresOf(run).filter((failure) => !known.includes(failureKey(failure)));
  }

  /** One of those failures for each set of callers. */
  tasksIn(trial: Trial): Task[] {
    const { problem, locate } = this.given;
    const found = this.failuresIn(trial).flatMap((failure) => {
      const { error } = failure;
      const located = this.cured.map((culprit) => ({ culprit, callers: error ? locate(error, culprit).callers : [] }));
      const best = located.find(({ callers }) => callers.length) ?? located[0];
      return best ? { ...best, failure } : [];
    });
    return uniqueBy(found, ({ callers }) => callers.join())
      .sort((a, b) => Number(!a.callers.length) - Number(!b.callers.length))
      .slice(0, MOST_TASKS)
      .map(({ failure, culprit }) => ({
        ...{ failure, culprit, guesses: this.upgrades.map(({ name }) => name) },
        scope: problem.rerun === 'all' || failure.kind === 'command' ? WHOLE_COMMAND : scopeOf([failure]),
      }));
  }

  /** A release that can only be installed by rising further has no outcome of its own. */
  private async outcomeOf(task: Task, tried?: Release, cured = this.cured): Promise<UpgradedOutcome> {
    const setup = await this.trials.setupWith(new Map([...atLowest(this.upgrades), ...(tried ? [tried] : [])]), cured);
    return this.trials.outcomeIn(!tried || setup?.raised.get(tried[0]) === tried[1] ? setup : undefined, task);
  }

  private async raiseOne(task: Task, failed: Failed): Promise<Step | undefined> {
    const callers = this.given.locate(failed.error, task.culprit).callers.slice(0, MOST_CALLERS);
    // A release that ends the deprecation warning of an upgrade has dropped the feature, and may do so in silence.
    const isRaised = this.upgrades.some(({ name }) => name === callers[0]);
    const isOwnWarning = isRaised && DEPRECATION.test(failed.error.text) && (await this.isFromUpgrade(task, failed));
    const mayRise = (name: string): boolean => !isOwnWarning || name !== callers[0];
    const raisesAny = async (names: readonly string[], isEnough: IsEnough): Promise<Step | undefined> => {
      for (const caller of names.filter(mayRise)) {
        for (const name of await this.withCappers(caller, failed.setup)) {
          const step = await this.raise(name, task, failed, isEnough);
          if (step) return step;
        }
      }
      return undefined;
    };
    const passes: IsEnough = async (tried) => (await this.outcomeOf(task, tried)).status === 'passed';
    return (
      (await raisesAny(callers, passes)) ??
      (await raisesAny(callers.slice(0, 1), (tried) => this.getsFurther(task, failed, tried))) ??
      raisesAny(task.guesses, passes)
    );
  }

  /**
   * Another error is progress where this one comes from the culprit. Where an upgrade has brought it, a later release
   * may only break the test sooner, so the test has to pass with the culprit taken back.
   */
  private async getsFurther(task: Task, failed: Failed, tried: Release): Promise<boolean> {
    const outcome = await this.outcomeOf(task, tried);
    if (!outcome.error || isSkip(outcome) || this.isSame(task, failed, outcome)) return outcome.status === 'passed';
    if (!(await this.isFromUpgrade(task, failed))) return true;
    return (await this.outcomeOf(task, tried, this.curedBeside(task))).status === 'passed';
  }

  /** Where the very release that ends one error brings another on its own, nothing shows that the first is mended. */
  private async mayOnlyFailSooner(task: Task, failed: Failed, { previous }: Step): Promise<boolean> {
    if (!(await this.isFromUpgrade(task, failed))) return false;
    return !this.isSame(task, failed, await this.outcomeOf(task, previous, this.curedBeside(task)));
  }

  private async isFromUpgrade(task: Task, failed: Failed): Promise<boolean> {
    if (!this.upgrades.length) return false;
    return this.isSame(task, failed, await this.outcomeOf(task, undefined, this.curedBeside(task)));
  }

  /** Two packages can miss the same module, so the caller counts too. */
  private isSame({ culprit }: Task, failed: Failed, { error }: UpgradedOutcome): boolean {
    const callerIn = (raised: TestError): string | undefined => this.given.locate(raised, culprit).callers[0];
    return error !== undefined && isSameError(error, failed.error) && callerIn(error) === callerIn(failed.error);
  }

  private curedBeside({ culprit }: Task): Culprit[] {
    return this.cured.filter((other) => other !== culprit);
  }

  /** The caller itself, and then the packages whose caps keep it from its newest release. */
  private async withCappers(caller: string, { packages }: UpgradedSetup): Promise<string[]> {
    const newest = (await this.trials.laterVersions(caller)).at(-1);
    if (!newest) return [];
    const caps = new Dependencies(packages).edgesTo(caller).filter((edge) => !rangeAllows(edge, newest));
    return unique([caller, ...caps.map(({ from }) => from)]);
  }

  private async raise(
    name: string,
    task: Task,
    { error, setup }: Failed,
    isEnough: IsEnough,
  ): Promise<Step | undefined> {
    const before = this.upgrades;
    const seenWith = setup.packages[name]?.version ?? '';
    const versions = (await this.trials.laterVersions(name)).filter((item) => compareVersionTexts(item, seenWith) > 0);
    const goneWith = await lowestOf(versions, seenWith, (version) => isEnough([name, version]));
    if (!goneWith) return undefined;
    const place = this.given.locate(error, task.culprit);
    const { packages, raised } = (await this.outcomeOf(task, [name, goneWith])).setup ?? setup;
    const takesAlong = differingPackages(setup.packages, packages)
      .filter((other) => other !== name && other in packages)
      .map((other) => `${other} ${packages[other]?.version ?? ''}`);
    const cleared = { failure: { ...task.failure, error }, place, seenWith, goneWith, takesAlong };
    for (const [other, lowest] of raised) {
      const earlier = this.upgrades.find((item) => item.name === other);
      if (earlier?.lowest === lowest) continue;
      const cures = unique([...(earlier?.cures ?? []), task.culprit]);
      await this.put({
        name: other,
        lowest,
        cures,
        clears: other === name ? [...(earlier?.clears ?? []), cleared] : earlier?.clears,
      });
    }
    return { before, previous: [name, versions[versions.indexOf(goneWith) - 1] ?? seenWith] };
  }

  /** A later upgrade can bring an earlier one along, or avoid its error. That one then needs no edit. */
  private async dropNeedless(task: Task, known: Raised): Promise<void> {
    for (const { name } of this.upgrades.filter((item) => item.clears && !known.has(item.name)).slice(0, -1)) {
      const others = this.upgrades.filter((item) => item.name !== name);
      const { status, setup } = await this.trials.outcomeIn(
        await this.trials.setupWith(atLowest(others), this.cured),
        task,
      );
      if (status === 'passed' && !setup?.raised.has(name)) this.upgrades = others;
    }
  }

  private async put(upgrade: Pick<Upgrade, 'name' | 'lowest' | 'limit' | 'cures' | 'clears'>): Promise<void> {
    const { name, lowest, limit } = upgrade;
    const listed = (await this.trials.laterReleases(name)).find(({ version }) => version === lowest);
    const from = this.given.problem.present[name]?.version ?? '';
    const release = newerRelease(this.tools, name, from, { ...listed, version: lowest });
    const next = { ...upgrade, ...release, range: limit ? boundsOf(upgrade) : release.range, installed: lowest };
    const index = this.upgrades.findIndex((item) => item.name === name);
    this.upgrades = index < 0 ? [...this.upgrades, next] : this.upgrades.with(index, next);
  }
}

/** Any new major version may break the test in its own way. So the end of the present one is tried first, and the start of the next one last. */
async function lowestOf(
  versions: readonly string[],
  present: string,
  isEnough: (version: string) => Promise<boolean>,
): Promise<string | undefined> {
  const holds = (index: number): Promise<boolean> => isEnough(versions[index] ?? '');
  const next = versions.findLastIndex((version) => !crossesMajorVersion(present, version)) + 1;
  const spans = [
    [0, next - 1],
    [next, versions.length - 1],
    [next, next],
  ] as const;
  for (const [low, high] of spans) {
    if (low <= high && high < versions.length && (await holds(high))) {
      return versions[await firstIndex(low, high, holds)];
    }
  }
  return undefined;
}
