// What the tests have used of the machine, with its versions. No trial can take any of it back.
import { createHash } from 'node:crypto';
import { basename, isAbsolute } from 'node:path';
import { dictionary, unique } from '../base/collections.js';
import type { Machine } from '../baseline/snapshot-schema.js';
import { type VersionChange, versionChanges } from '../baseline/surroundings.js';
import { readBytes } from '../io/files.js';
import { findPrograms, isFile, isInside, realPath } from '../io/paths.js';
import { type ProcessOptions, runProcess } from '../io/process.js';
import type { PythonProcess } from '../testing/test-run.js';

export interface MachineUse {
  readonly processes: readonly PythonProcess[];
  /** What is in these folders comes from the repository or from a package. */
  readonly ownFolders: readonly string[];
  readonly options: ProcessOptions;
}

/** Any other program might take `--version` for an order, so it is known by its content. */
const TELLS_VERSION =
  /^(?:git|node|npm|docker|cargo|rustc|java|cmake|gcc|clang|make|pandoc|psql|postgres|mysql|ruby|chromedriver|geckodriver)$/;
const OF_PYTHON = /(?:site|dist)-packages|lib-dynload|[\\/](?:lib)?(?:python|pypy)[^\\/]*$/;

/** Stands for the version of a program that the tests have looked for in vain. */
export const NOT_FOUND = 'not found';

export async function describeMachine({ processes, ownFolders, options }: MachineUse): Promise<Machine> {
  const { variables } = options;
  const tests = processes.filter(({ isTest, isInTest }) => isTest || isInTest);
  const used = tests.length ? tests : processes;
  const folders = [...ownFolders, ...used.map(({ prefix }) => prefix)].filter(
    (folder) => !/^\/usr(?:\/local)?$/.test(folder),
  );
  const isOfSystem = (path: string): boolean =>
    isFile(path) && !OF_PYTHON.test(path) && !folders.some((folder) => isInside(folder, path));

  const libraries = unique(used.flatMap((process) => process.libraries ?? []))
    .filter(isOfSystem)
    .map((path) => [basename(path).replace(/(?:-[\d.]+)?\.so.*/, ''), path] as const);
  const started = unique(used.flatMap((process) => process.programs ?? []));
  const missing = started.filter((word) => /^[\w.+-]+$/.test(word));
  const programs = started
    .filter((path) => isAbsolute(path) && isOfSystem(path) && isOfSystem(realPath(path)))
    .map((path) => [basename(path, '.exe'), realPath(path)] as const);
  const packaged = await debianVersions(
    [...libraries, ...programs].map(([, path]) => path),
    options,
  );
  const versionOf = async ([name, path]: readonly [string, string]): Promise<[string, string]> => [
    name,
    packaged.get(path) ?? (await printedVersion(name, path, options)) ?? digestOf(path),
  ];
  return {
    image: [variables.ImageOS, variables.ImageVersion].filter(Boolean).join(' ') || variables.CI_JOB_IMAGE,
    libraries: dictionary(await Promise.all(libraries.map(versionOf))),
    programs: dictionary([
      ...missing.map((name) => [name, NOT_FOUND] as const),
      ...(await Promise.all(programs.map(versionOf))),
    ]),
  };
}

export type MachineChange = VersionChange & { readonly kind: 'image' | 'library' | 'program' };

export function machineChanges(old: Machine, now: Machine): MachineChange[] {
  const imageOf = ({ image }: Machine): Machine['programs'] => (image ? { image } : {});
  return [
    ...versionChanges(imageOf(old), imageOf(now)).map((change) => ({ ...change, kind: 'image' as const })),
    ...versionChanges(old.libraries, now.libraries).map((change) => ({ ...change, kind: 'library' as const })),
    ...versionChanges(old.programs, now.programs).map((change) => ({ ...change, kind: 'program' as const })),
  ];
}

/** By path. dpkg may list a file of `/usr/lib` under `/lib`, which is the same folder. */
async function debianVersions(paths: readonly string[], options: ProcessOptions): Promise<Map<string, string>> {
  const ask = async (...words: string[]): Promise<string[]> =>
    (await runProcess(['dpkg-query', ...words], options)).stdout.split('\n');
  if (!paths.length || !findPrograms('dpkg-query', options.variables).length) return new Map();
  const spellings = unique(paths.flatMap((path) => [path, path.replace(/^\/usr\//, '/')]));
  const owners = (await ask('--search', ...spellings)).flatMap((line) => {
    const [, name, path] = /^(\S+): (\/.*)/.exec(line) ?? [];
    return name && path ? { name, path: realPath(path) } : [];
  });
  const listed = owners.length ? await ask('--show', ...unique(owners.map(({ name }) => name))) : [];
  const versions = new Map(listed.map((line) => [line.split('\t')[0], line.split('\t')[1]]));
  return new Map(
    owners.flatMap(({ name, path }) => {
      const version = versions.get(name);
      return version ? [[path, version] as const] : [];
    }),
  );
}

async function printedVersion(name: string, path: string, options: ProcessOptions): Promise<string | undefined> {
  if (!TELLS_VERSION.test(name)) return undefined;
  return /\d+(?:\.\d+)+/.exec((await runProcess([path, '--version'], options)).stdout)?.[0];
}

function digestOf(path: string): string {
  try {
    return `sha256:${createHash('sha256')
      .update(readBytes(path) ?? '')
      .digest('hex')
      .slice(0, 12)}`;
  } catch {
    return 'unreadable';
  }
}
