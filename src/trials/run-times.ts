import type { TestRun } from '../testing/test-run.js';

/** How long runs of each scope have taken, and what follows from that for the next one. */
export class RunTimes {
  private readonly passing = new Map<string, number>();
  private readonly failing = new Map<string, number>();
  private hasHung = false;

  /** `mostSeconds` is the user's limit for any run. */
  constructor(private readonly mostSeconds: number) {}

  record(scope: string, { passed, abnormalEnd, seconds }: TestRun): void {
    if (abnormalEnd === 'hang') this.hasHung = true;
    else (passed ? this.passing : this.failing).set(scope, seconds);
  }

  /** Once a process has not exited in the usual time, the next one is not waited for as long. */
  get exitSeconds(): number | undefined {
    return this.hasHung ? 3 : undefined;
  }

  /** A run that failed may have stopped early, so it tells only the least that the next one can take. */
  estimate(scope: string): number {
    return this.passing.get(scope) ?? this.failing.get(scope) ?? 0;
  }

  /** A run that takes far longer than one that passed hangs. Once hangs are what is searched for, less is allowed. */
  limitFor(scope: string): number {
    const passing = this.passing.get(scope) ?? Infinity;
    return Math.min(this.mostSeconds, this.hasHung ? 10 + 3 * passing : 60 + 5 * passing);
  }
}
