import { join } from 'node:path';
import { UserError } from '../../base/errors.js';
import type { Environment } from '../../environment/environment.js';
import { environmentFromFacts } from '../../environment/from-facts.js';
import type { Inspection } from '../../environment/inspection.js';
import { probe } from '../../environment/probe.js';
import type { PackageInstaller } from '../../resolver/package-installer.js';
import { installedRelease, type InstalledRelease } from './installed-files.js';
import { createEnvironment } from './scratch-environment.js';

/** A release that can be swapped into a trial, and the start-up hooks of the environment that holds it. */
export interface StoredRelease extends InstalledRelease {
  readonly hooks: Environment['hooks'];
}

/** These packages could not be installed. */
export class Unavailable extends Error {
  constructor(
    readonly names: readonly string[],
    message: string,
  ) {
    super(message);
  }
}

/** Fetches releases with the real installer, each of them once, into staging environments that nothing runs in. */
export class ReleaseStore {
  private readonly releases = new Map<string, StoredRelease>();
  private readonly failures = new Map<string, string>();
  private stages = 0;

  constructor(
    private readonly inspection: Inspection,
    private readonly installer: () => PackageInstaller,
    private readonly folder: string,
  ) {}

  /** The releases for these requirements, by name. Their own requirements are not followed. */
  async fetch(requirements: ReadonlyMap<string, string>): Promise<Map<string, StoredRelease>> {
    const missing = [...requirements].filter(([, line]) => !this.releases.has(line) && !this.failures.has(line));
    if (missing.length) await this.stage(missing);
    const found = new Map<string, StoredRelease>();
    const failed: [name: string, reason: string][] = [];
    for (const [name, line] of requirements) {
      const release = this.releases.get(line);
      if (release) found.set(name, release);
      else failed.push([name, this.failures.get(line) ?? `The installer did not install ${line}.`]);
    }
    if (!failed[0]) return found;
    throw new Unavailable(
      failed.map(([name]) => name),
      failed[0][1],
    );
  }

  /** An installer gives up on all when one fails, so a batch that fails is halved until the failures are known. */
  private async stage(batch: readonly (readonly [name: string, line: string])[]): Promise<void> {
    const { environment, target } = this.inspection;
    const installer = this.installer();
    const python = await createEnvironment(environment, join(this.folder, `stage-${++this.stages}`), target);
    try {
      await installer.stage(python, new Map(batch));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      const middle = batch.length >> 1;
      if (middle) for (const half of [batch.slice(0, middle), batch.slice(middle)]) await this.stage(half);
      else for (const [, line] of batch) this.failures.set(line, error.message);
      return;
    }
    const variables = { ...target.variables, PYTHONPATH: undefined };
    const { distributions, hooks } = environmentFromFacts(await probe({ ...target, variables, command: [python] }));
    for (const [name, line] of batch) {
      const distribution = distributions.get(name);
      if (!distribution) continue;
      const release = { ...installedRelease(distribution), hooks };
      this.releases.set(line, release);
      if (!distribution.source) this.releases.set(`${name}==${distribution.version}`, release);
    }
  }
}
