import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { groupBy } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import type { Variables } from '../base/runtime.js';
import type { Package, Snapshot } from '../baseline/snapshot-schema.js';
import { isFile } from '../io/paths.js';
import { describeFailure, runProcess } from '../io/process.js';
import { parseRequirement } from '../packaging/requirement.js';
import type { Project } from '../project/project.js';
import { type Indexes, tiedIndexes, withLogin } from './indexes.js';
import { indexFlags, type Installer, type InstallerProgram } from './installer.js';

/** Puts exact releases into an environment, and takes them out, with uv or pip. */
export interface PackageInstaller {
  readonly name: Installer['name'];
  readonly install: (python: string, packages: Snapshot['packages']) => Promise<void>;
  /** Installs requirements, given by name, into an empty environment that only stores them. */
  readonly stage: (python: string, requirements: ReadonlyMap<string, string>) => Promise<void>;
  readonly uninstall: (python: string, names: readonly string[]) => Promise<void>;
}

/** The requirement that gives this very package, or undefined for one that only a checkout has. */
export function requirementFor(name: string, { version, source }: Package, project: string): string | undefined {
  if (!source) return version && `${name}==${version}`;
  const { type, location = '', commit, subdirectory } = source;
  const fragment = subdirectory ? `#subdirectory=${subdirectory}` : '';
  if (type === 'path') {
    return isFile(resolve(project, location))
      ? `${name} @ ${pathToFileURL(resolve(project, location)).href}`
      : undefined;
  }
  if (!location.includes('://')) return undefined;
  // The user of an SSH URL is dropped with the credentials, and is git on every code host.
  return `${name} @ ${type === 'vcs' ? `git+${location.replace(/^ssh:\/\//, 'ssh://git@')}@${commit ?? 'HEAD'}` : location}${fragment}`;
}

/** `folder` is a scratch folder to run in, so that no settings of the project's add to what is asked. */
export function createPackageInstaller(
  installer: InstallerProgram,
  indexes: Indexes,
  project: Project,
  places: { project: string; folder: string },
): PackageInstaller {
  const { tool } = installer;
  async function call(
    subcommand: string,
    python: string,
    args: readonly string[],
    variables: Variables = {},
  ): Promise<void> {
    const withoutConstraints = {
      ...installer.variables,

      UV_OVERRIDE: undefined,
      PIP_USER: '0',
      ...variables,
    };
    const result = await runProcess([...installer.command(subcommand, python), ...args], {
      ...installer,
      variables: withoutConstraints,
      cwd: places.folder,
    });
    if (result.status !== 0) {
      throw new UserError(`Could not ${subcommand} packages: ${tool.name} ${describeFailure(result, 5)}.`);
    }
  }
  const tied = tiedIndexes(indexes);
  const pins = project.locks.flatMap((lock) => lock.pins).filter(({ index = '' }) => tied.includes(index));
  async function installLines(
    python: string,
    lines: ReadonlyMap<string, string>,
    flags: readonly string[],
  ): Promise<void> {
    for (const [index, group] of groupBy(lines, ([name]) => pins.find((pin) => pin.name === name)?.index)) {
      const variables = index === undefined ? {} : tool.onlyIndexVariables(withLogin(index, indexes));
      const args = ['--quiet', '--no-deps', ...flags, ...indexFlags(indexes), ...group.map(([, line]) => line)];
      await call('install', python, args, variables);
    }
  }

  return {
    name: tool.name,
    async install(python, packages) {
      const lines = Object.entries(packages).map(([name, entry]) => {
        const line = requirementFor(name, entry, places.project);
        if (line && parseRequirement(line)) return [name, line] as const;
        throw new UserError(
          `${name} ${entry.version ?? ''} cannot be installed again: no index or URL is known to have it.`,
        );
      });
      await installLines(python, new Map(lines), ['--force-reinstall']);
    },
    // Compiling every module takes most of pip's time, and a test imports few of them.
    stage: (python, requirements) => installLines(python, requirements, tool.flags.noBytecode),
    async uninstall(python, names) {
      if (names.length) {
        await call('uninstall', python, ['--quiet', ...tool.flags.noQuestions, '--', ...names]);
      }
    },
  };
}
