import { compareText, dictionary, unique } from '../base/collections.js';
import { condaOwners } from '../baseline/conda-owners.js';
import { formatOf, type Package, type Snapshot, type StartupHook } from '../baseline/snapshot-schema.js';
import { shortDigest } from '../io/digest.js';
import type { Project } from '../project/project.js';
import { RUNNERS } from '../runners/runner-table.js';
import { activeRequirements } from './active-requirements.js';
import type { Distribution, Environment } from './environment.js';
import { isOwnPath, type KnownFolders, portablePath, portableText } from './places.js';
import { requestedBy } from './requested-versions.js';
import { isOwnStartupLine } from './startup-file.js';

/** virtualenv and uv put this hook into the environments that they create, and venv does not. */
const CREATOR_HOOK = 'import _virtualenv';

export function toSnapshot(
  environment: Environment,
  project: Project,
  places: KnownFolders,
): Omit<Snapshot, 'variables' | 'files' | 'tools' | 'problems'> {
  const distributions = [...environment.distributions.values()];
  const own = distributions.filter((distribution) => isOwn(distribution, project, places));
  const ownPthFiles = own.flatMap(({ pthFiles }) => pthFiles);
  const ownSites = own.map(({ site }) => site);
  const requires = activeRequirements(
    environment,
    project.manifests.flatMap(({ declarations }) => declarations),
  );
  const requested = requestedBy(project, environment.markers);
  const owners = condaOwners(environment.condaPackages);

  const toPackage = (distribution: Distribution): Package => {
    const { name, version, source, license } = distribution;
    const edges = requires.get(name)?.length ? requires.get(name) : undefined;
    if (own.includes(distribution)) return { own: true, requires: edges };
    const location = source?.location && portablePath(source.location, places);
    return {
      version,
      source: source && { ...source, location },
      ...requested(name, version, owners.get(name)?.name),
      license,
      requires: edges,
    };
  };
  const hooks = environment.hooks
    .filter(({ file, code }) => code !== CREATOR_HOOK && !isOwnStartupLine(code) && !ownPthFiles.includes(file))
    .map(({ file, code }): StartupHook => ({
      file,
      digest: code === undefined ? undefined : hookDigest(code, places),
    }));
  const additions = environment.pathAdditions.filter(
    ({ path, pthFile }) =>
      !pthFile || !(ownPthFiles.includes(pthFile) || ownSites.includes(path) || path.endsWith('.egg')),
  );
  const packages = dictionary(distributions.map((distribution) => [distribution.name, toPackage(distribution)]));
  return {
    schemaVersion: formatOf({ packages, condaPackages: environment.condaPackages }),
    python: environment.python,
    platform: environment.platform,
    packages,
    condaPackages: dictionary(
      Object.entries(environment.condaPackages).map(([name, entry]) => [
        name,
        { ...entry, ...requested(name, entry.version) },
      ]),
    ),
    startupHooks: [...new Map(hooks.map((hook) => [JSON.stringify(hook), hook]))]
      .sort(([a], [b]) => compareText(a, b))
      .map(([, hook]) => hook),
    importPath: unique(additions.map(({ path }) => portablePath(path, places))),
  };
}

function isOwn(
  { name, source, site, metadataPath }: Distribution,
  { ownNames }: Project,
  places: KnownFolders,
): boolean {
  if (ownNames.includes(name)) return true;
  if (source?.type === 'path' && source.location !== undefined) {
    // An archive kept in the repository is someone else's release, unless a runner has just built it from the project.
    const { location } = source;
    const isArchive = /\.(?:whl|zip|tgz|tar(?:\.\w+)?)$/.test(location);
    const isBuiltHere = RUNNERS.some(({ builtArchive }) => builtArchive?.test(location));
    return (!isArchive || isBuiltHere) && isOwnPath(location, places);
  }
  return metadataPath.endsWith('.egg-info') && isOwnPath(site, places);
}

/** The finder of an editable install is named after its version, which does not make it another hook. */
function hookDigest(code: string, places: KnownFolders): string {
  const stable = code.replace(/(__editable___\w+?)_\d\w*_finder/g, '$1').replaceAll('\r\n', '\n');
  return shortDigest(portableText(stable, places));
}
