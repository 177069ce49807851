import { type Dictionary, dictionary } from '../base/collections.js';
import type { Variables } from '../base/runtime.js';
import type { ProcessOptions, ProcessResult } from '../io/process.js';
import { normalizeName } from '../packaging/name.js';
import type { IndexEntry } from '../project/project.js';
import { type Indexes, withLogin } from './indexes.js';
import type { ResolveRequest } from './resolve-request.js';
import type { Resolution } from './upstream-facts.js';

/** The program of an installer, set up for the project's indexes. */
export interface InstallerProgram extends ProcessOptions {
  readonly tool: Installer;
  /** Changes with its release, and is known without starting it. */
  readonly identity: string;
  /** The words of `pip SUBCOMMAND` for the environment of this interpreter. */
  readonly command: (subcommand: string, python: string) => string[];
}

export interface Resolver {
  readonly installer: InstallerProgram;
  readonly indexes: Indexes;
  readonly python: string;
  readonly markers: Dictionary<string>;
}

/** What the output of a verbose install tells of its builds. */
export interface BuildLog {
  /** The package that did not build. pip does not always say which release it tried. */
  readonly failed?: { readonly name: string; readonly version?: string };
  /** What was installed to build with, by name. */
  readonly buildDependencies: Dictionary<string>;
}

/** All that differs between uv and pip. Each has a folder of its own. */
export interface Installer {
  readonly name: 'uv' | 'pip';
  readonly flags: {
    /** It takes a time, and leaves out the files that were uploaded later. */
    readonly uploadedBefore: string;
    readonly noCache: string;
    readonly noBytecode: readonly string[];
    readonly noQuestions: readonly string[];
    /** Resolves for all platforms at once, where the installer can. */
    readonly universal?: string;
  };
  /** Resolves in an empty `folder`, with these flags besides its own. */
  readonly resolve: (
    resolver: Resolver,
    request: ResolveRequest,
    folder: string,
    flags: readonly string[],
  ) => Promise<Resolution>;
  /** Whether it can take a package from one index alone, without naming it to the others. */
  readonly canTieToIndex: (resolver: Resolver) => Promise<boolean>;
  /** Has it print `--index-url` with the index that it uses when none is configured. */
  readonly printDefaultIndex: (resolver: Resolver, folder: string) => Promise<ProcessResult>;
  /** The variables under which it asks these indexes, and those of `fallback` only where it must. */
  readonly indexVariables: (indexes: {
    extra: readonly string[];
    main: string;
    fallback: readonly string[];
  }) => Variables;
  /** The variables under which it asks this index and no other. */
  readonly onlyIndexVariables: (url: string) => Variables;
  /** How an install is given a file with constraints for the builds that it makes. */
  readonly buildConstraints: (file: string) => { flags: readonly string[]; variables: Variables };
  /** Reads the output of a verbose install. */
  readonly readBuildLog: (log: string) => BuildLog;
}

/** How long one run of an installer may take. */
export const INSTALLER_SECONDS = 900;

export function indexUrls(indexes: Indexes, ...roles: IndexEntry['role'][]): string[] {
  return indexes.entries.filter(({ role }) => roles.includes(role)).map(({ url }) => withLogin(url, indexes));
}

/** The value of a variable that holds a list. An empty list unsets it. */
export const listVariable = (words: readonly string[], separator = ' '): string | undefined =>
  words.join(separator) || undefined;

/** The flag, the same for both installers, that keeps them from every index where the project wants that. */
export function indexFlags({ entries }: Indexes): string[] {
  return entries.some(({ role }) => role === 'none') ? ['--no-index'] : [];
}

/** The versions in an installer's output. Each match has a name and a version as its first groups. */
export function toVersions(matches: readonly RegExpMatchArray[]): Dictionary<string> {
  return dictionary(matches.map(([, name = '', version = '']) => [normalizeName(name), version]));
}
