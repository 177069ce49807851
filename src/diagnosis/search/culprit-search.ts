import { uniqueBy } from '../../base/collections.js';
import { ChangeSet, type Mix } from './change-set.js';
import type { Suspects } from './suspects.js';
import { failSameWay, isInterfaceError, type TestRun } from '../runs/test-output.js';

/** Runs the command on a mix. `result` never runs it twice on the same packages, and `repeat` always runs it. */
export interface Trials {
  readonly result: (mix: Mix) => Promise<TestRun>;
  readonly repeat: (mix: Mix) => Promise<TestRun>;
}

/** A change that makes the command fail. */
export interface Culprit {
  /** Several packages, where their requirements let none of them move alone. */
  readonly names: readonly string[];
  /** The changes without which it does not fail. */
  readonly partners: readonly string[];
  /** A mix that fails, and that passes without this change. */
  readonly failing: Mix;
}

export type SearchResult =
  | { readonly kind: 'found'; readonly culprits: readonly Culprit[]; readonly passing: Mix }
  /** No mix passes. `sameWay` tells whether the baseline fails as the present packages do. */
  | { readonly kind: 'baseline-fails'; readonly sameWay: boolean; readonly run: TestRun };

export interface SearchOptions {
  /** The changes that the project asked for. Its code may well depend on them. */
  readonly requested: readonly string[];
  readonly suspects: (run: TestRun) => Suspects;
  /** What an earlier search had left to try. */
  readonly leftOver?: readonly string[];
  /** Called when the culprits are known, before they are confirmed. */
  readonly onFound?: () => void;
}

/** The same packages gave both results. */
export class Flaky extends Error {}

/** How many suspects are tried in vain, before the baseline and again after it, until halving takes over. */
const WRONG_GUESSES = 2;

/** Finds the changes that make the command fail, given that it fails with all of them. */
export class CulpritSearch {
  /** The largest mix that has passed. */
  passing?: Mix;
  /** The changes that may still be to blame. */
  left: readonly string[];

  constructor(
    private readonly changes: ChangeSet,
    private readonly trials: Trials,
    private readonly options: SearchOptions,
  ) {
    this.left = changes.candidates;
  }

  /** The mixes that stand for the baseline: with all that the project asked for, with what it added, and with nothing. */
  get baselines(): Mix[] {
    const { changes, options } = this;
    const requested = options.requested.filter((name) => changes.all.has(name));
    const mixes = [[...requested, ...changes.added], changes.added, []].map((names) => changes.closure(names));
    return uniqueBy(mixes, ({ size }) => size).filter(({ size }) => size < changes.candidates.length);
  }

  async run(): Promise<SearchResult> {
    const failure = await this.trials.result(this.changes.all);
    const strong = (run: TestRun): readonly string[] => this.options.suspects(run).strong;
    let baseline: Mix | undefined;
    const { leftOver = [] } = this.options;
    const carriesOn = leftOver.length > 0 && (await this.passes(this.changes.without(leftOver)));
    if (!carriesOn && !(await this.guess(failure, strong))) {
      const runs: TestRun[] = [];
      for (const mix of this.baselines) {
        if (await this.passes(mix)) baseline = mix;
        if (baseline) break;
        runs.push(await this.trials.result(mix));
      }
      if (!baseline) return this.compareFailures(runs, failure);
      const rest = (run: TestRun): string[] => [
        ...strong(run).slice(WRONG_GUESSES),
        ...this.options.suspects(run).weak,
      ];
      if (this.left.length > 2) await this.guess(failure, rest);
    }
    const groups = await this.isolate();
    this.options.onFound?.();
    const passing = this.changes.without(groups.flat());
    const culprits: Culprit[] = [];
    for (const group of groups) culprits.push(...(await this.confirm(group, passing, baseline)));
    return { kind: 'found', culprits: uniqueBy(culprits, ({ names }) => names.join()), passing };
  }

  /** The job's own log can look different from a trial's output, so a mismatch is checked against a trial. */
  private async compareFailures(ofBaselines: readonly TestRun[], failure: TestRun): Promise<SearchResult> {
    const matching = (run: TestRun): TestRun | undefined => ofBaselines.find((other) => failSameWay(other, run));
    const same = ofBaselines.length
      ? (matching(failure) ?? matching(await this.expect(this.changes.all, false)))
      : failure;
    return { kind: 'baseline-fails', sameWay: same !== undefined, run: same ?? ofBaselines[0] ?? failure };
  }

  private async passes(mix: Mix): Promise<boolean> {
    const { passed } = await this.trials.result(mix);
    if (passed && mix.size >= (this.passing?.size ?? 0)) {
      this.passing = mix;
      this.left = this.changes.candidates.filter((name) => !mix.has(name));
    }
    return passed;
  }

  /** Takes back one suspect after the other. One that changes the error stays out, since a second culprit may be behind it. */
  private async guess(first: TestRun, suspectsOf: (run: TestRun) => readonly string[]): Promise<boolean> {
    const tried = new Set<string>();
    const reverted: string[] = [];
    let failure = first;
    for (let wrong = 0; wrong < WRONG_GUESSES && tried.size < 3 * WRONG_GUESSES;) {
      const suspect = suspectsOf(failure).find(
        (name) => !tried.has(name) && this.left.includes(name) && !this.changes.added.includes(name),
      );
      if (suspect === undefined) break;
      tried.add(suspect);
      const mix = this.changes.without([...reverted, suspect]);
      if (await this.passes(mix)) return true;
      const run = await this.trials.result(mix);
      if (failSameWay(run, failure)) wrong++;
      else reverted.push(suspect);
      failure = run;
    }
    return false;
  }

  /** Adds changes to the passing mix by halves, and sets aside each that makes it fail, until all the rest passes. */
  private async isolate(): Promise<string[][]> {
    const { changes } = this;
    let good = this.passing ?? new Set<string>();
    // A flaky command would send the halving astray, so it is cheaper to find out now.
    if (this.left.length > 4) await this.expect(changes.all, false);
    const blamed: string[][] = [];
    for (let rest = changes.all; !(await this.passes(rest)); rest = changes.without(blamed.flat())) {
      const found = await this.firstFailing(good, rest);
      blamed.push(found.group);
      good = found.good;
    }
    this.left = blamed.flat();
    return blamed;
  }

  /** Between a mix that passes and a larger one that fails: the first step that fails, and the mix before it. */
  private async firstFailing(good: Mix, bad: Mix): Promise<{ group: string[]; good: Mix }> {
    const steps = this.stepsBetween(good, bad);
    const upTo = (count: number): Mix => new Set([...good, ...steps.slice(0, count).flat()]);
    let [passing, failing] = [0, steps.length];
    while (failing - passing > 1) {
      const middle = (passing + failing) >> 1;
      if (await this.passes(upTo(middle))) passing = middle;
      else failing = middle;
    }
    const group = steps[passing];
    if (!group) throw new Flaky();
    return { group, good: upTo(passing) };
  }

  /** What another change needs comes before it, so that each step adds as little as it can. */
  private stepsBetween(good: Mix, bad: Mix): string[][] {
    const missing = [...bad].filter((name) => !good.has(name));
    const sizes = new Map(missing.map((name) => [name, this.changes.closure([...good, name]).size]));
    const placed = new Set(good);
    const steps: string[][] = [];
    for (const name of missing.sort((a, b) => (sizes.get(a) ?? 0) - (sizes.get(b) ?? 0))) {
      if (placed.has(name)) continue;
      const step = [...this.changes.closure([...placed, name])].filter((other) => !placed.has(other)).sort();
      steps.push(step);
      for (const other of step) placed.add(other);
    }
    return steps;
  }

  /**
   * Repeats runs until chance is no explanation. An error that a changed interface causes, and that points at the
   * culprit, needs little of that. Any other failure might be a flaky test.
   */
  private async confirm(group: string[], passing: Mix, baseline: Mix | undefined): Promise<Culprit[]> {
    const failing = this.changes.closure([...passing, ...group]);
    const failure = await this.expect(failing, false);
    const together = await this.findPartners(group, failing, baseline);
    const { strong } = this.options.suspects(failure);
    const isEvident = together.length === 1 && isInterfaceError(failure) && group.some((name) => strong.includes(name));
    if (!isEvident) {
      for (const mix of [passing, passing, failing, passing]) await this.expect(mix, mix === passing);
    }
    const members = together.flat();
    return together.map((names) => ({
      names,
      partners: members.filter((name) => !names.includes(name)),
      failing:
        names === group ? failing : this.changes.closure([...(baseline ?? this.baselineWithout(group)), ...members]),
    }));
  }

  private baselineWithout(group: readonly string[]): Mix {
    return this.baselines.find((mix) => !group.some((name) => mix.has(name))) ?? new Set();
  }

  /** Where the culprit passes on top of the baseline, it needs other changes to fail. Returns it together with those. */
  private async findPartners(
    group: string[],
    failing: Mix,
    baseline = this.baselineWithout(group),
  ): Promise<string[][]> {
    const together = [group];
    const soFar = (): Mix => this.changes.closure([...baseline, ...together.flat()]);
    let bad = failing;
    // With nothing else to leave out, this run serves as one more repetition.
    if (soFar().size === failing.size) await this.expect(failing, false);
    while ((await this.trials.result(soFar())).passed) {
      const found = await this.firstFailing(soFar(), bad);
      together.push(found.group);
      bad = new Set([...found.good, ...found.group]);
    }
    this.left = together.flat();
    return together;
  }

  private async expect(mix: Mix, passes: boolean): Promise<TestRun> {
    const run = await this.trials.repeat(mix);
    if (run.passed !== passes) throw new Flaky();
    return run;
  }
}
