// Finds another patch release of Python among those that are on the machine. Nothing is downloaded.
import { delimiter, dirname, join } from 'node:path';
import type { Variables } from '../base/runtime.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { isFile, pathsIn } from '../io/paths.js';
import { type ProcessOptions, runProcess } from '../io/process.js';
import { homeFolder } from '../io/user-folders.js';
import { minorSeries } from '../packaging/version.js';
import { MANAGERS } from '../project/manager-table.js';
import type { Environment } from './environment.js';

export interface OtherPython {
  readonly version: string;
  readonly executable: string;
  /** What it needs on top of the job's variables. */
  readonly variables: Variables;
}

/** The runner's tool cache, the package managers' folders and pyenv's. */
function installations(version: string, variables: Variables): string[] {
  const home = homeFolder(variables);
  const caches = [variables.RUNNER_TOOL_CACHE, variables.AGENT_TOOLSDIRECTORY].flatMap((folder) => folder ?? []);
  const ofManagers = MANAGERS.flatMap(({ pythonsFolder }) => pythonsFolder?.(variables) ?? []);
  return [
    ...caches.flatMap((cache) => pathsIn(join(cache, 'Python', version))),
    ...ofManagers.flatMap((folder) => pathsIn(folder)).filter((folder) => folder.includes(`-${version}`)),
    ...pathsIn(join(variables.PYENV_ROOT ?? join(home, '.pyenv'), 'versions')).filter((folder) =>
      folder.includes(version),
    ),
  ];
}

/** The same packages work on another interpreter only if these facts are the same. */
const DESCRIBE = 'import platform, sysconfig; print(platform.python_version(), sysconfig.get_config_var("EXT_SUFFIX"))';

/** Undefined unless `wanted` differs from the environment's Python by a patch release alone, and is on the machine. */
export async function findOtherPython(
  wanted: Snapshot['python'],
  { python, executable: present }: Environment,
  options: ProcessOptions,
): Promise<OtherPython | undefined> {
  const { version } = wanted;

  if (version === python.version || minorSeries(version) !== minorSeries(python.version)) return undefined;
  const describe = async (executable: string, more: Variables = {}): Promise<string> =>
    (
      await runProcess([executable, '-I', '-S', '-c', DESCRIBE], {
        ...options,
        variables: { ...options.variables, ...more },
      })
    ).stdout;

  for (const folder of installations(version, options.variables)) {
    const executable = ['bin/python3', 'bin/python', 'python.exe'].map((name) => join(folder, name)).find(isFile);
    if (!executable) continue;
    // setup-python puts its Python's library folder first, and the other program would load that library.
    const { LD_LIBRARY_PATH: libraries } = options.variables;
    const variables = libraries
      ? { LD_LIBRARY_PATH: join(dirname(dirname(executable)), 'lib') + delimiter + libraries }
      : {};
    const [own, other] = await Promise.all([describe(present), describe(executable, variables)]);
    if (other && other === own.replace(python.version, version)) return { version, executable, variables };
  }
  return undefined;
}
