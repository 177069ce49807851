import { join } from 'node:path';
import type { Package, Snapshot } from '../../baseline/snapshot-schema.js';
import type { Uses } from '../../config/context.js';
import { secondsOf } from '../../config/values.js';
import type { Environment } from '../../environment/environment.js';
import type { Inspection } from '../../environment/inspection.js';
import { toSnapshot } from '../../environment/to-snapshot.js';
import { realPath } from '../../io/paths.js';
import { withScratchFolder } from '../../io/scratch-folder.js';
import { parseRequirement } from '../../packaging/requirement.js';
import type { ProjectFiles } from '../../project/project-files.js';
import type { Project } from '../../project/project.js';
import { requirementFor } from '../../resolver/package-installer.js';
import { installerFor } from '../../resolver/project-installer.js';
import { installedRelease } from './installed-files.js';
import { ReleaseStore, type StoredRelease, Unavailable } from './release-store.js';
import { createEnvironment } from './scratch-environment.js';
import type { TestRun } from '../runs/test-output.js';
import { type TestRunner, Undecided } from '../runs/test-runner.js';
import { TrialEnvironment } from './trial-environment.js';

/** What a diagnosis needs of the run and the project. */
export interface WorkbenchContext extends Uses<
  'projectFolder' | 'repositoryFolder' | 'variables' | 'log' | 'now',
  'timeout' | 'build-sdists'
> {
  /** How long the whole diagnosis may take, such as `20m`. */
  readonly budget: string | undefined;
  /** A run that takes longer than this counts as a failure. */
  readonly runSeconds?: number;
  readonly files: ProjectFiles;
  readonly project: Project;
  readonly inspection: Inspection;
  readonly baseline?: Snapshot;
}

/** The packages of one trial, by name. Only the version and the source of each entry decide what is installed. */
export type Packages = Snapshot['packages'];

/** What tells one release of a package from another. */
export function releaseKey({ own, version, source }: Package): string {
  return own ? 'own' : [version, source?.type, source?.commit].filter(Boolean).join(' ');
}

/** Runs the test command with any set of packages, in a scratch folder and within the time budget. */
export class Workbench {
  private readonly store: ReleaseStore;
  private readonly deadline: number;
  private readonly results = new Map<string, TestRun>();
  private installedReleases?: Map<string, StoredRelease>;
  private trial?: TrialEnvironment;

  constructor(
    readonly context: WorkbenchContext,
    readonly runner: TestRunner,
    readonly folder: string,
  ) {
    this.deadline = Date.now() + (context.budget ? secondsOf(context.budget) * 1000 : Infinity);
    this.store = new ReleaseStore(context.inspection, () => installerFor(context, context, folder, 'uv'), folder);
  }

  /** The packages of the inspected environment. */
  get present(): Packages {
    return this.context.inspection.snapshot.packages;
  }

  /** Whether a run has started the trial's Python. If none has, the command found its way to another. */
  get wasUsed(): boolean {
    return this.trial?.wasUsed ?? false;
  }

  /** What is left of the budget. Throws once nothing is. */
  secondsLeft(): number {
    const seconds = (this.deadline - Date.now()) / 1000;
    // A timer can fire a moment early.
    if (seconds > 0.05) return seconds;
    throw new Undecided(`The \`bisect-timeout\` of ${this.context.budget ?? ''} ran out.`);
  }

  /** Records the result of a run that was made elsewhere. */
  remember(packages: Packages, run: TestRun): void {
    this.results.set(keyOf(packages), run);
  }

  /** The result for these packages. The command runs only if it has not run with them before. */
  async resultOf(packages: Packages, label: string): Promise<TestRun> {
    return this.results.get(keyOf(packages)) ?? this.run(packages, label);
  }

  /** `label` completes "Run 3, with …" in the log. */
  async run(packages: Packages, label: string): Promise<TestRun> {
    this.secondsLeft();
    // The installer fetches while the environment is copied.
    const [releases, trial] = await Promise.allSettled([this.releasesOf(packages), this.openTrial()]);
    if (releases.status === 'rejected') throw releases.reason;
    if (trial.status === 'rejected') throw trial.reason;
    trial.value.swapTo(releases.value);
    const run = await this.runner.runTrial(
      trial.value,
      Math.min(this.secondsLeft(), this.context.runSeconds ?? Infinity),
    );
    if (run.timedOut) this.secondsLeft();
    this.context.log.note(`Run ${this.runner.runs}, with ${label}: ${run.passed ? 'passes' : 'fails'}`);
    if (!this.results.has(keyOf(packages))) this.remember(packages, run);
    return run;
  }

  /** The newest release in a range, or undefined where the installer finds none. */
  async newest(name: string, specifier: string): Promise<string | undefined> {
    this.secondsLeft();
    try {
      return (await this.store.fetch(new Map([[name, name + specifier]]))).get(name)?.distribution.version;
    } catch (error) {
      if (error instanceof Unavailable) return undefined;
      throw error;
    }
  }

  /** The snapshot that the inspected environment would have with these packages. */
  async snapshotOf(packages: Packages, project = this.context.project): Promise<Snapshot> {
    const { inspection, projectFolder, repositoryFolder } = this.context;
    const { environment, snapshot } = inspection;
    const releases = await this.releasesOf(packages);
    const missingFrom = (all: ReadonlyMap<string, StoredRelease>, others: typeof all): StoredRelease[] =>
      [...all].filter(([name, release]) => others.get(name) !== release).map(([, release]) => release);
    const hooksOf = (some: readonly StoredRelease[]): Environment['hooks'] =>
      some.flatMap(({ hooks, files }) => hooks.filter(({ file }) => files.includes(file)));
    const gone = hooksOf(missingFrom(this.installed, releases));
    const mixed: Environment = {
      ...environment,
      distributions: new Map([...releases].map(([name, { distribution }]) => [name, distribution])),
      hooks: [
        ...environment.hooks.filter((hook) => !gone.includes(hook)),
        ...hooksOf(missingFrom(releases, this.installed)),
      ],
    };
    const places = { projectFolder, repositoryFolder, prefix: environment.prefix, home: environment.home };
    return { ...snapshot, ...toSnapshot(mixed, project, places) };
  }

  private get installed(): Map<string, StoredRelease> {
    const { distributions, hooks } = this.context.inspection.environment;
    this.installedReleases ??= new Map(
      [...distributions].map(([name, item]) => [name, { ...installedRelease(item), hooks }]),
    );
    return this.installedReleases;
  }

  private async releasesOf(packages: Packages): Promise<Map<string, StoredRelease>> {
    const isInstalled = (name: string, entry: Package): boolean =>
      this.present[name] !== undefined && releaseKey(this.present[name]) === releaseKey(entry);
    const others = Object.entries(packages).filter(([name, entry]) => !isInstalled(name, entry));
    const lines = others.map(([name, entry]) => {
      const line = requirementFor(name, entry, this.context.projectFolder);
      if (line && parseRequirement(line)) return [name, line] as const;
      throw new Unavailable([name], `No index or address is known to have ${name}.`);
    });
    const fetched = await this.store.fetch(new Map(lines));
    return new Map([...[...this.installed].filter(([name]) => name in packages), ...fetched]);
  }

  private async openTrial(): Promise<TrialEnvironment> {
    if (this.trial) return this.trial;
    const { environment, target } = this.context.inspection;
    const python = await createEnvironment(environment, join(this.folder, 'trial'), target);
    this.trial = new TrialEnvironment(python, environment, this.installed);
    return this.trial;
  }
}

function keyOf(packages: Packages): string {
  return Object.entries(packages)
    .map(([name, entry]) => `${name} ${releaseKey(entry)}`)
    .sort()
    .join('\n');
}

export function withWorkbench<T>(
  context: WorkbenchContext,
  runner: TestRunner,
  action: (bench: Workbench) => Promise<T>,
): Promise<T> {
  return withScratchFolder((folder) => action(new Workbench(context, runner, realPath(folder))));
}
