import { existsSync, mkdirSync, rmdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, posix, resolve } from 'node:path';
import { groupBy } from '../../base/collections.js';
import { safeJson } from '../../base/text.js';
import { scriptsFolder } from '../../environment/activation.js';
import type { Environment } from '../../environment/environment.js';
import { isFile, isFolder, isInside, listFolder, realPath, WINDOWS } from '../../io/paths.js';
import { topLevel } from '../../packaging/module.js';
import { normalizeName } from '../../packaging/name.js';
import { copiesOfScript, copyScript, interpreterOf } from './console-scripts.js';
import type { InstalledRelease } from './installed-files.js';
import { siteFolder } from './scratch-environment.js';
import { copyBytecode, copyFile, copyFolder } from './site-copy.js';
import type { TestEnvironment } from '../runs/test-command.js';

/**
 * A private copy of the inspected environment, in which single packages are swapped for other releases. Nothing is
 * installed to make it, so it also has the packages that no index has.
 */
export class TrialEnvironment implements TestEnvironment {
  readonly isVirtual = true;
  private readonly prefix: string;
  private readonly site: string;
  private readonly releases: Map<string, InstalledRelease>;

  /** `python` is that of an empty virtual environment, and `installed` is all that `replaces` has. */
  constructor(
    readonly python: string,
    readonly replaces: Environment,
    installed: ReadonlyMap<string, InstalledRelease>,
  ) {
    this.prefix = dirname(dirname(python));
    this.site = siteFolder(this.prefix);
    this.releases = new Map(installed);
    for (const folder of replaces.siteFolders) copyFolder(folder, this.site, (name) => this.isHidden(folder, name));
    for (const release of installed.values()) {
      this.add(
        release,
        release.files.filter((path) => path.startsWith('../')),
      );
    }
    this.copyOtherScripts();
    this.linkCondaLibraries();
    writeFileSync(join(this.site, 'pyguard-trial.pth'), `import os; open(${safeJson(this.marker)}, "a").close()\n`);
  }

  /** Whether any run has started this environment's Python. */
  get wasUsed(): boolean {
    return existsSync(this.marker);
  }

  /** Makes these the environment's packages. */
  swapTo(wanted: ReadonlyMap<string, InstalledRelease>): void {
    const leaving = [...this.releases].filter(([name, release]) => wanted.get(name) !== release);
    const removed = new Set(leaving.flatMap(([, { files }]) => files));
    this.remove(removed);
    for (const [name] of leaving) this.releases.delete(name);
    for (const [name, release] of wanted) {
      // Packages can share a file, as old namespace packages do. One that stays gets its own copy back.
      const stays = this.releases.has(name);
      this.add(release, stays ? release.files.filter((path) => removed.has(path)) : release.files);
      this.releases.set(name, release);
    }
  }

  private get marker(): string {
    return join(this.prefix, 'was-used');
  }

  /** Several site folders become one, so what an earlier folder hides must be left out. */
  private isHidden(folder: string, name: string): boolean {
    const metadata = /^(.+?)(?:-\d.*)?\.(?:dist|egg)-info$/.exec(name)?.[1];
    if (metadata === undefined) return existsSync(join(this.site, name, '__init__.py'));
    return this.releases.get(normalizeName(metadata))?.distribution.metadataPath !== join(folder, name);
  }

  /** Where these files belong in the trial. A path that leads out of it, also through a link, is dropped. */
  private locate(paths: Iterable<string>): Map<string, string[]> {
    const folders = groupBy(paths, (path) => posix.dirname(path));
    return new Map(
      [...folders].filter(([folder]) => isInside(realPath(this.prefix), realPath(resolve(this.site, folder)))),
    );
  }

  private add({ distribution }: InstalledRelease, paths: readonly string[]): void {
    for (const [folder, files] of this.locate(paths)) {
      const [from, to] = [resolve(distribution.site, folder), resolve(this.site, folder)];
      const names = files.map((path) => posix.basename(path)).filter((name) => isFile(join(from, name)));
      mkdirSync(to, { recursive: true });
      for (const name of names) {
        rmSync(join(to, name), { force: true });
        if (to === dirname(this.python)) copyScript(join(from, name), join(to, name), this.python);
        else copyFile(realPath(join(from, name)), join(to, name));
      }
      copyBytecode(from, to, new Set(names.filter((name) => name.endsWith('.py')).map(topLevel)));
    }
  }

  private remove(paths: ReadonlySet<string>): void {
    const located = [...this.locate(paths)].map(([folder, files]) => ({ folder: resolve(this.site, folder), files }));
    for (const { folder, files } of located) {
      for (const copy of files.flatMap((path) => copiesOfScript(join(folder, posix.basename(path))))) {
        rmSync(copy, { force: true, recursive: true });
      }
      rmSync(join(folder, '__pycache__'), { force: true, recursive: true });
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
      const [source, target] = [join(folder, name), join(dirname(this.python), name)];
      if (!isFile(source) || /^(?:de)?activate/i.test(name) || copiesOfScript(target).some(existsSync)) continue;
      if (realPath(source) === realPath(executable)) symlinkSync(this.python, target);
      else if (venv ?? realPath(interpreterOf(source) ?? source) === realPath(executable)) {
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
