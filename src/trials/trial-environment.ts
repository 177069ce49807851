import { existsSync, mkdirSync, rmdirSync, rmSync, symlinkSync } from 'node:fs';
import { basename, dirname, join, posix, resolve } from 'node:path';
import { groupBy } from '../base/collections.js';
import { scriptsFolder } from '../environment/activation.js';
import type { Environment } from '../environment/environment.js';
import { isFile, isFolder, isInside, listFolder, realPath, WINDOWS } from '../io/paths.js';
import { interpreterOf } from '../io/shebang.js';
import { topLevel } from '../packaging/module.js';
import { compareVersionTexts } from '../packaging/version.js';
import type { CondaPlace } from './conda/conda-prefix.js';
import { copyScript } from './console-scripts.js';
import { distributionOf, installedRelease, type InstalledRelease } from './installed-files.js';
import { ParkedFolders } from './parked-folders.js';
import { siteFolder } from './scratch-environment.js';
import { copyBytecode, copyFile, copyFolder, type CopyMode } from './site-copy.js';

/** Above this many files, copying them and deleting the copies takes seconds. */
const MAX_FILES_TO_COPY = 3000;

/** What `setup.py develop` and `conda develop` leave in a site folder, and no record lists. */
const UNRECORDED = /^(?:easy-install|conda)\.pth$|\.egg-link$/;

/**
 * A private copy of the inspected environment, in which single packages are swapped for other releases. Nothing is
 * installed to make it, so it also has the packages that no index has.
 */
export class TrialEnvironment {
  readonly python: string;
  readonly prefix: string;
  readonly site: string;
  /** Its files are hard links, and the observer copies each before Python writes to it. That takes Python 3.8. */
  readonly hasLinks: boolean;
  private readonly releases: Map<string, InstalledRelease>;
  private readonly mode: CopyMode;
  private readonly parked: ParkedFolders;
  private metadata: readonly string[] = [];

  private constructor(
    { python, site }: CondaPlace,
    private readonly replaces: Environment,
    private readonly installed: ReadonlyMap<string, InstalledRelease>,
    readonly isConda: boolean,
  ) {
    this.python = python;
    this.prefix = dirname(dirname(python));
    this.site = site;
    this.releases = new Map(isConda ? [] : installed);
    this.parked = new ParkedFolders(this.site, join(this.prefix, 'parked'));
    const fileCount = [...installed.values()].reduce((sum, { files }) => sum + files.length, 0);
    // conda's own files are links into its cache, which the user's environment shares.
    this.hasLinks =
      (isConda || fileCount > MAX_FILES_TO_COPY) && compareVersionTexts(replaces.python.version, '3.8') >= 0;
    this.mode = this.hasLinks ? 'link' : 'copy';
  }

  /** `python` is that of an empty virtual environment, and `installed` is all that `replaces` has. */
  static copyOf(
    python: string,
    replaces: Environment,
    installed: ReadonlyMap<string, InstalledRelease>,
  ): TrialEnvironment {
    const place = new TrialEnvironment(
      { python, site: siteFolder(dirname(dirname(python))) },
      replaces,
      installed,
      false,
    );
    for (const folder of replaces.siteFolders) {
      copyFolder(folder, place.site, place.mode, (name) => place.isHidden(folder, name));
    }
    for (const release of installed.values()) {
      place.add(
        release,
        release.files.filter((path) => path.startsWith('../')),
      );
    }
    place.copyOtherScripts();
    place.linkCondaLibraries();
    return place;
  }

  /** For a new conda environment. Only what pip has `installed` on top of conda's packages is swapped here. */
  static overConda(
    conda: CondaPlace,
    replaces: Environment,
    installed: ReadonlyMap<string, InstalledRelease>,
  ): TrialEnvironment {
    const place = new TrialEnvironment(conda, replaces, installed, true);
    for (const entry of listFolder(place.site)) {
      const replaced = installed.get(distributionOf(entry) ?? '')?.distribution;
      const files =
        replaced && installedRelease({ ...replaced, site: place.site, metadataPath: join(place.site, entry) }).files;
      place.remove(new Set(files));
    }
    for (const folder of replaces.siteFolders) {
      for (const name of listFolder(folder).filter((entry) => UNRECORDED.test(entry))) {
        copyFile(join(folder, name), join(place.site, name));
      }
    }
    return place;
  }

  /** The metadata folders of the packages that it was last given, apart from `own` ones, which a command may rebuild. */
  metadataBut(isOwn: (name: string) => boolean): string[] {
    return this.metadata.filter((folder) => !isOwn(distributionOf(folder) ?? ''));
  }

  /** The version of each package that it has. */
  versions(): Map<string, string> {
    return new Map([...this.releases].map(([name, { distribution }]) => [name, distribution.version]));
  }

  /** Whether no installer has replaced one of those, or brought back a package that was taken out. */
  isIntact(isOwn: (name: string) => boolean): boolean {
    const entries = listFolder(this.site);
    const isUnwanted = (name = ''): boolean => this.installed.has(name) && !this.releases.has(name);
    return (
      this.metadataBut(isOwn).every((folder) => entries.includes(folder)) &&
      !entries.map(distributionOf).some(isUnwanted)
    );
  }

  /** Makes these the environment's packages. Only what differs from the last set is touched. */
  swapTo(wanted: ReadonlyMap<string, InstalledRelease>): void {
    const leaving = [...this.releases].filter(([name, release]) => wanted.get(name) !== release);
    const othersThan = (release: InstalledRelease): InstalledRelease[] =>
      [...this.releases.values()].filter((other) => other !== release);
    const removed = new Set(leaving.flatMap(([, release]) => this.parked.park(release, othersThan(release))));
    this.remove(removed);
    for (const [name] of leaving) this.releases.delete(name);
    for (const [name, release] of wanted) {
      // Packages can share a file, as old namespace packages do. One that stays gets its own copy back.
      const stays = this.releases.has(name);
      // pixi removes what it takes for its own and does not find in its lock.
      const isPruned =
        this.isConda && stays && !existsSync(join(this.site, basename(release.distribution.metadataPath)));
      const paths = stays
        ? release.files.filter((path) => isPruned || removed.has(path))
        : this.parked.bringBack(release);
      this.add(release, paths);
      this.releases.set(name, release);
    }
    this.metadata = listFolder(this.site).filter(distributionOf);
  }

  /** Several site folders become one, so what an earlier folder hides must be left out. */
  private isHidden(folder: string, name: string): boolean {
    const distribution = distributionOf(name);
    if (distribution === undefined) return existsSync(join(this.site, name, '__init__.py'));
    return this.releases.get(distribution)?.distribution.metadataPath !== join(folder, name);
  }

  /** Where these files belong in the trial. A path that leads out of it, also through a link, is dropped. */
  private locate(paths: Iterable<string>): Map<string, string[]> {
    const folders = groupBy(paths, (path) => posix.dirname(path));
    return new Map(
      [...folders].filter(([folder]) => isInside(realPath(this.prefix), realPath(resolve(this.site, folder)))),
    );
  }

  private add(release: InstalledRelease, paths: readonly string[]): void {
    for (const [folder, files] of this.locate(paths)) {
      const from = resolve(release.distribution.site, folder);
      const to = resolve(this.site, folder);
      const names = files.map((path) => posix.basename(path)).filter((name) => isFile(join(from, name)));
      mkdirSync(to, { recursive: true });
      for (const name of names) {
        rmSync(join(to, name), { force: true });
        if (to === dirname(this.python)) copyScript(join(from, name), join(to, name), this.python);
        else copyFile(realPath(join(from, name)), join(to, name), this.mode);
      }
      copyBytecode(from, to, moduleNames(names));
    }
  }

  private remove(paths: ReadonlySet<string>): void {
    const located = [...this.locate(paths)].map(([folder, files]) => ({ folder: resolve(this.site, folder), files }));
    for (const { folder, files } of located) {
      for (const path of files) rmSync(join(folder, posix.basename(path)), { force: true, recursive: true });
      // The site folder's own bytecode is also that of packages which stay.
      const modules = moduleNames(files);
      const cache = join(folder, '__pycache__');
      if (folder !== this.site) rmSync(cache, { force: true, recursive: true });
      else for (const name of listFolder(cache)) if (modules.has(topLevel(name))) rmSync(join(cache, name));
    }
    // An empty folder would still be imported, as a namespace package.
    for (const { folder } of located) {
      for (
        let empty = folder;
        empty !== this.site && isFolder(empty) && !listFolder(empty).length;
        empty = dirname(empty)
      ) {
        rmdirSync(empty);
      }
    }
  }

  /** Scripts that no record lists. A system Python shares its folder with programs that are not its own. */
  private copyOtherScripts(): void {
    const { executable, venv } = this.replaces;
    const folder = venv || !WINDOWS ? dirname(executable) : scriptsFolder(dirname(executable));
    for (const name of listFolder(folder)) {
      const source = join(folder, name);
      const target = join(dirname(this.python), name);
      if (!isFile(source) || /^(?:de)?activate/i.test(name) || existsSync(target)) continue;
      if (realPath(source) === realPath(executable)) symlinkSync(this.python, target);
      else if (venv || realPath(interpreterOf(source) ?? source) === realPath(executable)) {
        copyScript(source, target, this.python);
      }
    }
  }

  /** conda's extension modules look for their shared libraries at a fixed distance from themselves. */
  private linkCondaLibraries(): void {
    const { prefix, condaPackages } = this.replaces;
    if (WINDOWS || !Object.keys(condaPackages).length) return;
    for (const name of listFolder(join(prefix, 'lib'))) {
      const link = join(this.prefix, 'lib', name);
      if (!existsSync(link) && !name.startsWith('python')) symlinkSync(join(prefix, 'lib', name), link);
    }
  }
}

function moduleNames(paths: readonly string[]): Set<string> {
  return new Set(paths.filter((path) => path.endsWith('.py')).map((path) => topLevel(posix.basename(path))));
}
