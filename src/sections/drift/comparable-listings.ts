// Makes what installers print comparable, so that only what both sides can show counts as a difference.
import { dictionary } from '../../base/collections.js';
import { baselineMarkers } from '../../baseline/baseline-target.js';
import { condaOwners } from '../../baseline/conda-owners.js';
import type { Snapshot } from '../../baseline/snapshot-schema.js';
import { markerJudge } from '../../packaging/marker.js';
import { INSTALLERS, normalizeName } from '../../packaging/name.js';
import type { Listed, Listing } from '../../project/listings/listing.js';
import type { Pin } from '../../project/project.js';
import { pinsAgainstPins, toComparable } from './comparable-locks.js';
import type { Comparable } from './compare-snapshots.js';

/** A listing's packages, for the other side's interpreter where that is known. */
function listingAsPackages({ packages }: Listing, { python, platform }: Partial<Comparable> = {}): Listed[] {
  const applies = python && platform && markerJudge(baselineMarkers({ python, platform }));
  return packages.filter(({ marker }) => !applies || applies(marker));
}

/** Leaves out of `other` what this listing would not show, or would show in another way. */
function visibleIn({ packages: listed, omitsInstallers }: Listing, other: Comparable): Comparable {
  const names = new Set(listed.map(({ name }) => name));
  const isFromConda = listed.some(({ conda }) => conda);
  const owners = condaOwners(other.condaPackages ?? {});
  const isHidden = (name: string): boolean =>
    (omitsInstallers === true && INSTALLERS.has(name) && !names.has(name)) || (isFromConda && owners.has(name));
  const conda = Object.entries(isFromConda ? (other.condaPackages ?? {}) : {}).map(
    ([name, { version }]) => [name, { version }] as const,
  );
  return {
    ...other,
    packages: dictionary(Object.entries(other.packages).filter(([name, { own }]) => !own && !isHidden(name))),
    condaPackages: dictionary(conda),
  };
}

export function listingAgainstSnapshot(listing: Listing, snapshot: Snapshot): [Comparable, Comparable] {
  const listed = listingAsPackages(listing, snapshot).filter(
    ({ name, conda }) => conda || !snapshot.packages[name]?.own,
  );
  return [withPython(toComparable(listed)), visibleIn(listing, snapshot)];
}

export function listingAgainstListing(before: Listing, after: Listing): [Comparable, Comparable] {
  // Between conda's list and pip's, a package is the same whoever installed it.
  const isMixed = before.packages.some(({ conda }) => conda) !== after.packages.some(({ conda }) => conda);
  const pins = (side: Listing, other: Listing): Pin[] => {
    const names = new Set(other.packages.map(({ name }) => normalizeName(name)));
    return side.packages.flatMap((pin) => {
      if (!isMixed || !pin.conda) return pin;
      return names.has(normalizeName(pin.name)) ? { name: normalizeName(pin.name), version: pin.version } : [];
    });
  };
  const [old, now] = pinsAgainstPins(pins(before, after), pins(after, before));
  const visiblePart = (side: Comparable, other: Listing): Comparable => ({
    ...withPython(side),
    packages: visibleIn(other, side).packages,
  });
  return [visiblePart(old, after), visiblePart(now, before)];
}

/** conda lists the interpreter among its packages. */
function withPython(side: Comparable): Comparable {
  const version = side.condaPackages?.python?.version;
  return version ? { ...side, python: { implementation: 'cpython', version } } : side;
}
