// The builds at which conda's programs are held, and the way back for an environment that the job has made already.
import { join } from 'node:path';
import { type Dictionary, dictionary } from '../base/collections.js';
import type { Variables } from '../base/runtime.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { readIfFile } from '../io/files.js';
import { isFile, isFolder, pathsIn } from '../io/paths.js';
import { exactSpec } from '../packaging/conda.js';
import { rangeAllows } from '../packaging/range.js';
import { minorSeries } from '../packaging/version.js';
import type { Project } from '../project/project.js';
import { channelsOf, findCondaProgram, requestedSpecs } from '../resolver/conda/conda-job.js';
import { installedRecords } from '../resolver/conda/conda-record.js';

/** A match spec for each package, apart from those whose version the project no longer allows. */
export function condaPins(
  { condaPackages }: Snapshot,
  { manifests }: Project,
  isIgnored: (name: string) => boolean,
): Dictionary<string> {
  const declarations = manifests.flatMap((manifest) => manifest.declarations).filter(({ conda }) => conda);
  const isAllowed = (name: string): boolean => {
    const own = declarations.filter((item) => item.name === name);
    return !own.length || own.some((item) => rangeAllows(item, condaPackages[name]?.version));
  };
  // Most builds are for one Python only.
  if (condaPackages.python && !isAllowed('python')) return {};
  const specs = Object.entries(condaPackages).map(([name, entry]) => [name, exactSpec(name, entry)] as const);
  return dictionary(specs.filter(([name, spec]) => isAllowed(name) && !isIgnored(name) && /^\w[\w.+!=-]*$/.test(spec)));
}

/** The install that takes an environment back to the pins. Undefined where it has them, or is not theirs. */
export function commandToGoBack(
  prefix: string,
  pins: Dictionary<string>,
  project: Project,
  variables: Variables,
): string[] | undefined {
  const isOwnedElsewhere = isFolder(join(prefix, 'condabin')) || isFile(join(prefix, 'conda-meta', 'pixi'));
  const installed = isOwnedElsewhere ? [] : installedRecords(prefix);
  const pinned = installed.filter(({ name }) => name in pins);
  const differs = pinned.some(
    (record) =>
      ![record, { version: record.version }].some((entry) => exactSpec(record.name, entry) === pins[record.name]),
  );
  const specs = [...requestedSpecs(prefix).values()];
  const program = findCondaProgram(prefix, variables);
  if (
    !differs ||
    2 * pinned.length < Object.keys(pins).length ||
    !specs.length ||
    !program ||
    program.name === 'pixi'
  ) {
    return undefined;
  }
  // Another minor release of Python would not find what pip has installed.
  const [now, wanted] = [installed.find(({ name }) => name === 'python')?.version, pins.python?.split(/=+/)[1]];
  if (now && wanted && minorSeries(now) !== minorSeries(wanted) && hasPackagesOfPip(prefix, minorSeries(now))) {
    return undefined;
  }
  const channels = channelsOf(project, installed).flatMap((channel) => ['--channel', channel]);
  return [
    program.path,
    'install',
    '--yes',
    '--quiet',
    '--prefix',
    prefix,
    '--override-channels',
    ...channels,
    ...specs,
  ];
}

function hasPackagesOfPip(prefix: string, python: string): boolean {
  const owned = new Set(installedRecords(prefix).flatMap(({ files }) => files.map((path) => join(prefix, path))));
  return pathsIn(join(prefix, 'lib', `python${python}`, 'site-packages'), (name) => name.endsWith('.dist-info')).some(
    (folder) => !owned.has(join(folder, 'METADATA')) && readIfFile(join(folder, 'INSTALLER')).trim() !== 'conda',
  );
}
