// From one state of the project's locks to another, for the groups that the job has installed.
import { dictionary, type Dictionary, groupBy } from '../../base/collections.js';
import { formatList } from '../../base/text.js';
import { condaOwners } from '../../baseline/conda-owners.js';
import { dependencyGraph } from '../../baseline/dependency-graph.js';
import { recordedAsIntended, LEFT_OUT, NOT_FROM_LOCK, REPLACED } from '../../baseline/intended-differences.js';
import type { Package, Snapshot } from '../../baseline/snapshot-schema.js';
import { type PackageSet, withVersions } from '../../baseline/package-set.js';
import { requiredPackages } from '../../baseline/required-packages.js';
import type { TrialTools } from '../../trials/trial-tools.js';
import { isUnresolved } from '../../trials/unresolved.js';
import { INSTALLERS } from '../../packaging/name.js';
import { compareVersionTexts } from '../../packaging/version.js';
import type { Pin, Project } from '../../project/project.js';

export interface Installed {
  readonly snapshot: Snapshot;
  readonly markers: Dictionary<string>;
  /** It records what the job replaces or leaves out on purpose. */
  readonly baseline: Snapshot | undefined;
  /** The packages that the job has replaced this time. They stay as they are. */
  readonly replaced?: readonly string[];
}

/** The pins of each group of each lock, for this interpreter. */
function pinsByGroup({ locks }: Project, { snapshot, markers, baseline }: Installed): Map<string, readonly Pin[]> {
  const used = locks.filter(({ file }) => !recordedAsIntended(baseline, NOT_FROM_LOCK).includes(file));
  return new Map(
    used.flatMap((lock) => {
      const selection = lock.select(markers, snapshot.packages);
      const groups = selection.kind === 'covered' ? selection.groups : [];
      return groups.map(({ group, pins }) => [`${lock.file} ${group}`, pins.filter(({ conda }) => !conda)] as const);
    }),
  );
}

function isOfConda({ locks }: Project, { snapshot }: Installed): boolean {
  return 'python' in snapshot.condaPackages && locks.some(({ condaRecords }) => condaRecords);
}

export function isInstalledFromLock(project: Project, installed: Installed): boolean {
  if (isOfConda(project, installed)) return true;
  const isThere = ({ name }: Pin): boolean => name in installed.snapshot.packages;
  // A package or two can be there for another reason, such as a tool beside the project.
  return [...pinsByGroup(project, installed).values()].some((pins) => pins.filter(isThere).length > 0.75 * pins.length);
}

/** The installed packages that no lock has in that form, such as a leg's own version or a build of one's own. */
export function replacedByJob(project: Project, installed: Installed): string[] {
  const pins = groupBy([...pinsByGroup(project, installed).values()].flat(), ({ name }) => name);
  const isFromLock = (entry: Package, pin: Pin): boolean => isAtPin(entry, pin) && (!entry.source || !!pin.source);
  return Object.entries(installed.snapshot.packages).flatMap(([name, entry]) =>
    pins.get(name)?.every((pin) => !isFromLock(entry, pin)) && !INSTALLERS.has(name) ? name : [],
  );
}

/** As `packagesUnder`. An environment that has nothing of the locks yet gets all that they pin for it. */
export function packagesFromLocks(to: Project, from: Project, installed: Installed): PackageSet {
  const { packages } = installed.snapshot;
  const isThere = ({ name }: Pin): boolean => name in packages && !INSTALLERS.has(name);
  if (isOfConda(from, installed) || [...pinsByGroup(from, installed).values()].flat().some(isThere)) {
    return packagesUnder(to, from, installed);
  }
  const pins = [...pinsByGroup(to, installed).values()].flat().filter(({ source }) => source?.type !== 'path');
  return { ...packages, ...dictionary(pins.map(({ name, version, source }) => [name, { version, source }])) };
}

/** The packages that an environment which was installed from the locks of `from` would have from those of `to`. */
export function packagesUnder(to: Project, from: Project, installed: Installed): PackageSet {
  const { snapshot, baseline, replaced = [] } = installed;
  const { packages } = snapshot;
  const before = pinsByGroup(from, installed);
  const after = pinsByGroup(to, installed);
  const fromConda = condaOwners(snapshot.condaPackages);
  const onPurpose = new Set([
    ...replaced,
    ...recordedAsIntended(baseline, REPLACED),
    ...recordedAsIntended(baseline, LEFT_OUT),
  ]);
  const isFixed = ({ name, source }: Pin): boolean =>
    onPurpose.has(name) || fromConda.has(name) || packages[name]?.own === true || source?.type === 'path';

  const isInstalled = (pins: readonly Pin[]): boolean => pins.every((pin) => isFixed(pin) || pin.name in packages);
  const inUse = [...before].flatMap(([group, pins]) => (isInstalled(pins) ? group : []));
  // Two files can pin one package differently. The one that the environment follows has the last word.
  const agreement = (group: string): number => {
    const pins = before.get(group) ?? [];
    return pins.filter((pin) => isAtPin(packages[pin.name], pin)).length / (pins.length || 1);
  };
  const pinsOf = (side: typeof before, groups: readonly string[]): Map<string, Pin> =>
    new Map(
      groups
        .toSorted((a, b) => agreement(a) - agreement(b))
        .flatMap((group) => side.get(group) ?? [])
        .flatMap((pin) => (isFixed(pin) ? [] : [[pin.name, pin] as const])),
    );
  const had = pinsOf(before, inUse);
  const needed = pinsOf(after, inUse);
  const anywhere = pinsOf(after, [...after.keys()]);

  const names = Object.keys(packages);
  // A stale lock can lack what the manifest asks for.
  const isAskedFor = (name: string): boolean =>
    had.has(name) ? !needed.has(name) && packages[name]?.declared !== undefined : !packages[name]?.own;
  const requiredByJob = requiredPackages(packages, names.filter(isAskedFor));
  const kept = names.filter(
    (name) => !had.has(name) || needed.has(name) || requiredByJob.has(name) || INSTALLERS.has(name),
  );
  const missing = [...dependencyGraph(packages).values()]
    .flat()
    .flatMap(({ name }) => (!(name in packages) && anywhere.has(name) ? name : []));
  return dictionary(
    [...kept, ...needed.keys(), ...missing].map((name): [string, Package] => {
      const entry = packages[name];
      const pin = needed.get(name) ?? anywhere.get(name);
      if (entry && (!pin || isAtPin(entry, pin))) return [name, entry];
      return [name, { version: pin?.version, source: pin?.source && { ...entry?.source, ...pin.source } }];
    }),
  );
}

function isAtPin(entry: Package | undefined, { version, source }: Pin): boolean {
  if (!entry) return false;
  if (source) return entry.source !== undefined && (source.commit ?? entry.source.commit) === entry.source.commit;
  return !version || compareVersionTexts(entry.version ?? '', version) === 0;
}

/** The releases from an index that the locks of `to` have, and those of `from` have not. */
export function newPins(to: Project, from: Project): (Pin & { readonly version: string })[] {
  const key = ({ name, version = '' }: Pin): string => `${name} ${version}`;
  const known = new Set(from.locks.flatMap(({ pins }) => pins.map(key)));
  const fromIndex = to.locks
    .flatMap(({ pins }) => pins)
    .flatMap(({ version, ...pin }) => (version && !pin.source ? { ...pin, version } : []));
  return [...new Map(fromIndex.map((pin) => [key(pin), pin])).values()].filter((pin) => !known.has(key(pin)));
}

/** Each locked package at the highest of its versions. */
export function highestPins({ locks }: Project): PackageSet {
  const versions = locks
    .flatMap(({ pins }) => pins)
    .flatMap(({ name, version }) => (version ? [[name, version] as const] : []));
  return withVersions(
    {},
    versions.sort(([, a], [, b]) => compareVersionTexts(a, b)),
  );
}

/** The environment as it is under the project's locks. What they do not pin is as the baseline has it. */
export async function beforeRefresh({ context, releases }: TrialTools): Promise<Snapshot | undefined> {
  const { project, baseline, inspection } = context;
  const { snapshot, environment } = inspection;
  const given = { snapshot, markers: environment.markers, baseline };
  const locked = packagesFromLocks(project, project, { ...given, replaced: replacedByJob(project, given) });
  const pinned = highestPins(project);
  const unlocked = Object.entries(baseline?.packages ?? {}).filter(
    ([name, { own }]) => !own && name in locked && !(name in pinned) && !condaOwners(snapshot.condaPackages).has(name),
  );
  const described = await releases.describe({ ...locked, ...dictionary(unlocked) });
  if (isUnresolved(described)) return undefined;
  return {
    ...(baseline ?? snapshot),
    packages: described.packages,
    startupHooks: described.startupHooks,
    ...(isOfConda(project, given) && { condaPackages: snapshot.condaPackages, python: snapshot.python }),
  };
}

/** The sentence about the new pins that none of the tested environments has, if there are any. */
export function untestedChanges(to: Project, from: Project, tested: readonly Snapshot[]): string | undefined {
  const pins = newPins(to, from).filter(
    (pin) =>
      !tested.some(({ packages, condaPackages }) => isAtPin((pin.conda ? condaPackages : packages)[pin.name], pin)),
  );
  const releases = pins.map(({ name, version }) => `${name} ${version}`);
  return releases.length ? `Not tested, since this job does not install them: ${formatList(releases, 50)}.` : undefined;
}
