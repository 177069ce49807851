// Finds changes whose undoing makes a failure go away. It mixes only the baseline's releases and the failing ones.
import { unique } from '../../base/collections.js';
import { fewestNeeded } from '../../base/halving.js';
import { dependencyGraph, reachable } from '../../baseline/dependency-graph.js';
import { unmetRequirements } from '../../baseline/package-set.js';
import { type Failure, isSameError, isTest } from '../../testing/failures.js';
import type { TestError } from '../../testing/test-run.js';
import type { TestOutcome } from '../../trials/test-outcome.js';
import { type Change, changeKey, type Setup, setupKey, type Trial } from '../../trials/trial.js';
import type { Problem } from '../problem.js';
import { type AppliedChanges, type ChangeSet, changesTo } from './change-set.js';
import type { Experiment } from './experiment.js';
import { packagesOfModules, rankSuspects, type Suspects } from './suspects.js';

/** How many suspects are tried on their own before larger groups are. */
const GUESSES = 2;
/** A suspect with up to so many others goes on to be loosened as it is. A larger group is narrowed first. */
const LARGEST_FAMILY = 8;

const asChange = (name: string): Change => ({ factor: 'package', name });
const packageNames = (changes: readonly Change[]): string[] =>
  changes.flatMap(({ factor, name }) => (factor === 'package' ? name : []));

export class TakeBack {
  private readonly changes: ChangeSet;
  /** Every change that `start` still has, apart from damage. */
  private readonly all: readonly Change[];

  constructor(
    private readonly problem: Problem,
    private readonly start: Setup,
    unavailable: readonly string[],
  ) {
    this.changes = changesTo(problem, start.packages, unavailable);
    const undone = start.takenBack.map(changeKey);
    const others = problem.reversible.filter((item) => item.factor !== 'damage' && !undone.includes(changeKey(item)));
    this.all = [...this.changes.candidates.map(asChange), ...others];
  }

  /** The set-up with every change undone that can be. */
  get baseline(): Setup {
    return this.without(this.all);
  }

  /** Where nothing has changed, no other packages can have shaped what a test uses. */
  get watchesInputs(): boolean {
    return setupKey(this.baseline) !== setupKey({ packages: this.problem.present, takenBack: [] });
  }

  /** The set-up of the first guess, so that its releases can be fetched while the failure is reproduced. */
  firstGuess(failure: Failure): Setup {
    return this.without(this.suspects(failure, failure.error).strong.slice(0, 1).map(asChange));
  }

  /** A set-up with which the test passes, close to `start`. Undefined where it fails with the baseline too. */
  async findPassing(experiment: Experiment): Promise<Setup | undefined> {
    const { error, trial } = await experiment.run(this.start);
    const imported = this.importedIn(trial);
    const fresh = await this.withoutDamage(experiment, trial);
    if (fresh) return fresh;

    const { strong, weak } = this.suspects(experiment.failure, error);
    const isImported = (name: string): boolean => imported?.includes(name) ?? true;
    const likeliest = unique([...strong.filter(isImported), ...strong]);
    const order = unique([...likeliest, ...weak, ...this.changes.candidates]).map(asChange);
    const others = this.all.filter(({ factor }) => factor !== 'package');
    const among = (names: readonly string[]): Change[] => order.filter(({ name }) => names.includes(name));

    const leftOver = among(this.problem.leftOver ?? []);
    if (leftOver.length && (await this.passesWithout(experiment, leftOver))) return this.narrow(experiment, leftOver);
    for (const name of likeliest.slice(0, GUESSES)) {
      const family = await this.guess(experiment, name, error);
      if (family) {
        return family.length > LARGEST_FAMILY ? this.narrow(experiment, among(family)) : this.without(among(family));
      }
    }
    const onEarlierPython = await this.withEarlierPython(experiment);
    if (onEarlierPython) return onEarlierPython;
    const unrequested = this.changes.candidates.filter((name) => !this.requested().has(name));
    for (const group of [among(imported ?? []), [...among(unrequested), ...others], [...order, ...others]]) {
      if (group.length && (await this.passesWithout(experiment, group))) return this.narrow(experiment, group);
    }
    return undefined;
  }

  /**
   * Tries a culprit without the other changes that the test imports. Where that passes, it needs one of them to fail,
   * and further trials show which. The checker reads the answer from the trials.
   */
  async tryAlone(experiment: Experiment, culprit: string): Promise<void> {
    const needed = this.changes.closure([culprit]);
    const { trial, error } = await experiment.run(this.start);
    // Where the error points to the culprit, a partner would add little, and would take the download of many releases.
    if (this.suspects(experiment.failure, error).strong[0] === culprit) return;
    const others = (this.importedIn(trial) ?? this.changes.candidates).filter((name) => !needed.has(name));
    const passes = (names: readonly string[]): Promise<boolean> =>
      experiment.passes(this.without(names.map(asChange)), { isOptional: true });
    if (others.length && (await passes(others))) await fewestNeeded(others, passes);
  }

  private without(changes: readonly Change[]): Setup {
    const names = packageNames(changes);
    const packages = names.length ? this.changes.packages(this.changes.without(names)) : this.start.packages;
    return { packages, takenBack: [...this.start.takenBack, ...changes.filter(({ factor }) => factor !== 'package')] };
  }

  /** A trial with the baseline may end as the proof that no package is the cause, so it watches what else the test uses. */
  private passesWithout(experiment: Experiment, changes: readonly Change[]): Promise<boolean> {
    return this.runWithout(experiment, changes).then(({ status }) => status === 'passed');
  }

  private runWithout(experiment: Experiment, changes: readonly Change[]): Promise<TestOutcome> {
    const setup = this.without(changes);
    return experiment.run(setup, { watchesInputs: this.watchesInputs && setupKey(setup) === setupKey(this.baseline) });
  }

  private async narrow(experiment: Experiment, group: readonly Change[]): Promise<Setup> {
    return this.without(await fewestNeeded(group, (some) => this.passesWithout(experiment, some)));
  }

  /** An old release often breaks with the new ones of its own dependencies, so after another error they go back with it. */
  private async guess(experiment: Experiment, name: string, failedWith?: TestError): Promise<string[] | undefined> {
    const { status, error } = await this.runWithout(experiment, [asChange(name)]);
    if (status === 'passed') return [name];
    if (isSameError(error, failedWith)) return undefined;
    const applied = this.changes.without([name]);
    const [next] = this.suspects(experiment.failure, error).strong.filter((other) => applied.has(other));
    const roots = [...this.changes.candidates.filter((other) => !applied.has(other)), ...(next ? [next] : [])];
    const family = [...reachable(dependencyGraph(this.problem.baseline), roots).keys(), ...roots];
    const changed = unique(family).filter((member) => this.changes.all.has(member));
    return (await this.passesWithout(experiment, changed.map(asChange))) ? changed : undefined;
  }

  /** Python comes before the packages in groups, since their old releases often cannot be had for a new one. */
  private async withEarlierPython(experiment: Experiment): Promise<Setup | undefined> {
    const python = this.all.filter(({ factor }) => factor === 'interpreter');
    const { status, trial } = python.length ? await experiment.run(this.without(python), { isOptional: true }) : {};
    if (status !== 'passed') return undefined;
    // That trial had other releases of what the earlier Python does not support, and one of those may be the culprit.
    const replaced = (trial?.substitutes ?? []).flatMap(([name]) => (this.changes.all.has(name) ? asChange(name) : []));
    const isReplacedAtFault =
      replaced.length > 0 && (await experiment.passes(this.without(replaced), { isOptional: true }));
    return isReplacedAtFault ? this.narrow(experiment, replaced) : this.without(python);
  }

  private async withoutDamage(experiment: Experiment, trial: Trial | undefined): Promise<Setup | undefined> {
    const { problem, start, changes } = this;
    const imported = packagesOfModules(trial?.run.processes.flatMap(({ imports }) => imports) ?? [], problem.modules);
    const mayMatter = (name: string): boolean => imported.includes(name) || changes.causesOf(name).length > 0;
    const damaged = problem.reversible.filter(({ factor, name }) => factor === 'damage' && mayMatter(name));
    if (!damaged.length || start.takenBack.some(({ factor }) => factor === 'damage')) return undefined;
    return (await experiment.passes(this.without(damaged), { isOptional: true })) ? this.without(damaged) : undefined;
  }

  /** What the project asked for, and what the dependencies that it has added cannot do without. */
  private requested(): AppliedChanges {
    const neededByKept = unmetRequirements(this.baseline.packages).filter(({ from }) =>
      this.problem.kept.includes(from),
    );
    const names = [...this.problem.requested, ...neededByKept.map(({ name }) => name)];
    return this.changes.closure(names.filter((name) => this.changes.all.has(name)));
  }

  /** That the command names pytest says nothing about one of its tests. */
  private suspects(failure: Failure, error: TestError | undefined): Suspects {
    const command = isTest(failure) ? '' : this.problem.command;
    return rankSuspects(error, { ...this.problem, changes: this.changes, command });
  }

  private importedIn(trial: Trial | undefined): string[] | undefined {
    const modules = trial?.run.processes.flatMap(({ imports }) => imports) ?? [];
    const packages = packagesOfModules(modules, this.problem.modules);
    return modules.length ? unique(packages.flatMap((name) => this.changes.causesOf(name))) : undefined;
  }
}
