// How to keep a bad release out without harming what the project declares: its other bounds and its groups stay.
import { resolve } from 'node:path';
import { unique } from '../base/collections.js';
import { formatCodeList, formatList } from '../base/text.js';
import { rangeAllows } from '../packaging/range.js';
import { formatRequirement, splitRequirement } from '../packaging/requirement.js';
import { satisfies } from '../packaging/specifier.js';
import { inLayerOrder } from './locks/lock-update.js';
import { additionAdvice } from './pin-advice.js';
import type { ProjectFiles } from './project-files.js';
import type { Declaration, Location, Lock, Project } from './project.js';

export interface BadRelease {
  readonly name: string;
  /** The requirement that keeps it out. */
  readonly pin: string;
  /** The release that the pin gives, and the one that is installed. */
  readonly good?: string;
  readonly bad?: string;
  /** The direct requirement through which it comes. */
  readonly requiredBy?: string;
}

/** What is known of the files that the job's install reads. */
export interface RequirementPlaces {
  /** The requirements of a package that are in use and admit this version, and those of them that are surest to be read. */
  readonly declarationsOf: (name: string, version?: string) => Record<'all' | 'surest', readonly Declaration[]>;
  /** A requirements file that can take a further line. */
  readonly installedList?: string;
  readonly isRead: (file: string) => boolean;
  /** Whether it becomes a requirement of the project's own package, which its users install. */
  readonly reachesUsers: (declaration: Declaration) => boolean;
}

export interface Advice {
  readonly text: string;
  /** The lines that it changes. */
  readonly locations: readonly Location[];
}

export interface AdviceFacts {
  readonly project: Project;
  readonly files: ProjectFiles;
  readonly places: RequirementPlaces;
}

export function lockWith({ locks }: Project, name: string, version: string | undefined): Lock | undefined {
  const mainFirst = locks.toSorted((a, b) => Number(b.main) - Number(a.main));
  return (
    mainFirst.find(({ pins }) => pins.some((item) => item.name === name && item.version === version)) ??
    mainFirst.find(({ main }) => main)
  );
}

export function rangeAdvice(facts: AdviceFacts, release: BadRelease): Advice {
  const { project, files, places } = facts;
  const { name, pin, good, bad, requiredBy = name } = release;
  const lock = lockWith(project, name, bad);
  const { all, surest } = places.declarationsOf(name, bad);
  // Every range that excludes the good release must change. Where none does, one cap is enough.
  const excluding = all.filter((item) => !rangeAllows(item, good));
  const toChange = excluding.length ? excluding : surest;
  const { specifier } = splitRequirement(pin) ?? {};
  if (toChange.length && specifier && good) {
    const edits = toChange.map((item) => describeEdit(item, narrowed(item.specifier, specifier, good), files));
    return {
      text: `Change ${formatList(unique(edits))}${thenRelock(lock)}.`,
      locations: toChange.map(({ location }) => location),
    };
  }
  return newLineAdvice(facts, pin, requiredBy, lock);
}

/** For a package that the project does not declare. It goes beside the requirement that brings it. */
export function newLineAdvice(
  { project, places }: AdviceFacts,
  pin: string,
  requiredBy: string,
  lock: Lock | undefined,
): Advice {
  if (lock?.constraintsPlace && splitRequirement(pin)?.specifier) {
    return { text: `Add \`${pin}\` to ${lock.constraintsPlace}${thenRelock(lock)}.`, locations: [] };
  }
  const [parent] = places.declarationsOf(requiredBy).surest;
  const file = parent?.location.file ?? places.installedList;
  if (file) {
    return {
      text: additionAdvice(project, pin, { name: requiredBy, file }),
      locations: [parent?.location ?? { file }],
    };
  }
  if (lock) return { text: additionAdvice(project, pin), locations: [] };
  // No file asks for it, and a test tool has no place among what the project needs at run time.
  return { text: `Add \`${pin}\` to the command that installs ${requiredBy}.`, locations: [] };
}

/**
 * Where the usual edit would cap a package for all who install the project, the place that only its tests read.
 * Undefined where the usual edit does no such harm, or has to be made anyway.
 */
export function testPinAdvice(
  facts: AdviceFacts,
  release: BadRelease,
  framework: string | undefined,
): Advice | undefined {
  const { project, places } = facts;
  const { name, pin, good, bad, requiredBy = name } = release;
  const { all, surest } = places.declarationsOf(name, bad);
  const usual = surest.length ? surest : places.declarationsOf(requiredBy).surest;
  if (!usual.some(places.reachesUsers) || all.some((item) => !rangeAllows(item, good))) return undefined;
  const lock = lockWith(project, name, bad);
  if (lock?.constraintsPlace) return newLineAdvice(facts, pin, requiredBy, lock);
  const beside = framework && places.declarationsOf(framework).all.find((item) => !places.reachesUsers(item));
  if (beside) {
    return {
      text: additionAdvice(project, pin, { name: framework, file: beside.location.file }),
      locations: [beside.location],
    };
  }
  // What a lock has decides the install, whatever its command says.
  if (lock) return { text: relockAdvice(project, [release]) ?? additionAdvice(project, pin), locations: [] };
  return { text: `Add \`${pin}\` to the command that installs the project for its tests.`, locations: [] };
}

/** The one command that takes these releases out of the locks and their exports, and keeps all other updates. */
export function relockAdvice({ locks }: Project, releases: readonly BadRelease[]): string | undefined {
  const inLock = ({ pins }: Lock): BadRelease[] =>
    releases.filter(({ name, bad }) => pins.some((pin) => pin.name === name && pin.version === bad));
  const madeFrom = (lock: Lock): readonly string[] => {
    const update = lock.update?.();
    return update && 'steps' in update ? (update.madeFrom ?? []) : [];
  };
  const affected = inLayerOrder(
    locks.filter((lock) => inLock(lock).length),
    madeFrom,
  );
  if (!affected[0]?.relockWith) return undefined;
  const commands = affected.map(
    (lock) => lock.relockWith?.(inLock(lock).map(({ name, good = '' }) => `${name}==${good}`)) ?? lock.relock,
  );
  const files = formatCodeList(affected.map(({ file }) => file));
  return `Run \`${commands.join(' && ')}\`, which changes only ${files} and keeps the other updates.`;
}

export const thenRelock = (lock: Lock | undefined): string => (lock ? ` and run \`${lock.relock}\`` : '');

/** The declared range with the pin's cap. An exact pin stays exact, and a lower bound above `good` comes down to it. */
function narrowed(declared: string, cap: string, good: string): string {
  const clauses = declared
    .replace(/^.*\|\|/, '')
    .split(',')
    .filter(Boolean);
  if (cap.startsWith('==') || clauses.some((clause) => /^===?[^*]*$/.test(clause))) return `==${good}`;
  const lower = clauses.filter((clause) => !clause.startsWith('<'));
  return [...unique(lower.map((clause) => (satisfies(good, clause) ? clause : `>=${good}`))), cap].join(',');
}

/** Poetry's and Pipenv's tables do not have the requirement as one text that could be replaced. */
export function describeEdit(
  { name, extras, specifier, location }: Declaration,
  range: string,
  files: ProjectFiles,
): string {
  const [before, after] = [specifier, range].map((text) => formatRequirement({ name, extras, specifier: text }));
  const line = location.line
    ? (files.text(resolve(files.folder, location.file))?.split('\n')[location.line - 1] ?? '')
    : '';
  const isTableEntry = /^\s*["']?[\w.-]+["']?\s*=\s*["'{]/.test(line);
  return isTableEntry
    ? `the range of ${name} to \`${range}\` in \`${location.file}\``
    : `\`${before ?? ''}\` to \`${after ?? ''}\` in \`${location.file}\``;
}
