// Finds another release of Python among those that are on the machine. Nothing is downloaded.
import { delimiter, dirname, join } from 'node:path';
import type { Variables } from '../base/runtime.js';
import { findPrograms, isFile, pathsIn } from '../io/paths.js';
import { type ProcessOptions, runProcess } from '../io/process.js';
import { homeFolder } from '../io/user-folders.js';
import { compareVersionTexts, minorSeries } from '../packaging/version.js';
import { MANAGERS } from '../project/manager-table.js';
import type { Environment } from './environment.js';

export interface OtherPython {
  readonly version: string;
  readonly executable: string;
  /** What it needs on top of the job's variables. */
  readonly variables: Variables;
}

/** The environment as it would be on another Python. Its paths stay. */
export function onPython(environment: Environment, { version }: OtherPython): Environment {
  const versions = {
    python_version: minorSeries(version),
    python_full_version: version,
    implementation_version: version,
  };
  return {
    ...environment,
    python: { ...environment.python, version },
    markers: { ...environment.markers, ...versions },
  };
}

/** The runner's tool cache, the package managers' folders, pyenv's, and `PATH`. The newest patch release comes first. */
function candidates(version: string, variables: Variables): string[] {
  const caches = [variables.RUNNER_TOOL_CACHE, variables.AGENT_TOOLSDIRECTORY].flatMap((folder) => folder ?? []);
  const pyenv = join(variables.PYENV_ROOT ?? join(homeFolder(variables), '.pyenv'), 'versions');
  const versionIn = (folder: string): string => /(?:^|[\\/-])(3\.\d+\.\d+)[^\\/]*$/.exec(folder)?.[1] ?? '';
  const wantedIn = (parent: string): string[] =>
    pathsIn(parent)
      .filter((folder) => `${versionIn(folder)}.`.startsWith(`${version}.`))
      .sort((a, b) => compareVersionTexts(versionIn(b), versionIn(a)));
  const folders = [
    ...caches.flatMap((cache) => wantedIn(join(cache, 'Python'))).flatMap((folder) => pathsIn(folder)),
    ...[...MANAGERS.flatMap(({ pythonsFolder }) => pythonsFolder?.(variables) ?? []), pyenv].flatMap(wantedIn),
  ];
  return [
    ...folders.flatMap(
      (folder) => ['bin/python3', 'bin/python', 'python.exe'].map((name) => join(folder, name)).find(isFile) ?? [],
    ),
    ...findPrograms(`python${minorSeries(version)}`, variables),
  ];
}

/** The suffix of extension modules tells the implementation, the platform, and whether the build is free-threaded. */
const DESCRIBE = 'import platform, sysconfig; print(platform.python_version(), sysconfig.get_config_var("EXT_SUFFIX"))';

async function describe(executable: string, options: ProcessOptions): Promise<{ version: string; kind: string }> {
  const { stdout } = await runProcess([executable, '-I', '-S', '-c', DESCRIBE], options);
  const [version = '', suffix = ''] = stdout.trim().split(' ');
  // Before 3.8, the number is followed by an `m`.
  return { version, kind: suffix.replace(/3\d{1,2}m?/, '') };
}

/** A Python of the same kind as the environment's. `version` is one release, or a series such as `3.12`. */
export async function findPython(
  version: string,
  { executable: present }: Pick<Environment, 'executable'>,
  options: ProcessOptions,
  known: readonly string[] = [],
): Promise<OtherPython | undefined> {
  for (const executable of [...known, ...candidates(version, options.variables)]) {
    // setup-python puts its Python's library folder first, and the other program would load that library.
    const { LD_LIBRARY_PATH: libraries } = options.variables;
    const variables = libraries
      ? { LD_LIBRARY_PATH: join(dirname(dirname(executable)), 'lib') + delimiter + libraries }
      : {};
    const [own, other] = await Promise.all([
      describe(present, options),
      describe(executable, { ...options, variables: { ...options.variables, ...variables } }),
    ]);
    const isWanted = new RegExp(`^${version.replaceAll('.', '\\.')}(?!\\d)`).test(other.version);
    if (isWanted && other.kind === own.kind) return { version: other.version, executable, variables };
  }
  return undefined;
}

/** The baseline's Python, where the environment has another. Across minor releases, any patch release stands for it. */
export async function findEarlierPython(
  version: string,
  environment: Environment,
  options: ProcessOptions,
  known: readonly string[] = [],
): Promise<OtherPython | undefined> {
  const present = environment.python.version;
  if (version === present) return undefined;
  const exact = await findPython(version, environment, options, known);
  if (exact ?? minorSeries(version) === minorSeries(present)) return exact;
  return findPython(minorSeries(version), environment, options);
}
