import { shellQuote } from '../../base/text.js';
import { LEFT_OUT, NOT_FROM_LOCK, REPLACED } from '../../baseline/intended-differences.js';
import type { KnownProblem, Snapshot } from '../../baseline/snapshot-schema.js';
import { INSTALLERS } from '../../packaging/name.js';
import { requirementGroups } from '../../project/groups-in-use.js';
import { lockInUse } from '../../project/lock-in-use.js';
import { type Lock, MAIN_GROUP } from '../../project/project.js';
import { finding, type Finding, type Skipped } from '../../report/finding.js';
import { type Problem, problemFindings, recordProblems } from '../problem.js';
import type { SectionResult } from '../section.js';
import {
  describeLock,
  describeManifest,
  type Description,
  type Expectation,
  type ExpectedGroup,
  mainOf,
} from './expectations.js';
import { type RequirementFacts, useOfLock } from './lock-use.js';
import { unlockedPackages } from './unlocked-packages.js';

const skip = (reason: string): Skipped => ({ section: 'requirements', reason });
const unmetIn = (expectations: readonly Expectation[]): Expectation[] =>
  expectations.filter(({ state }) => state !== 'met');
const isAllThere = (expectations: readonly Expectation[]): boolean =>
  expectations.length > 0 && expectations.every(({ state }) => state !== 'missing');
const keyOf = ({ name, conda }: Expectation): string => (conda ? `conda:${name}` : name);

/** What a lock expects of this environment, or the reason why it has no pins for this interpreter. */
interface DescribedLock {
  readonly lock: Lock;
  readonly description?: Description;
  readonly reason?: string;
}

/** The environment against the lock, or against the manifests where there is no lock. */
export function checkRequirements(facts: RequirementFacts): SectionResult {
  const described = facts.project.locks.map((lock): DescribedLock => {
    const selection = lock.select(facts.markers, facts.snapshot.packages);
    return selection.kind === 'covered'
      ? { lock, description: describeLock(lock, selection.groups, facts.project, facts.snapshot) }
      : { lock, reason: selection.reason };
  });
  const uses = described.flatMap(({ lock, description }) =>
    lock.main && description ? { lock, use: useOfLock(lock, description, facts) } : [],
  );
  const without = (unused: readonly { lock: Lock }[]): SectionResult => {
    const kept = described.filter(({ lock }) => !unused.some((item) => item.lock === lock));
    return compareWithProject({ ...facts, project: { ...facts.project, locks: kept.map(({ lock }) => lock) } }, kept);
  };
  // Of several main locks, one is enough.
  const unused = uses.some(({ use }) => use === 'used') ? [] : uses;
  const disregarded = unused.filter(({ use }) => use === 'disregarded');
  const now = without(disregarded);
  const onceAccepted = unused.length === disregarded.length ? now : without(unused);

  const notes = disregarded.map(({ lock: { file } }) =>
    finding(
      'requirement-unmet',
      file,
      `This environment is not installed from \`${file}\`, so it is held to the manifest alone.`,
      { severity: 'info', location: { file } },
    ),
  );
  return {
    findings: [...notes, ...problemFindings(now.problems ?? [], facts.baseline)],
    skipped: now.skipped,
    recordedOnly: recordProblems(onceAccepted.problems ?? [], [
      ...unused.map(({ lock }) => ({ rule: 'requirement-unmet', subject: lock.file, detail: NOT_FROM_LOCK })),
      ...leftOutOfGroups(facts),
    ]),
  };
}

/** It is no finding when a job installs only part of a group, but `hold` must know that the rest is not new. */
function leftOutOfGroups({ project, snapshot, markers }: RequirementFacts): KnownProblem[] {
  if (lockInUse(project, snapshot)) return [];
  return requirementGroups(project, { packages: snapshot.packages, markers })
    .flatMap(({ use, declarations }) => (use === 'partial' ? declarations : []))
    .filter(({ name }) => !(name in snapshot.packages) && !project.ownNames.includes(name))
    .map(({ name }) => ({ rule: 'requirement-unmet', subject: name, detail: LEFT_OUT }));
}

function compareWithProject(facts: RequirementFacts, locks: readonly DescribedLock[]): SectionResult {
  const { snapshot } = facts;
  const { descriptions, skipped } = describeAll(facts, locks);
  const inUse = chooseInUse(descriptions);
  // Where several groups or files pin one package, as a matrix does, meeting any of them is enough.
  const accepted = new Set(
    inUse
      .flatMap(({ groups }) => groups)
      .filter(({ expectations }) => isAllThere(expectations))
      .filter(({ expectations }) => !unmetIn(expectations).length)
      .flatMap(({ expectations }) => expectations.map(keyOf)),
  );
  const findings = new Map<string, Problem>();
  for (const description of inUse) {
    for (const expectation of unmet(description, descriptions, snapshot)) {
      const binds = description.main && !description.lock && mainOf(description).includes(expectation);
      if (!findings.has(keyOf(expectation)) && (binds || !accepted.has(keyOf(expectation)))) {
        findings.set(keyOf(expectation), {
          finding: toFinding(expectation, description),
          detail: expectation.state === 'missing' ? LEFT_OUT : REPLACED,
        });
      }
    }
  }
  const lock = inUse.find((item) => item.lock)?.lock;
  return { problems: [...findings.values(), ...(lock ? unlockedPackages(lock, facts) : [])], skipped };
}

function describeAll(
  { project, snapshot, markers }: RequirementFacts,
  described: readonly DescribedLock[],
): { descriptions: Description[]; skipped: Skipped[] } {
  const skipped = project.unread.map(({ location }) =>
    skip(`The environment was not compared with \`${location.file}\`, which could not be read.`),
  );
  const locks = described.flatMap(({ lock, description, reason = '' }) => {
    if (!description && lock.main) {
      skipped.push(skip(`The environment was not compared with \`${lock.file}\`: ${reason}.`));
    }
    return description ?? [];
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
