// Sets of packages that have conda's own, with their builds, in place of the distributions that those install.
import { basename } from 'node:path';
import { dictionary } from '../../base/collections.js';
import { UserError } from '../../base/errors.js';
import { condaOwners } from '../../baseline/conda-owners.js';
import type { PackageSet, Release } from '../../baseline/package-set.js';
import type { Snapshot } from '../../baseline/snapshot-schema.js';
import { condaRequirement, exactSpec } from '../../packaging/conda.js';
import { requestedSpecs } from '../../resolver/conda/conda-job.js';
import type { CondaRecord, InstalledRecord } from '../../resolver/conda/conda-record.js';
import type { CondaRequest, CondaTool } from '../../resolver/conda/conda-tool.js';
import { isOutage } from '../../resolver/outage.js';
import type { TrialContext } from '../trial-context.js';
import { isUnresolved, type Unresolved, unresolved } from '../unresolved.js';
import { CondaLibrary, type WantedBuild } from './conda-library.js';
import { type CondaChange, freshQuestion, nearbyQuestions } from './conda-questions.js';

export class CondaSets {
  /** The distributions that pip has installed, and the conda packages that those replace or share a name with. */
  readonly fromPip: ReadonlySet<string>;
  private readonly staying: readonly CondaRecord[];
  private readonly library: CondaLibrary;
  /** The packages that have been conda's in any set so far, and the distributions that they install. */
  private readonly names = new Set<string>();
  private readonly provided = new Map<string, string>();
  private readonly requested: ReadonlyMap<string, string>;
  private readonly solutions = new Map<string, Promise<CondaRecord[] | Unresolved>>();
  /** Why the channels could not be read. */
  private trouble?: Unresolved;

  constructor(
    private readonly context: TrialContext,
    private readonly tool: CondaTool,
    private readonly installed: readonly InstalledRecord[],
  ) {
    const { distributions, condaPackages, prefix } = context.inspection.environment;
    const owned = new Set(
      installed.flatMap(({ files }) => files.flatMap((path) => /[^/]+\.(?:dist|egg)-info/.exec(path)?.[0] ?? [])),
    );
    const others = [...distributions.values()].filter(({ metadataPath }) => !owned.has(basename(metadataPath)));
    this.fromPip = new Set(others.map(({ name }) => name));
    this.staying = installed.filter(({ name }) =>
      [name, ...(condaPackages[name]?.provides ?? [])].some((other) => this.fromPip.has(other)),
    );
    this.requested = requestedSpecs(prefix);
    this.library = new CondaLibrary(tool.list);
    this.library.add(installed);
  }

  /** Whether a name is that of a conda package in the sets, or that of a distribution which one of those installs. */
  readonly covers = (name: string): boolean => this.names.has(name) || this.provided.has(name);
  readonly has = (name: string): boolean => this.names.has(name);

  distributionsOf(name: string): string[] {
    return [...this.provided].flatMap(([distribution, owner]) => (owner === name ? distribution : []));
  }

  /** A snapshot as such a set. A build that no channel has any more is in it without its requirements. */
  async setOf({ packages, condaPackages }: Pick<Snapshot, 'packages' | 'condaPackages'>): Promise<PackageSet> {
    const own = Object.entries(condaPackages).filter(([name]) => !this.stays(name));
    for (const [distribution, { name }] of condaOwners(dictionary(own))) this.provided.set(distribution, name);
    // A baseline of format 1 or 2 has no builds.
    const buildOf = (name: string, version: string): string | undefined =>
      this.installed.find((record) => record.name === name && record.version === version)?.build;
    const wanted = own.map(([name, entry]) => ({ ...entry, name, build: entry.build ?? buildOf(name, entry.version) }));
    const versions = dictionary(own.map(([name, { version }]) => [name, { version }]));
    await this.learn(wanted);
    const entries = wanted.map((item): [string, Release] => {
      const record = this.library.find(item, versions) ?? { ...item, depends: [], constrains: [] };
      return [item.name, { ...this.toRelease(record), declared: item.declared }];
    });
    return this.merge(packages, entries);
  }

  /** The same set with these builds in place of its conda packages. */
  withRecords(packages: PackageSet, records: readonly CondaRecord[]): PackageSet {
    this.library.add(records);
    const own = records.filter(({ name }) => !this.stays(name));
    return this.merge(
      packages,
      own.map((record) => [record.name, { ...this.toRelease(record), declared: packages[record.name]?.declared }]),
    );
  }

  /** The packages from an index of one set, with the conda packages of another. */
  withCondaOf(packages: PackageSet, other: PackageSet): PackageSet {
    return this.merge(
      packages,
      Object.entries(other).filter(([, { conda }]) => conda),
    );
  }

  withoutConda(packages: PackageSet): PackageSet {
    return dictionary(Object.entries(packages).filter(([name]) => !this.covers(name)));
  }

  /** The builds that a trial with this set has. A conda package that has only a version gets the one that fits best. */
  async recordsOf(packages: PackageSet): Promise<CondaRecord[] | Unresolved> {
    const own = Object.entries(packages).filter(([name]) => this.has(name));
    const wanted = own.map(([name, { version, conda }]) => ({ name, version, build: conda?.build }));
    const records = await this.findAll(wanted, packages);
    return isUnresolved(records) ? records : [...records, ...this.staying];
  }

  async between(name: string, range: readonly [string, string], others: PackageSet): Promise<string[] | undefined> {
    await this.learn([{ name }]);
    return this.trouble ? undefined : this.library.between(name, range, others);
  }

  /** The set in which as few other packages have moved as the change allows. */
  async solveNearby(packages: PackageSet, change: CondaChange): Promise<PackageSet | Unresolved> {
    const [first, ...wider] = nearbyQuestions(packages, this.requested, change);
    let records = first ? await this.solve(first) : [];
    for (const question of wider) {
      if (isUnresolved(records) && records.cause === 'conflict') records = await this.solve(question);
    }
    return isUnresolved(records) ? records : this.withRecords(packages, records);
  }

  /** What the job's next install gives under the change. A lock keeps all that it can, and otherwise the solver starts afresh. */
  async solveAsJob(packages: PackageSet, change: CondaChange): Promise<PackageSet | Unresolved> {
    const isLocked = this.context.project.locks.some(({ pins }) => pins.some(({ conda }) => conda));
    if (isLocked || !this.requested.size) return this.solveNearby(packages, change);
    const records = await this.solve(freshQuestion(this.requested, change));
    return isUnresolved(records) ? records : this.withRecords(packages, records);
  }

  private solve(question: CondaRequest): Promise<CondaRecord[] | Unresolved> {
    const key = JSON.stringify(question);
    const solution = this.solutions.get(key) ?? this.askSolver(question).catch(asObstacle);
    this.solutions.set(key, solution);
    return solution;
  }

  private async askSolver(question: CondaRequest): Promise<CondaRecord[] | Unresolved> {
    const solution = await this.tool.solve(question);
    if ('conflict' in solution) return unresolved({ cause: 'conflict', detail: solution.conflict });
    return this.findAll(solution.builds.filter(({ name }) => !this.stays(name)));
  }

  private async findAll(wanted: readonly WantedBuild[], others?: PackageSet): Promise<CondaRecord[] | Unresolved> {
    await this.learn(wanted);
    const records = wanted.map((item) => this.library.find(item, others));
    const gone = wanted[records.indexOf(undefined)];
    if (!gone) return records.flatMap((record) => record ?? []);
    const version = exactSpec('', gone).replace(/^=+/, '').replace('=', ', build ');
    return this.trouble ?? unresolved({ cause: 'unavailable', name: gone.name, version, why: 'deleted' });
  }

  private async learn(wanted: readonly WantedBuild[]): Promise<void> {
    this.trouble ??= await this.library.learn(wanted).then(() => undefined, asObstacle);
  }

  private stays(name: string): boolean {
    return this.fromPip.has(name) || this.staying.some((record) => record.name === name);
  }

  /** A virtual package such as `__glibc` describes the machine, which no trial changes. */
  private toRelease(record: Pick<CondaRecord, 'version' | 'depends' | 'constrains'> & { build?: string }): Release {
    const { version, build, constrains } = record;
    const depends = record.depends.filter(
      (spec) => !spec.startsWith('__') && !this.stays(condaRequirement(spec)?.name ?? ''),
    );
    return { version, conda: { build, depends, constrains } };
  }

  private merge(packages: PackageSet, ofConda: readonly (readonly [string, Release])[]): PackageSet {
    for (const [name] of ofConda) this.names.add(name);
    return dictionary([...Object.entries(this.withoutConda(packages)), ...ofConda]);
  }
}

export function asObstacle(error: unknown): Unresolved {
  if (!(error instanceof UserError)) throw error;
  const isDown =
    isOutage(error.message) ||
    /Download error|Subdir \S+ not loaded|CondaHTTPError|Could(?: not|n't) (?:connect|resolve)/i.test(error.message);
  return unresolved({ cause: isDown ? 'outage' : 'set-up', detail: error.message });
}
