// Turns locks into lists of packages that `diff` can compare.
import { dictionary, groupBy, unique } from '../../base/collections.js';
import { baselineMarkers } from '../../baseline/baseline-target.js';
import { condaOwners } from '../../baseline/conda-owners.js';
import { INSTALLERS } from '../../packaging/name.js';
import { compareVersionTexts } from '../../packaging/version.js';
import { type Lock, MAIN_GROUP, type Pin } from '../../project/project.js';
import type { Comparable } from './compare-snapshots.js';

const identity = ({ version, source }: Pin): string =>
  `${version ?? ''} ${source?.type ?? ''} ${source?.commit ?? source?.location ?? ''}`;

export function toComparable(pins: readonly Pin[]): Comparable {
  const conda = pins.filter((pin) => pin.conda).map(({ name, version = '' }) => [name, { version }] as const);
  const packages = pins
    .filter((pin) => !pin.conda)
    .map(({ name, version, source }) => [name, { version, source }] as const);
  return { packages: dictionary(packages), condaPackages: dictionary(conda) };
}

/** A lock can hold one name several times, for other Pythons or platforms. The highest fork that moved is compared. */
export function pinsAgainstPins(before: readonly Pin[], after: readonly Pin[]): [Comparable, Comparable] {
  const forksOf = (pins: readonly Pin[]): Map<string, Pin[]> =>
    groupBy(
      pins.toSorted((a, b) => compareVersionTexts(b.version ?? '', a.version ?? '')),
      ({ name, conda }) => `${conda ? 'conda:' : ''}${name}`,
    );
  const old = forksOf(before);
  const now = forksOf(after);
  const pairs = unique([...old.keys(), ...now.keys()]).map((key) => {
    const left = old.get(key) ?? [];
    const right = now.get(key) ?? [];
    const firstMissingIn = (pins: Pin[], others: Pin[]): Pin | undefined =>
      pins.find((pin) => !others.map(identity).includes(identity(pin)));
    const removed = firstMissingIn(left, right);
    const added = firstMissingIn(right, left);
    if (removed && added) return [removed, added];
    // A fork that was only added or dropped matters when it is the highest.
    return [left[0], right[0]];
  });
  return [toComparable(pairs.flatMap(([pin]) => pin ?? [])), toComparable(pairs.flatMap(([, pin]) => pin ?? []))];
}

/** What the lock gives for the other side's interpreter: its main group, and of the other groups what that side has. */
export function lockAgainstList(lock: Lock, other: Comparable): [Comparable, Comparable] {
  const { python, platform } = other;
  const selection = python && platform && lock.select(baselineMarkers({ python, platform }), other.packages);
  const groups = selection?.kind === 'covered' ? selection.groups : [{ group: MAIN_GROUP, pins: lock.pins }];
  const has = ({ name, conda }: Pin): { version?: string } | undefined =>
    conda ? other.condaPackages?.[name] : other.packages[name];
  const pins = groups.flatMap((group) => group.pins.filter((pin) => group.group === MAIN_GROUP || has(pin)));
  const matching = pins.filter((pin) => has(pin)?.version === pin.version);
  const fromLock = toComparable([...pins, ...matching]);
  const fromConda = condaOwners(other.condaPackages);
  const isLockable = (name: string): boolean =>
    !INSTALLERS.has(name) && !fromConda.has(name) && !lock.ownNames?.includes(name);
  const packages = Object.entries(other.packages).filter(
    ([name, { own }]) => name in fromLock.packages || (!own && isLockable(name)),
  );
  const conda = Object.entries(other.condaPackages ?? {}).map(([name, { version }]) => [name, { version }] as const);
  const hasConda = lock.pins.some((pin) => pin.conda);
  return [fromLock, { packages: dictionary(packages), condaPackages: dictionary(hasConda ? conda : []) }];
}
