// How to keep a bad release out without harming what the project declares: its other bounds and its groups stay.
import { resolve } from 'node:path';
import { unique } from '../base/collections.js';
import { formatCodeList, formatList } from '../base/text.js';
import { expandGlob } from '../io/find-files.js';
import { isFile } from '../io/paths.js';
import { rangeAllows } from '../packaging/range.js';
import { formatRequirement, splitRequirement } from '../packaging/requirement.js';
import { satisfies } from '../packaging/specifier.js';
import { inLayerOrder } from './locks/lock-update.js';
import { additionAdvice } from './pin-advice.js';
import type { ProjectFiles } from './project-files.js';
import type { Declaration, Lock, Manifest, Project } from './project.js';
import { readManifestOrGap } from './read-project.js';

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

export function rangeAdvice(
  { project, files }: { readonly project: Project; readonly files: ProjectFiles },
  release: BadRelease,
): string {
  const { name, pin, good, bad, requiredBy } = release;
  const locks = project.locks.toSorted((a, b) => Number(b.main) - Number(a.main));
  const lock =
    locks.find(({ pins }) => pins.some((item) => item.name === name && item.version === bad)) ??
    locks.find(({ main }) => main);
  const declared = declarationsOf(project, files, name).filter((item) => !item.url && rangeAllows(item, bad));
  // Every range that excludes the good release must change. Where none does, one cap is enough.
  const excluding = declared.filter((item) => !rangeAllows(item, good));
  const toChange = excluding.length ? excluding : declared.slice(0, 1);
  const { specifier } = splitRequirement(pin) ?? {};
  if (toChange.length && specifier && good) {
    const edits = toChange.map((item) => describeEdit(item, narrowed(item.specifier, specifier, good), files));
    return `Change ${formatList(unique(edits))}${thenRelock(lock)}.`;
  }
  if (lock?.constraintsPlace && specifier) return `Add \`${pin}\` to ${lock.constraintsPlace}${thenRelock(lock)}.`;
  const [parent] = declarationsOf(project, files, requiredBy);
  return additionAdvice(project, pin, parent && { name: parent.name, file: parent.location.file });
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

const thenRelock = (lock: Lock | undefined): string => (lock ? ` and run \`${lock.relock}\`` : '');

/** Lists in other folders, such as `docs/requirements.txt`, are read only for what the project's own files do not name. */
function declarationsOf({ manifests }: Project, files: ProjectFiles, name: string | undefined): Declaration[] {
  const inAny = (some: readonly Manifest[]): Declaration[] =>
    some.flatMap(({ declarations, likelyDeclarations = [] }) =>
      [...declarations, ...likelyDeclarations].filter((item) => item.name === name && !item.conda),
    );
  const own = inAny(manifests.toSorted((a, b) => Number(b.main) - Number(a.main)));
  if (own.length) return own;
  const lists = ['in', 'txt'].flatMap((extension) => expandGlob(files.folder, `*/*requirements*.${extension}`));
  return inAny(
    lists.filter((path) => isFile(path) && files.mayFollow(path)).flatMap((path) => readManifestOrGap(path, files)),
  );
}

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
function describeEdit({ name, extras, specifier, location }: Declaration, range: string, files: ProjectFiles): string {
  const [before, after] = [specifier, range].map((text) => formatRequirement({ name, extras, specifier: text }));
  const line = files.text(resolve(files.folder, location.file))?.split('\n')[(location.line ?? 0) - 1] ?? '';
  const isTableEntry = /^\s*["']?[\w.-]+["']?\s*=\s*["'{]/.test(line);
  return isTableEntry
    ? `the range of ${name} to \`${range}\` in \`${location.file}\``
    : `\`${before ?? ''}\` to \`${after ?? ''}\` in \`${location.file}\``;
}
