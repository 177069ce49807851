import { join } from 'node:path';
import type { Variables } from '../base/runtime.js';
import { isFile, listFolder } from '../io/paths.js';
import type { ProjectFiles } from '../project/project-files.js';

/** A program that makes an environment of its own and runs the tests there. Each part but the first two is optional. */
export interface Runner {
  readonly name: string;
  /** The words that start it, wherever they stand in a command. */
  readonly command: RegExp;
  /** Matches a command with which it only installs. */
  readonly installCommand?: RegExp;
  /** Matches the path of an archive that it has built from the project. */
  readonly builtArchive?: RegExp;
  /** Its distribution and top-level module, where it is written in Python. */
  readonly module?: string;
  /** A variable that it sets for the programs which it starts in an environment. */
  readonly variable?: string;
  /** The folders of the environments that it has made for this project. It is never run to ask. */
  readonly environments?: (projectFolder: string, variables: Variables) => string[];
  /** The files of a project that say what it installs. */
  readonly configurations?: readonly string[];
  /** How a job installs it and runs the project's tests with it. Undefined where the project does not use it for them. */
  readonly job?: (files: ProjectFiles) => { readonly install: readonly string[]; readonly test: string } | undefined;
  /** The variables under which it passes another one on to its environments, besides those that the project names. */
  readonly passOn?: (name: string, projectFolder: string, variables: Variables) => Variables;
}

/** The environments in a folder. Hidden ones, such as tox's `.pkg`, serve to build the project. */
export function environmentsIn(folder: string): string[] {
  const isEnvironment = (path: string): boolean =>
    isFile(join(path, 'pyvenv.cfg')) || isFile(join(path, 'conda-meta', 'history'));
  return listFolder(folder)
    .filter((name) => !name.startsWith('.') && !name.endsWith('-build'))
    .map((name) => join(folder, name))
    .filter(isEnvironment);
}

/** A pattern for a program's name as a word of a command, also at the end of a path or with a version after it. */
export function word(pattern: string): RegExp {
  return new RegExp(String.raw`(?<![\w.=-])(?:${pattern})(?=$|[\s;&|)@])`);
}
