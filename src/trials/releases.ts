import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Dictionary } from '../base/collections.js';
import { memoize } from '../base/memoize.js';
import { isSameRelease, type PackageSet } from '../baseline/package-set.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { programLimits } from '../config/context.js';
import type { Environment } from '../environment/environment.js';
import { importNames } from '../environment/import-names.js';
import type { Inspection } from '../environment/inspection.js';
import type { OtherPython } from '../environment/other-pythons.js';
import { toSnapshot } from '../environment/to-snapshot.js';
import { readBytes } from '../io/files.js';
import { FORMER_MODULES } from '../packaging/module.js';
import { INSTALLERS } from '../packaging/name.js';
import { parseRequirement } from '../packaging/requirement.js';
import type { Project } from '../project/project.js';
import { requirementFor } from '../resolver/package-installer.js';
import { installerFor } from '../resolver/project-installer.js';
import type { UpstreamClient } from '../resolver/upstream-client.js';
import type { Budget } from './budget.js';
import type { CondaPlace } from './conda/conda-prefix.js';
import type { CondaSets } from './conda/conda-sets.js';
import { installedRelease } from './installed-files.js';
import {
  cutoffOf,
  explainFailedFetch,
  isGone,
  type ListedRelease,
  listReleases,
  releasesBetween,
} from './release-list.js';
import { ReleaseStore, type StoredRelease } from './release-store.js';
import {
  type PartialRequest,
  type ResolveChanges,
  resolvePackages,
  resolveSome,
  uncachedUpstream,
} from './resolved-packages.js';
import type { ProgramLimits, TrialContext } from './trial-context.js';
import { isUnresolved, type Unresolved, unresolved } from './unresolved.js';

export interface SourceFile {
  /** From the site folder, with forward slashes. */
  readonly path: string;
  readonly read: () => string;
}

/** What a search can learn of the releases that it might try. */
export interface Releases {
  /** The same packages, each with what it requires. */
  readonly complete: (packages: PackageSet) => Promise<PackageSet | Unresolved>;
  /** The snapshot that the inspected environment would have with these packages. */
  readonly describe: (packages: PackageSet) => Promise<Snapshot | Unresolved>;
  /** The newest release in a range, or undefined where the installer finds none. */
  readonly newest: (name: string, specifier: string) => Promise<string | undefined>;
  /** The releases strictly between two versions, the oldest first. Undefined where they cannot be listed. */
  readonly between: (name: string, low: string, high: string) => Promise<readonly ListedRelease[] | undefined>;
  /** All releases, from the index that has the version `known`. */
  readonly list: (name: string, known: string) => Promise<readonly ListedRelease[] | undefined>;
  readonly isGone: (name: string, version: string) => Promise<boolean>;
  readonly resolve: (changes: ResolveChanges) => Promise<PackageSet | Unresolved>;
  /** Asks the resolver about some packages alone. The project's own ranges count, except for the packages in `edited`. */
  readonly resolveSome: (question: PartialRequest) => Promise<Dictionary<string> | Unresolved>;
  /** Starts to fetch what a later trial may need. */
  readonly prefetch: (packages: PackageSet) => void;
  /** The import names of each of these packages. */
  readonly modulesOf: (names: readonly string[]) => Promise<Map<string, string[]>>;
  /** The files that some packages of a set consist of. */
  readonly sourcesOf: (packages: PackageSet, names: readonly string[]) => Promise<SourceFile[]>;
  /** Where trials can swap conda's packages. Once it is opened, it is `conda`, and every set of the search has them. */
  readonly openConda?: () => CondaSets;
  readonly conda?: CondaSets;
}

/** The same, with the files that a trial environment is made of. */
export interface ReleaseFiles extends Releases {
  readonly installed: () => ReadonlyMap<string, StoredRelease>;
  /** What an inspection would find if the environment had these packages, and the project these files. */
  readonly inspect: (packages: PackageSet, project: Project) => Promise<Inspection | Unresolved>;
  /** The packages in `refetch` come from the index even where that version is installed. */
  readonly filesOf: (
    packages: PackageSet,
    refetch?: readonly string[],
  ) => Promise<Map<string, StoredRelease> | Unresolved>;
  /** Brings the trials' conda environment to a set. Undefined for one without conda's packages. */
  readonly placeOf?: (packages: PackageSet) => Promise<CondaPlace | Unresolved | undefined>;
  /** The same store and list for another Python. */
  readonly storeFor: (python: OtherPython) => ReleaseStore;
  readonly listFor: (python: string, name: string, known: string) => Promise<readonly ListedRelease[] | undefined>;
  /** Ends the downloads that are still under way. */
  readonly close: () => Promise<void>;
}

/** Without an index page, each release costs a download, so the list is cut off here. */
const MAX_FETCHED = 16;
/** Some extension modules have hundreds of megabytes. They count as empty. */
const LARGEST_READ = 32 << 20;

export function openReleases(context: TrialContext, budget: Budget, folder: string): ReleaseFiles {
  const { inspection, projectFolder } = context;
  const { environment, snapshot } = inspection;
  const closing = new AbortController();
  const limits = (): ProgramLimits => {
    budget.start();
    return { seconds: budget.secondsLeft, signal: closing.signal };
  };
  let client: UpstreamClient | undefined;
  const upstream = (): UpstreamClient =>
    (client ??= uncachedUpstream(context, Math.min(programLimits(context).seconds, budget.secondsLeft)));
  const stores: ReleaseStore[] = [];
  const openStore = (python?: OtherPython): ReleaseStore => {
    const opened = new ReleaseStore({
      python: python ?? environment,
      target: { ...inspection.target, variables: { ...inspection.target.variables, ...python?.variables } },
      folder: python ? join(folder, `python-${stores.length}`) : folder,
      installer: () => installerFor(context, context, folder, { preferred: 'uv', limits: limits() }),
      async explain(wanted, message) {
        if (!budget.isSpent && !closing.signal.aborted) return explainFailedFetch(upstream(), wanted, message);
        return budget.ranOut('fetching');
      },
    });
    stores.push(opened);
    return opened;
  };
  const store = openStore();

  let installedReleases: Map<string, StoredRelease> | undefined;
  const installed = (): Map<string, StoredRelease> =>
    (installedReleases ??= new Map(
      [...environment.distributions].map(([name, item]) => [
        name,
        { ...installedRelease(item), hooks: environment.hooks },
      ]),
    ));

  const filesOf: ReleaseFiles['filesOf'] = async (packages, refetch = []) => {
    const lines = new Map<string, string>();
    for (const [name, entry] of Object.entries(packages)) {
      if (isSameRelease(snapshot.packages[name], entry) && !refetch.includes(name)) continue;
      const line = requirementFor(name, entry, projectFolder);
      if (line && parseRequirement(line)) lines.set(name, line);
      else return unresolved({ cause: 'unavailable', name, why: 'no-source' });
    }
    const fetched = await store.fetch(lines);
    return isUnresolved(fetched)
      ? fetched
      : new Map([...[...installed()].filter(([name]) => name in packages), ...fetched]);
  };

  const newest: Releases['newest'] = async (name, specifier) => {
    const fetched = await store.fetch(new Map([[name, name + specifier]]));
    return isUnresolved(fetched) ? undefined : fetched.get(name)?.distribution.version;
  };

  const target = { ...environment.python, ...environment.platform, glibcVersion: environment.glibcVersion };
  const listed = memoize((release) => {
    const [name = '', known = '', version = target.version] = release.split(' ');
    return listReleases(upstream(), { ...target, version }, { name, known, until: cutoffOf(context.variables) });
  });

  const inspect: ReleaseFiles['inspect'] = async (packages, project) => {
    const releases = await filesOf(packages);
    return isUnresolved(releases) ? releases : inspectionWith({ ...context, project }, installed(), releases);
  };

  return {
    installed,
    filesOf,
    newest,
    inspect,
    async complete(packages) {
      const found = await inspect(packages, context.project);
      return isUnresolved(found) ? found : found.snapshot.packages;
    },
    async describe(packages) {
      const found = await inspect(packages, context.project);
      return isUnresolved(found) ? found : found.snapshot;
    },
    list: (name, known) => listed(`${name} ${known}`),
    listFor: (python, name, known) => listed(`${name} ${known} ${python}`),
    storeFor: openStore,
    isGone: async (name, version) => !budget.isSpent && isGone(upstream(), name, version),
    async between(name, low, high) {
      if (budget.isSpent) return undefined;
      const all = await listed(`${name} ${high}`);
      if (all) return releasesBetween(all, low, high);
      // Folders of wheels have no page to read, but the installer can be asked for one release after the other.
      const found: ListedRelease[] = [];
      while (found.length < MAX_FETCHED) {
        const fetched = await store.fetch(new Map([[name, `${name}>${low},<${found[0]?.version ?? high}`]]));
        if (isUnresolved(fetched)) return fetched.cause === 'unavailable' ? found : undefined;
        found.unshift({ version: fetched.get(name)?.distribution.version ?? low });
      }
      return undefined;
    },
    resolve: (changes) => resolvePackages(context, changes, limits()),
    resolveSome: (question) => resolveSome(context, question, limits()),
    // A failure shows again when a trial asks for the same release.
    prefetch(packages) {
      if (!closing.signal.aborted) filesOf(packages).catch(() => undefined);
    },
    async modulesOf(names) {
      const found = await importNames(inspection.target, environment, names);
      return new Map([...found].map(([name, own]) => [name, [...own, ...(FORMER_MODULES[name] ?? [])]]));
    },
    async sourcesOf(packages, names) {
      const releases = await filesOf(packages);
      return isUnresolved(releases) ? [] : names.flatMap((name) => sourceFilesOf(releases.get(name)));
    },
    async close() {
      closing.abort();
      await Promise.all(stores.map((opened) => opened.settle()));
    },
  };
}

function sourceFilesOf(release: StoredRelease | undefined): SourceFile[] {
  return release ? sourceFilesIn(release.distribution.site, release.files) : [];
}

export function sourceFilesIn(site: string, files: readonly string[]): SourceFile[] {
  const read = memoize((path) => {
    const file = join(site, path);
    const size = statSync(file, { throwIfNoEntry: false })?.size ?? 0;
    return size > LARGEST_READ ? '' : (readBytes(file)?.toString() ?? '');
  });
  return files.map((path) => ({ path, read: () => read(path) }));
}

/** The inspection with `releases` in place of the `installed` ones. */
export function inspectionWith(
  { inspection, project, projectFolder, repositoryFolder }: TrialContext,
  installed: ReadonlyMap<string, StoredRelease>,
  releases: ReadonlyMap<string, StoredRelease>,
): Inspection {
  const { environment, snapshot } = inspection;
  const missingFrom = (all: ReadonlyMap<string, StoredRelease>, others: typeof all): StoredRelease[] =>
    [...all].filter(([name, release]) => others.get(name) !== release).map(([, release]) => release);
  const hooksOf = (some: readonly StoredRelease[]): Environment['hooks'] =>
    some.flatMap(({ hooks, files }) => hooks.filter(({ file }) => files.includes(file)));
  const gone = hooksOf(missingFrom(installed, releases));
  // PyGuard's installer has fetched them, where the job would have used its own.
  const installerOf = (name: string): string | undefined =>
    (installed.get(name) ?? [...installed.values()].find((other) => !INSTALLERS.has(other.distribution.name)))
      ?.distribution.installer;
  const mixed: Environment = {
    ...environment,
    distributions: new Map(
      [...releases].map(([name, { distribution }]) => [name, { ...distribution, installer: installerOf(name) }]),
    ),
    hooks: [...environment.hooks.filter((hook) => !gone.includes(hook)), ...hooksOf(missingFrom(releases, installed))],
  };
  const places = { projectFolder, repositoryFolder, prefix: environment.prefix, home: environment.home };
  return { ...inspection, environment: mixed, snapshot: { ...snapshot, ...toSnapshot(mixed, project, places) } };
}
