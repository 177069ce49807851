// Adds conda's packages to all that a search can ask about releases. Questions about pip's go on to the index as before.
import { join } from 'node:path';
import { dictionary } from '../../base/collections.js';
import { hasCondaPackages, type PackageSet } from '../../baseline/package-set.js';
import { environmentFromFacts } from '../../environment/from-facts.js';
import type { Inspection } from '../../environment/inspection.js';
import { probe } from '../../environment/probe.js';
import { isFolder, WINDOWS } from '../../io/paths.js';
import { condaSubdir } from '../../packaging/conda.js';
import type { Project } from '../../project/project.js';
import { channelsOf, type CondaProgram, findCondaProgram, openCondaTool } from '../../resolver/conda/conda-job.js';
import { distName, installedRecords } from '../../resolver/conda/conda-record.js';
import type { Budget } from '../budget.js';
import { installedRelease } from '../installed-files.js';
import { inspectionWith, type ReleaseFiles, type SourceFile, sourceFilesIn } from '../releases.js';
import type { TrialContext } from '../trial-context.js';
import { isUnresolved, type Unresolved } from '../unresolved.js';
import { type CondaPlace, CondaPrefix } from './conda-prefix.js';
import { asObstacle, CondaSets } from './conda-sets.js';

/** Only where the environment is conda's and one of its programs is there. Nothing is read before the first question. */
export function withCondaReleases(
  ofIndex: ReleaseFiles,
  context: TrialContext,
  budget: Budget,
  folder: string,
): ReleaseFiles {
  const { condaPackages, prefix } = context.inspection.environment;
  const program = 'python' in condaPackages && !WINDOWS ? findCondaProgram(prefix, context.variables) : undefined;
  if (!program) return ofIndex;
  let conda: CondaReleases | undefined;
  const isIn = (packages: PackageSet): CondaReleases | undefined => (hasCondaPackages(packages) ? conda : undefined);
  const ofPip = (packages: PackageSet): PackageSet => isIn(packages)?.sets.withoutConda(packages) ?? packages;
  return {
    ...ofIndex,
    openConda: () => (conda ??= new CondaReleases(ofIndex, context, { program, budget, folder })).sets,
    get conda() {
      return conda?.sets;
    },
    placeOf: async (packages) => isIn(packages)?.placeOf(packages),
    installed: () => new Map([...ofIndex.installed()].filter(([name]) => conda?.sets.fromPip.has(name) ?? true)),
    filesOf: (packages, refetch) => ofIndex.filesOf(ofPip(packages), refetch),
    prefetch: (packages) => ofIndex.prefetch(ofPip(packages)),
    complete: (packages) => isIn(packages)?.complete(packages) ?? ofIndex.complete(packages),
    inspect: (packages, project) => isIn(packages)?.inspect(packages, project) ?? ofIndex.inspect(packages, project),
    async describe(packages) {
      const found = await (isIn(packages) ?? ofIndex).inspect(packages, context.project);
      return isUnresolved(found) ? found : found.snapshot;
    },
    between: (name, low, high) => (conda?.sets.has(name) ? conda : ofIndex).between(name, low, high),
    isGone: async (name, version) => !conda?.sets.has(name) && ofIndex.isGone(name, version),
    modulesOf: (names) => (conda ?? ofIndex).modulesOf(names),
    sourcesOf: (packages, names) => (isIn(packages) ?? ofIndex).sourcesOf(packages, names),
  };
}

class CondaReleases {
  readonly sets: CondaSets;
  private readonly prefix: CondaPrefix;

  constructor(
    private readonly ofIndex: ReleaseFiles,
    private readonly context: TrialContext,
    { program, budget, folder }: { readonly program: CondaProgram; readonly budget: Budget; readonly folder: string },
  ) {
    const { project, variables, files } = context;
    const { prefix, markers } = context.inspection.environment;
    const installed = installedRecords(prefix);
    const setup = {
      folder: join(folder, 'conda'),
      channels: channelsOf(project, installed),
      subdir: condaSubdir(markers),
      options() {
        budget.start();
        return { variables, seconds: budget.secondsLeft };
      },
    };
    const tool = openCondaTool(program, setup, { prefix, files });
    this.sets = new CondaSets(context, tool, installed);
    this.prefix = new CondaPrefix(tool, installed);
  }

  async placeOf(packages: PackageSet): Promise<CondaPlace | Unresolved> {
    const records = await this.sets.recordsOf(packages);
    return isUnresolved(records) ? records : this.prefix.become(records).catch(asObstacle);
  }

  async complete(packages: PackageSet): Promise<PackageSet | Unresolved> {
    const { sets } = this;
    // pip's packages are described beside the present distributions of conda, whose extras they may ask for.
    const ofConda = Object.entries(this.context.inspection.snapshot.packages).filter(([name]) => sets.covers(name));
    const ofPip = await this.ofIndex.complete(dictionary([...ofConda, ...Object.entries(sets.withoutConda(packages))]));
    const records = await sets.recordsOf(packages);
    if (isUnresolved(ofPip)) return ofPip;
    return isUnresolved(records) ? records : sets.withCondaOf(ofPip, sets.withRecords(packages, records));
  }

  /** Only an installed build tells which distributions it has, so the trial's environment is asked. */
  async inspect(packages: PackageSet, project: Project): Promise<Inspection | Unresolved> {
    const { inspection } = this.context;
    const ofPip = await this.ofIndex.filesOf(this.sets.withoutConda(packages));
    if (isUnresolved(ofPip)) return ofPip;
    const place = await this.placeOf(packages);
    if (isUnresolved(place)) return place;
    const variables = { ...inspection.target.variables, PYTHONPATH: undefined };
    const facts = await probe({ ...inspection.target, variables, command: [place.python] });
    const { distributions, hooks, condaPackages, python, markers } = environmentFromFacts(facts);
    const provided = Object.values(condaPackages).flatMap(({ provides = [] }) => provides);
    const ofConda = [...distributions].filter(([name]) => provided.includes(name) && !ofPip.has(name));
    const releases = new Map([
      ...ofPip,
      ...ofConda.map(([name, item]) => [name, { ...installedRelease(item), hooks }] as const),
    ]);
    const environment = { ...inspection.environment, condaPackages, python, markers };
    return inspectionWith(
      { ...this.context, project, inspection: { ...inspection, environment } },
      this.ofIndex.installed(),
      releases,
    );
  }

  async between(name: string, low: string, high: string): ReturnType<ReleaseFiles['between']> {
    const present = await this.sets.setOf(this.context.inspection.snapshot);
    return (await this.sets.between(name, [low, high], present))?.map((version) => ({ version }));
  }

  /** An error names a native library by its file or by the module around it, as with `sqlite3` for libsqlite. */
  async modulesOf(names: readonly string[]): Promise<Map<string, string[]>> {
    const { sets } = this;
    const distributionsOf = (name: string): string[] => (sets.has(name) ? sets.distributionsOf(name) : [name]);
    const found = await this.ofIndex.modulesOf(names.flatMap(distributionsOf));
    const guessed = (name: string): string[] => {
      const stem = name.replace(/^lib/, '');
      return [stem, `${stem}3`];
    };
    return new Map(
      names.map((name) => {
        const own = distributionsOf(name);
        return [name, own.length ? own.flatMap((distribution) => found.get(distribution) ?? []) : guessed(name)];
      }),
    );
  }

  async sourcesOf(packages: PackageSet, names: readonly string[]): Promise<SourceFile[]> {
    const ofPip = await this.ofIndex.sourcesOf(this.sets.withoutConda(packages), names);
    return [...ofPip, ...names.flatMap((name) => this.sourcesOfBuild(name, packages))];
  }

  /** They are read from the program's cache, where a package for any Python has no folder of one. */
  private sourcesOfBuild(name: string, packages: PackageSet): SourceFile[] {
    const { version = '', conda } = packages[name] ?? {};
    const { files = [], extractedIn } =
      this.prefix.seen.get(distName({ name, version, build: conda?.build ?? '' })) ?? {};
    const site = files.flatMap((path) => /^lib\/[^/]+\/site-packages\//.exec(path)?.[0] ?? [])[0];
    const folder = site && extractedIn && [join(extractedIn, site), join(extractedIn, 'site-packages')].find(isFolder);
    if (!site || !folder) return [];
    const own = files.filter((path) => path.startsWith(site) && !path.includes('__pycache__/'));
    return sourceFilesIn(
      folder,
      own.map((path) => path.slice(site.length)),
    );
  }
}
