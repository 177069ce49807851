import { type Dictionary, unique } from '../../base/collections.js';
import { shellQuote } from '../../base/text.js';
import { condaOwners } from '../../baseline/conda-owners.js';
import { dependencyGraph, reachable } from '../../baseline/dependency-graph.js';
import type { Snapshot } from '../../baseline/snapshot-schema.js';
import { INSTALLERS } from '../../packaging/name.js';
import { MAIN_GROUP, type Project } from '../../project/project.js';
import { finding, type Finding, type Outcome, type Skipped } from '../../report/finding.js';
import {
  describeLock,
  describeManifest,
  type Description,
  type Expectation,
  type ExpectedGroup,
  mainOf,
} from './expectations.js';

const skip = (reason: string): Skipped => ({ section: 'requirements', reason });
const unmetIn = (expectations: readonly Expectation[]): Expectation[] =>
  expectations.filter(({ state }) => state !== 'met');
const isAllThere = (expectations: readonly Expectation[]): boolean =>
  expectations.length > 0 && expectations.every(({ state }) => state !== 'missing');
const keyOf = ({ name, conda }: Expectation): string => (conda ? `conda:${name}` : name);

/** The environment against the lock, or against the manifests where there is no lock. */
export function checkRequirements(project: Project, snapshot: Snapshot, markers: Dictionary<string>): Outcome {
  const { descriptions, skipped } = describeAll(project, snapshot, markers);
  const inUse = chooseInUse(descriptions);
  // Where several groups or files pin one package, as a matrix does, meeting any of them is enough.
  const accepted = new Set(
    inUse
      .flatMap(({ groups }) => groups)
      .filter(({ expectations }) => isAllThere(expectations))
      .filter(({ expectations }) => !unmetIn(expectations).length)
      .flatMap(({ expectations }) => expectations.map(keyOf)),
  );
  const findings = new Map<string, Finding>();
  for (const description of inUse) {
    for (const expectation of unmet(description, descriptions, snapshot)) {
      const binds = description.main && !description.lock && mainOf(description).includes(expectation);
      if (!findings.has(keyOf(expectation)) && (binds || !accepted.has(keyOf(expectation)))) {
        findings.set(keyOf(expectation), toFinding(expectation, description));
      }
    }
  }
  return { findings: [...findings.values(), ...unlocked(project, inUse, descriptions, snapshot)], skipped };
}

function describeAll(
  project: Project,
  snapshot: Snapshot,
  markers: Dictionary<string>,
): { descriptions: Description[]; skipped: Skipped[] } {
  const skipped = project.unread.map(({ location }) =>
    skip(`The environment was not compared with \`${location.file}\`, which could not be read.`),
  );
  const locks = project.locks.flatMap((lock) => {
    const selection = lock.select(markers);
    if (selection.kind === 'covered') return describeLock(lock, selection.groups, project, snapshot);
    if (lock.main) skipped.push(skip(`The environment was not compared with \`${lock.file}\`: ${selection.reason}.`));
    return [];
  });
  const hasMainLock = locks.some(({ main }) => main);
  const compiled = locks.flatMap(({ lock, main }) => (main || hasMainLock ? (lock?.inputs ?? []) : []));
  const manifests = project.manifests.filter(({ file, main }) => !compiled.includes(file) && !(hasMainLock && main));
  skipped.push(...manifests.flatMap(({ gaps }) => gaps.map((gap) => skip(`${gap}.`))));
  const all = [...locks, ...manifests.map((manifest) => describeManifest(manifest, project, snapshot, markers))];
  const needsConda = (item: Description): boolean =>
    !Object.keys(snapshot.condaPackages).length && mainOf(item).some(({ conda }) => conda);
  skipped.push(
    ...all
      .filter(needsConda)
      .map(({ file }) => skip(`\`${file}\` describes a conda environment, and this is not one.`)),
  );
  return { descriptions: all.filter((item) => !needsConda(item)), skipped };
}

/** Of several main locks, the one that fits best; every main manifest; and side files that are wholly installed. */
function chooseInUse(descriptions: readonly Description[]): Description[] {
  const countUnmet = (item: Description): number => unmetIn(mainOf(item)).length;
  const [lock] = descriptions.filter((item) => item.main && item.lock).sort((a, b) => countUnmet(a) - countUnmet(b));
  const sides = descriptions
    .filter((item) => !item.main && isAllThere(mainOf(item)))
    .sort((a, b) => countUnmet(a) - countUnmet(b));
  const mains = lock ? [lock] : descriptions.filter(({ main }) => main);
  // Another job's file may name only packages that this job has too, at other versions.
  const covered = new Set(mains.flatMap(({ groups }) => groups.flatMap(({ expectations }) => expectations.map(keyOf))));
  return [
    ...mains,
    ...sides.filter(
      (side) =>
        !countUnmet(side) ||
        mainOf(side).some((item) => !covered.has(keyOf(item)) && item.state === 'met') ||
        !mains.length,
    ),
  ];
}

function unmet(description: Description, all: readonly Description[], { packages }: Snapshot): Expectation[] {
  const others = all.flatMap(({ groups }) => groups);
  const isRequired = (group: ExpectedGroup): boolean =>
    group.anchor ? group.anchor in packages : group.group === MAIN_GROUP && !isLeftOut(group, others);
  const met = new Set(
    description.groups.flatMap(({ expectations }) => expectations.filter(({ state }) => state === 'met').map(keyOf)),
  );
  return description.groups.flatMap((group) => {
    if (isRequired(group)) return unmetIn(group.expectations);
    if (!description.lock && !isAllThere(group.expectations)) return [];
    return group.expectations.filter(
      (item) => item.state === 'differs' && !INSTALLERS.has(item.name) && !met.has(keyOf(item)),
    );
  });
}

/** A job can install one group alone, as `uv sync --only-group lint` does. Nothing that is only main's is there then. */
function isLeftOut(main: ExpectedGroup, groups: readonly ExpectedGroup[]): boolean {
  if (!main.expectations.some(({ state }) => state === 'missing')) return false;
  const own = new Set(main.expectations.map(keyOf));
  const installed = groups.filter(
    ({ expectations }) =>
      isAllThere(expectations) && expectations.some((item) => !own.has(keyOf(item)) && !INSTALLERS.has(item.name)),
  );
  const explained = new Set(installed.flatMap(({ expectations }) => expectations.map(keyOf)));
  return (
    installed.length > 0 &&
    main.expectations.every(
      (item) => item.state === 'missing' || explained.has(keyOf(item)) || INSTALLERS.has(item.name),
    )
  );
}

function toFinding({ name, wanted, installed, location }: Expectation, { file, lock }: Description): Finding {
  const asks = lock ? `pins ${name} ${wanted}`.trim() : `asks for \`${name}${/^\d/.test(wanted) ? ' ' : ''}${wanted}\``;
  const install = /\.(?:txt|in)$/.test(file)
    ? `Run \`pip install -r ${shellQuote(file)}\`.`
    : `Install the project's requirements from \`${file}\` again.`;
  return finding(
    'requirement-unmet',
    name,
    `\`${location.file}\` ${asks}, but ${installed ?? 'it'} is ${installed ? '' : 'not '}installed.`,
    {
      before: wanted || undefined,
      after: installed,
      fix: lock ? `Run \`${lock.sync}\`.` : install,
      location: { ...location },
    },
  );
}

function unlocked(
  project: Project,
  inUse: readonly Description[],
  all: readonly Description[],
  snapshot: Snapshot,
): Finding[] {
  const lock = inUse.find((item) => item.lock)?.lock;
  if (!lock || project.unread.length) return [];
  const locked = new Set(project.locks.flatMap(({ pins }) => pins.map(({ name }) => name)));
  const fromConda = condaOwners(snapshot.condaPackages);
  const loose = Object.entries(snapshot.packages).filter(
    ([name, { own }]) => !own && !locked.has(name) && !fromConda.has(name) && !INSTALLERS.has(name),
  );
  if (!loose.length) return [];
  // An installer's own dependencies come with it, and so do those of a list that is never locked, such as the tests'.
  const unlockedLists = all
    .filter((item) => !item.lock && !item.main)
    .flatMap((item) => mainOf(item).map(({ name }) => name));
  const exempt = reachable(dependencyGraph(snapshot.packages), unique([...INSTALLERS, ...unlockedLists]));
  return loose
    .filter(([name]) => !exempt.has(name))
    .map(([name, { version = '' }]) =>
      finding('package-unlocked', name, `${name} ${version} is installed, but it is in no lock.`, {
        after: version,
        fix: `Declare it and run \`${lock.relock}\`, or uninstall it.`,
      }),
    );
}
