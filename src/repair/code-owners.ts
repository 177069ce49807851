// Whose line a frame of a traceback is: the project's, or an installed package's.
import type { PackageSet } from '../baseline/package-set.js';
import { isWithin } from '../packaging/module.js';
import type { Frame } from '../testing/test-run.js';
import type { ProjectCode } from './repair-tools.js';

/** Without an `owner`, it is the project's. */
export interface CodeLine {
  readonly file: string;
  readonly line: number;
  readonly owner?: string;
}

const IN_SITE_FOLDER = /^.*(?:site|dist)-packages[\\/](.+)$/;
const TEST_FILE = /(?:^|\/)(?:(?:\w+_)?tests?|testing)\/|(?:^|\/)(?:test_[^/]*|[^/]*_tests?|tests?|conftest)\.py$/;

export const isTestFile = (file: string): boolean => TEST_FILE.test(file);

export const isSameLine = (a: CodeLine, b: CodeLine | undefined): boolean =>
  a.file === b?.file && a.line === b.line && a.owner === b.owner;

export class CodeOwners {
  /** The longest name comes first, since packages can share a namespace. */
  private readonly byModule: readonly (readonly [module: string, owner: string])[];
  private readonly known = new Map<string, Omit<CodeLine, 'line'> | undefined>();

  constructor(
    private readonly project: ProjectCode,
    private readonly present: PackageSet,
    readonly modules: ReadonlyMap<string, readonly string[]>,
  ) {
    this.byModule = [...modules]
      .flatMap(([owner, names]) => names.map((module) => [module, owner] as const))
      .sort(([a, ofA], [b, ofB]) => b.length - a.length || Number(ofB in present) - Number(ofA in present));
  }

  /** Python's own frames, and those of scripts and generated code, are left out. */
  linesOf(frames: readonly Frame[] = []): CodeLine[] {
    return frames.flatMap(([path, line]) => {
      if (!this.known.has(path)) this.known.set(path, this.fileAt(path));
      const found = this.known.get(path);
      return found && line > 0 ? { ...found, line } : [];
    });
  }

  ownerOf(module: string): string | undefined {
    return this.byModule.find(([name]) => isWithin(module, name))?.[1];
  }

  private fileAt(path: string): Omit<CodeLine, 'line'> | undefined {
    const installed = IN_SITE_FOLDER.exec(path)?.[1]?.replaceAll('\\', '/');
    if (!installed) {
      const file = this.project.nameOf(path);
      return file ? { file } : undefined;
    }
    const module = installed.replace(/\.\w+$/, '').replaceAll('/', '.');
    const owner = this.ownerOf(module);
    if (!owner || !this.present[owner]?.own) return owner ? { file: installed, owner } : undefined;
    // The project is installed as a copy, as tox does it. The shortest path is the likeliest original.
    const originals = this.project.files().filter((file) => `/${file}`.endsWith(`/${installed}`));
    const [file] = originals.sort((a, b) => a.length - b.length);
    return file ? { file } : undefined;
  }
}
