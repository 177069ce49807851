import { join } from 'node:path';
import { UserError } from '../base/errors.js';
import type { Environment } from '../environment/environment.js';
import { environmentFromFacts } from '../environment/from-facts.js';
import { probe } from '../environment/probe.js';
import type { InterpreterTarget } from '../environment/target.js';
import type { PackageInstaller } from '../resolver/package-installer.js';
import { installedRelease, type InstalledRelease } from './installed-files.js';
import { createEnvironment } from './scratch-environment.js';
import { isUnresolved, type Unresolved, unresolved } from './unresolved.js';

/** A release that can be swapped into a trial, and the start-up hooks of the environment that holds it. */
export interface StoredRelease extends InstalledRelease {
  readonly hooks: Environment['hooks'];
}

type Wanted = readonly [name: string, requirement: string];
type Fetched = StoredRelease | Unresolved;

export interface StoreOptions {
  /** The interpreter that the releases are for, and how to start it. */
  readonly python: Pick<Environment, 'executable'>;
  readonly target: InterpreterTarget;
  readonly folder: string;
  readonly installer: () => PackageInstaller;
  /** Says why the installer could not fetch a release. `message` is its own account. */
  readonly explain: (wanted: Wanted, message: string) => Promise<Unresolved>;
}

/** Fetches releases with the real installer, each of them once, into staging environments that nothing runs in. */
export class ReleaseStore {
  private readonly fetched = new Map<string, Promise<Fetched>>();
  private outage?: Unresolved;
  private stages = 0;

  constructor(private readonly options: StoreOptions) {}

  /** The releases for these requirements, by name. Their own requirements are not followed. */
  async fetch(requirements: ReadonlyMap<string, string>): Promise<Map<string, StoredRelease> | Unresolved> {
    const missing = [...requirements].filter(([, line]) => !this.fetched.has(line));
    const batch = missing.length ? this.stage(missing) : undefined;
    for (const [index, [name, line]] of missing.entries()) {
      if (batch) {
        this.fetched.set(
          line,
          batch.then((all) => all[index] ?? notInstalled(name)),
        );
      }
    }
    const found = new Map<string, StoredRelease>();
    const results = await Promise.all([...requirements.values()].flatMap((line) => this.fetched.get(line) ?? []));
    for (const result of results) {
      if (isUnresolved(result)) return result;
      found.set(result.distribution.name, result);
    }
    return found;
  }

  /** Waits until no installer is running. */
  async settle(): Promise<void> {
    await Promise.allSettled(this.fetched.values());
  }

  /** An installer gives up on all when one fails, so a batch that fails is halved until the failures are known. */
  private async stage(batch: readonly Wanted[]): Promise<Fetched[]> {
    const [first] = batch;
    const { outage } = this;
    if (!first || outage) return batch.flatMap(() => outage ?? []);
    const { python: interpreter, target } = this.options;
    let python: string;
    let installer: PackageInstaller;
    try {
      installer = this.options.installer();
      python = await createEnvironment(interpreter, join(this.options.folder, `stage-${++this.stages}`), target);
    } catch (error) {
      // The build fails either way, so a missing installer must not cost the user the report.
      if (!(error instanceof UserError)) throw error;
      return batch.map(() => unresolved({ cause: 'set-up', detail: error.message }));
    }
    try {
      await installer.stage(python, new Map(batch));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      const failure = await this.options.explain(first, error.message);
      if (failure.cause !== 'unavailable') this.outage = failure;
      if (this.outage || batch.length === 1) return batch.map(() => failure);
      const middle = batch.length >> 1;
      return [...(await this.stage(batch.slice(0, middle))), ...(await this.stage(batch.slice(middle)))];
    }
    const variables = { ...target.variables, PYTHONPATH: undefined };
    const { distributions, hooks } = environmentFromFacts(await probe({ ...target, variables, command: [python] }));
    return batch.map(([name]) => {
      const distribution = distributions.get(name);
      if (!distribution) return notInstalled(name);
      const release = { ...installedRelease(distribution), hooks };
      const exact = `${name}==${distribution.version}`;
      if (!distribution.source && !this.fetched.has(exact)) this.fetched.set(exact, Promise.resolve(release));
      return release;
    });
  }
}

function notInstalled(name: string): Unresolved {
  return unresolved({ cause: 'unavailable', name, why: 'does-not-install' });
}
