// Which of a project's locks and manifests describe the inspected environment, and what they expect of it.
import { type Dictionary, groupBy } from '../../base/collections.js';
import type { Snapshot } from '../../baseline/snapshot-schema.js';
import { markerJudge } from '../../packaging/marker.js';
import { rangeAllows } from '../../packaging/range.js';
import { compareVersionTexts, publicVersion } from '../../packaging/version.js';
import { isToolList } from '../../project/groups-in-use.js';
import {
  type Location,
  type Lock,
  MAIN_GROUP,
  type Manifest,
  type Pin,
  type PinGroup,
  type Project,
} from '../../project/project.js';

/** A pin or a declaration, set against what is installed. */
export interface Expectation {
  readonly name: string;
  readonly conda?: true;
  /** The pinned version or the declared range. */
  readonly wanted: string;
  readonly installed?: string;
  readonly state: 'met' | 'missing' | 'differs';
  readonly location: Location;
}

export interface ExpectedGroup {
  readonly group: string;
  readonly anchor?: string;
  readonly expectations: readonly Expectation[];
}

export interface Description {
  readonly file: string;
  readonly main: boolean;
  /** Absent for a manifest. */
  readonly lock?: Lock;
  readonly groups: readonly ExpectedGroup[];
}

type Installed = Pick<Snapshot, 'packages' | 'condaPackages'>;

function expect(
  want: Omit<Expectation, 'state'>,
  installed: Installed,
  fits: (version: string, commit?: string) => boolean,
): Expectation {
  const found = want.conda ? installed.condaPackages[want.name] : installed.packages[want.name];
  const commit = want.conda ? undefined : installed.packages[want.name]?.source?.commit;
  const isMet = found?.version === undefined || fits(found.version, commit);
  const stateIfInstalled = isMet ? 'met' : 'differs';
  return {
    name: want.name,
    conda: want.conda,
    wanted: want.wanted,
    location: want.location,
    installed: found?.version,
    state: found ? stateIfInstalled : 'missing',
  };
}

/** A local label on the installed version meets a pin without one. What is built from a folder may have any version. */
function meetsPin({ version: pinned, source }: Pin, version: string, commit?: string): boolean {
  if (source?.commit && commit) return commit.startsWith(source.commit);
  if (pinned === undefined || pinned === version || source?.type === 'path' || source?.type === 'vcs') return true;
  return compareVersionTexts(pinned.includes('+') ? version : publicVersion(version), pinned) === 0;
}

/** `selected` are the lock's groups for the inspected interpreter. */
export function describeLock(
  lock: Lock,
  selected: readonly PinGroup[],
  { ownNames }: Project,
  installed: Installed,
): Description {
  const toExpectation = (pin: Pin): Expectation => {
    const wanted = pin.source?.commit ? `commit ${pin.source.commit.slice(0, 12)}` : (pin.version ?? '');
    const want = { name: pin.name, conda: pin.conda, wanted, location: { file: lock.file, line: pin.line } };
    return expect(want, installed, (version, commit) => meetsPin(pin, version, commit));
  };
  const groups = selected.map(({ pins, ...group }) => ({
    ...group,
    expectations: pins.filter(({ name }) => !ownNames.includes(name)).map(toExpectation),
  }));
  return { file: lock.file, main: lock.main, lock, groups };
}

export function describeManifest(
  manifest: Manifest,
  project: Project,
  installed: Installed,
  markers: Dictionary<string>,
): Description {
  const applies = markerJudge(markers);
  const exempt = [...project.ownNames, ...(manifest.overrides ?? []).map(({ of }) => of)];
  const isOptional = manifest.main && isToolList(manifest, project, installed.packages);
  const applying = manifest.declarations.filter(
    ({ name, marker }) =>
      !exempt.includes(name) &&
      !name.startsWith('__') &&
      applies(marker) &&
      (!isOptional || name in installed.packages),
  );
  // A constraint asks for nothing, but binds what is there.
  const binding = (manifest.constraints ?? []).filter(
    ({ name, marker }) => name in installed.packages && applies(marker),
  );
  const groups = [...groupBy([...applying, ...binding], ({ group }) => group)].map(([group, declarations]) => ({
    group,
    expectations: declarations.map((item) =>
      expect({ ...item, wanted: item.specifier }, installed, (version) => rangeAllows(item, version)),
    ),
  }));
  return { file: manifest.file, main: manifest.main, groups };
}

export function mainOf({ groups }: Description): readonly Expectation[] {
  return groups.find(({ group }) => group === MAIN_GROUP)?.expectations ?? [];
}
