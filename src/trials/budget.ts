import { secondsOf } from '../config/values.js';
import { type Unresolved, unresolved } from './unresolved.js';

/** The time that a search may take. It binds the tests, the installers and the resolvers alike. */
export class Budget {
  private deadline = Infinity;

  /** `limit` is a duration such as `20m`. */
  constructor(private readonly limit: string | undefined) {}

  /** The first run of the tests is the job's own time, so the clock starts once a failure is known. */
  start(): void {
    if (this.limit && this.deadline === Infinity) this.deadline = Date.now() + secondsOf(this.limit) * 1000;
  }

  /** Runs an action that is no part of the search. The clock then starts anew, with time for one such action more. */
  async restartAfter<T>(action: () => Promise<T>): Promise<T> {
    const started = Date.now();
    this.deadline = Number.MAX_SAFE_INTEGER;
    const result = await action();
    this.deadline = Infinity;
    this.start();
    this.deadline += Date.now() - started;
    return result;
  }

  get secondsLeft(): number {
    return Math.max(0, (this.deadline - Date.now()) / 1000);
  }

  /** A timer can fire a moment early. */
  get isSpent(): boolean {
    return this.secondsLeft < 0.05;
  }

  ranOut(when: 'spent' | 'too-little' | 'fetching' = this.isSpent ? 'spent' : 'too-little'): Unresolved {
    return unresolved({ cause: 'out-of-time', limit: this.limit ?? '', when });
  }
}
