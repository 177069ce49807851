import type { Variables } from '../base/runtime.js';
import { shellQuote } from '../base/text.js';
import type { LogFormat } from './listings/log-format.js';
import type { ProjectFiles } from './project-files.js';
import type { Lock, Manifest } from './project.js';

/** All that PyGuard knows of one tool, or of one standard that tools share. Each part is optional. */
export interface PackageManager {
  readonly name: string;
  readonly manifests?: readonly ManifestFormat[];
  readonly lock?: LockFormat;
  /** The folders in which the tool may keep this project's environment. The tool is never run to ask. */
  readonly environmentFolders?: (projectFolder: string, variables: Variables) => string[];
  /** Matches the `INSTALLER` file of the packages that the tool installs. */
  readonly installerName?: RegExp;
  /** The start of the variables that hold the login of a named index, as in `UV_INDEX_NAME_PASSWORD`. */
  readonly loginVariablePrefix?: string;
  /** How to hold a build dependency back in a project that the tool has locked. */
  readonly buildConstraintAdvice?: (pin: string) => string;
  /** The Python, such as `3.12`, that the tool's own files ask for. */
  readonly pinnedPython?: (projectFolder: string) => string | undefined;
  /** The names of the programs that belong to it. */
  readonly programs?: readonly string[];
  /** Matches the start of each of its commands that installs packages. */
  readonly installCommand?: RegExp;
  /** Matches those of them that install what pyproject.toml declares, without naming the file. */
  readonly syncCommand?: RegExp;
  readonly run?: RunCommand;
  /** What it prints during an install. */
  readonly installLog?: LogFormat;
  /** Where it keeps the Pythons that it has downloaded, each in a folder with `-VERSION` in its name. */
  readonly pythonsFolder?: (variables: Variables) => string;
  /** Whether the environment is one that the tool would not have made from the lock in `lockFolder`. */
  readonly isForeignEnvironment?: (
    environment: EnvironmentOutline,
    lockFolder: string,
    variables: Variables,
  ) => boolean;
  /** How a CI job installs the project with this tool, if the project uses it. */
  readonly installation?: (project: ProjectOutline) => Installation | undefined;
}

/** What PyGuard must do so that the tool's `run` command uses a given environment. */
export interface RunCommand {
  /** The words that are taken out of a test command, where the tool cannot be told which environment to use. */
  readonly prefixToDrop?: string;
  /** The variables under which it runs in this environment, and leaves it as it is. */
  readonly variablesFor?: (prefix: string, python: string) => Variables;
  /** The variables under which it installs into this environment. */
  readonly variablesToInstallInto?: (prefix: string) => Variables;
  /** Matches a command that is meant to install more than the environment has. */
  readonly installsMore?: RegExp;
  /** The variables that would lead its installer to another Python than the active one. */
  readonly pythonVariables?: readonly string[];
}

export interface EnvironmentOutline {
  readonly prefix: string;
  /** The project itself is installed, and not as an editable package. */
  readonly hasProjectCopy: boolean;
}

export interface ManifestFormat {
  /** The names of its files. One that starts with a dot is a file extension. */
  readonly names: readonly string[];
  /** A text without which such a file is not of this kind. */
  readonly mentions?: string;
  readonly read: ManifestReader;
}

/** Undefined when the file turns out to declare nothing of this kind. */
export type ManifestReader = (path: string, files: ProjectFiles) => Manifest | undefined;

export interface LockFormat {
  /** Whether a file of this name is found without settings. */
  readonly hasName: (name: string) => boolean;
  /** The members of a workspace share the one at its root. */
  readonly coversWorkspace?: true;
  /** What its first lines have, for a lock under another name. */
  readonly header: RegExp;
  readonly read: LockReader;
  /** Whether `advance` can have written such a lock. */
  readonly isRefreshable?: (text: string) => boolean;
  /** The lock's exports in folders that a check does not look at, such as `docs/`. */
  readonly otherExports?: (files: ProjectFiles) => string[];
  /** Whether a requirements file without a command in its header looks like an export of the lock. */
  readonly isExport?: (text: string) => boolean;
}

/** Reads the lock alone: manifests are opened only by `freshness` and `select`. Throws InputError when it is damaged. */
export type LockReader = (
  path: string,
  text: string,
  files: ProjectFiles,
  manifests: ManifestReaders,
) => Omit<Lock, 'manager'>;

/** The readers of all managers, for a lock that can be compiled from any kind of manifest. */
export interface ManifestReaders {
  readonly hasName: (path: string) => boolean;
  readonly read: (path: string, files: ProjectFiles) => Manifest[];
}

/** What shows which tool a project uses. A file that git ignores does not count, since CI will not have it. */
export interface ProjectOutline {
  readonly has: (file: string) => boolean;
  /** The same for the project's folder and those above it in the repository. */
  readonly hasHereOrAbove: (file: string) => boolean;
  /** Whether a requirements file or a pylock.toml has the hashes of its pins. */
  readonly hasHashes: (file: string) => boolean;
  readonly pyprojectMentions: (text: string) => boolean;
  /** Where the project declares what its tests need, if that is not among its main requirements. */
  readonly tests: TestRequirements;
  /** The tests need pytest, and no manifest names it. */
  readonly lacksPytest: boolean;
}

/** At most one of these is set. */
export interface TestRequirements {
  readonly extra?: string;
  readonly group?: string;
  readonly file?: string;
}

export interface Installation {
  /** Where several tools fit a project, the lowest rank wins. A lock says more than a manifest does. */
  readonly rank: number;
  /** Shell commands, run in the project's folder. */
  readonly install: readonly string[];
  /** A program that the commands need and pip does not install. It brings the project's Python itself. */
  readonly needs?: 'pixi' | 'micromamba';
  /** The commands are pip's and install no lock, so `hold` can keep them at the baseline. */
  readonly isHoldable?: boolean;
}

/** A lock in a version of its format that its reader does not know. */
export class NewerLockError extends Error {
  constructor(version: unknown) {
    super(`its format version, ${String(version)}, is newer than this release of PyGuard reads`);
  }
}

/** The flag that adds the test requirements to an install, given the tool's flags for an extra and for a group. */
export function testFlag({ tests: { extra, group } }: ProjectOutline, forExtra: string, forGroup: string): string {
  if (extra) return ` ${forExtra} ${shellQuote(extra)}`;
  return group ? ` ${forGroup} ${shellQuote(group)}` : '';
}
