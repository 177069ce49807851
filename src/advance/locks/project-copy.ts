// A lock's tool writes into the folder that it resolves for, so it is given a copy of the project.
import {
  constants,
  copyFileSync,
  type Dirent,
  existsSync,
  mkdirSync,
  readlinkSync,
  rmSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { unique } from '../../base/collections.js';
import { codeOf, reasonOf, UserError } from '../../base/errors.js';
import { readText, writeAtomically } from '../../io/files.js';
import { ancestors, isFile, isFolder, isInside, realPath, relativePath, WINDOWS } from '../../io/paths.js';
import { projectTree } from '../../io/project-tree.js';

/** No manifest or lock is larger. Other such files are only read, so a link will do. */
const LARGEST_COPY = 8 << 20;

/** A relative path that starts upwards, as locks and manifests have them in quotes or after a space. */
const UPWARD_PATH = /(?<=["'\s:/]|^)(?<!\.\.\/)\.\.\/[^"'\s[#;]{1,500}/g;

/** What a file names above its own folder, such as another project that it depends on. */
export function pathsAbove(file: string, text: string): string[] {
  return unique(text.match(UPWARD_PATH) ?? [])
    .map((path) => resolve(dirname(file), path))
    .filter((path) => existsSync(path) && !isInside(path, dirname(dirname(file))));
}

export class ProjectCopy {
  private readonly original: string;
  private readonly copy: string;

  /** `places` are the repository, and the files and folders outside it that the project depends on. */
  constructor(places: readonly [string, ...string[]], scratch: string) {
    const [repository] = places;
    const hasAll = (folder: string): boolean => places.every((place) => isInside(folder, place));
    this.original = ancestors(repository).find(hasAll) ?? repository;
    this.copy = join(realPath(scratch), 'project');
    try {
      for (const place of places) this.add(place, realPath(scratch));
      this.linkGit(repository);
    } catch (error) {
      throw new UserError(`Could not copy the project into ${scratch}: ${reasonOf(error)}. No file was changed.`);
    }
  }

  /** The copy of a file or folder. */
  pathOf(path: string): string {
    return isInside(this.original, path) ? join(this.copy, relative(this.original, path)) : path;
  }

  /** A tool's text, with the project's own paths in place of those of the copy. */
  asOriginal(text: string): string {
    // The original can be the root of the file system, whose path ends in a separator.
    const [url, path] = [pathToFileURL(this.original).href.replace(/\/$/, ''), this.original.replace(/[\\/]$/, '')];
    return text.replaceAll(pathToFileURL(this.copy).href, () => url).replaceAll(this.copy, () => path);
  }

  /** A file of the copy as the project would have it. Poetry writes an absolute path as one from the lock's folder. */
  read(path: string): string {
    const file = this.pathOf(path);
    return this.asOriginal(readText(file) ?? '').replace(UPWARD_PATH, (written) => {
      const target = resolve(dirname(file), written);
      return isInside(this.copy, target) || !existsSync(target) ? written : relativePath(dirname(path), target);
    });
  }

  /** Gives a file of the copy this content. If it was a link, what that leads to is left alone. */
  write(path: string, content: string | Buffer): void {
    const target = this.pathOf(path);
    rmSync(target, { force: true });
    writeAtomically(target, content, { durable: false });
  }

  private add(place: string, scratch: string): void {
    mkdirSync(this.pathOf(isFolder(place) ? place : dirname(place)), { recursive: true });
    if (isFile(place)) copyFileSync(place, this.pathOf(place));
    for (const { path, entry } of projectTree(place)) {
      if (!isInside(scratch, path)) this.addEntry(path, entry);
    }
  }

  private addEntry(path: string, entry: Dirent): void {
    const target = this.pathOf(path);
    try {
      if (entry.isDirectory()) mkdirSync(target, { recursive: true });
      else if (entry.isSymbolicLink()) symlinkSync(this.targetOfLink(path), target);
      else if (!entry.isFile()) return;
      else if (!WINDOWS && statSync(path).size > LARGEST_COPY) symlinkSync(path, target);
      else copyFileSync(path, target, constants.COPYFILE_FICLONE);
    } catch (error) {
      // The tool could not read such a file either.
      if (!['EACCES', 'EPERM', 'ENOENT', 'EEXIST'].includes(String(codeOf(error)))) throw error;
    }
  }

  /** A link within the project stays within the copy, so that nothing is written through it. */
  private targetOfLink(path: string): string {
    const real = realPath(path);
    return real === path ? readlinkSync(path) : this.pathOf(real);
  }

  /** A build backend may ask git for the project's version. */
  private linkGit(repository: string): void {
    const git = join(repository, '.git');
    if (isFolder(git)) symlinkSync(git, this.pathOf(git), 'junction');
    else if (isFile(git)) copyFileSync(git, this.pathOf(git));
  }
}
