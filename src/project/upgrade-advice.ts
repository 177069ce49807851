// How to ask for a newer release, with the least change to what the project declares.
import { unique } from '../base/collections.js';
import { formatList } from '../base/text.js';
import { dropsOlderPython } from '../packaging/python-releases.js';
import { rangeAllows } from '../packaging/range.js';
import type { Declaration } from './project.js';
import {
  type Advice,
  type AdviceFacts,
  describeEdit,
  lockWith,
  newLineAdvice,
  relockAdvice,
  thenRelock,
} from './range-advice.js';
import { upgradedRange } from './upgrade-range.js';

export interface NewerRelease {
  readonly name: string;
  readonly from: string;
  readonly lowest: string;
  /** The Pythons that the lowest release supports. */
  readonly requiresPython?: string;
  /** The range that takes the place of the declared ones. */
  readonly range: string;
  /** Only the lock has to change. */
  readonly isOnlyLocked: boolean;
}

/** The least that the project has to change to get this release. */
export function newerRelease(
  { project, places }: Omit<AdviceFacts, 'files'>,
  name: string,
  from: string,
  { version: lowest, requiresPython }: { readonly version: string; readonly requiresPython?: string },
): NewerRelease {
  const { all } = places.declarationsOf(name, from);
  const isRelockable = project.locks.some(
    ({ relockWith, pins }) => relockWith && pins.some((pin) => pin.name === name && pin.version === from),
  );
  const isOnlyLocked = isRelockable && all.every((item) => rangeAllows(item, lowest));
  const range = isOnlyLocked ? `==${lowest}` : upgradedRange(all, lowest);
  return { name, from, lowest, requiresPython, isOnlyLocked, range };
}

/** How to ask for a newer release. Of several edits that depend on each other, only the last one `relocks`. */
export function upgradeAdvice(facts: AdviceFacts, release: NewerRelease, requiredBy: string, relocks = true): Advice {
  const { name, lowest, requiresPython = '' } = release;
  const advice = upgradeEdit(facts, release, requiredBy, relocks);
  const manifest = facts.project.manifests.find(
    (item) => item.requiresPython && dropsOlderPython(release, [item.requiresPython]),
  );
  if (!manifest) return advice;
  return {
    ...advice,
    text: `${advice.text} ${name} ${lowest} requires Python \`${requiresPython}\`, and \`${manifest.file}\` allows older ones. So drop those first, or ask for it only on the newer ones, with a marker.`,
  };
}

function upgradeEdit(
  facts: AdviceFacts,
  { name, from, lowest, range, isOnlyLocked }: NewerRelease,
  requiredBy: string,
  relocks: boolean,
): Advice {
  const { project, files, places } = facts;
  const relock = isOnlyLocked && relockAdvice(project, [{ name, pin: name + range, good: lowest, bad: from }]);
  if (relock) return { text: relock, locations: [] };
  const lock = lockWith(project, name, from);
  const { all, surest } = places.declarationsOf(name, from);
  const toChange = unique([...all.filter((item) => !rangeAllows(item, lowest)), ...surest]);
  if (!toChange.length) {
    return newLineAdvice(facts, name + range, requiredBy, lock);
  }
  // An exact pin in a list for the tests is no reason to pin the package for the project's users too.
  const rangeFor = (item: Declaration): string => (range === `==${lowest}` ? upgradedRange([item], lowest) : range);
  const edits = toChange.map((item) => describeEdit(item, rangeFor(item), files));
  return {
    text: `Change ${formatList(unique(edits))}${relocks ? thenRelock(lock) : ''}.`,
    locations: toChange.map(({ location }) => location),
  };
}
