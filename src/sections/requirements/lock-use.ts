import { type Dictionary, uniqueBy } from '../../base/collections.js';
import { Dependencies } from '../../baseline/dependency-graph.js';
import { recordedAsIntended, NOT_FROM_LOCK, REPLACED } from '../../baseline/intended-differences.js';
import type { Snapshot } from '../../baseline/snapshot-schema.js';
import { INSTALLERS } from '../../packaging/name.js';
import { compareVersionTexts } from '../../packaging/version.js';
import type { Lock, Project } from '../../project/project.js';
import type { Description } from './expectations.js';

/** What tells how an environment relates to the project's locks and manifests. */
export interface RequirementFacts {
  readonly project: Project;
  readonly snapshot: Snapshot;
  readonly markers: Dictionary<string>;
  readonly baseline?: Snapshot;
  readonly isMadeElsewhere?: (lock: Lock) => boolean;
}

/**
 * Whether the job installs from this lock. One that does not is `disregarded` once a baseline has been accepted, and
 * until then only `seems-unused`: its pins still count.
 */
export function useOfLock(
  lock: Lock,
  { groups }: Description,
  facts: RequirementFacts,
): 'used' | 'seems-unused' | 'disregarded' {
  const { snapshot, baseline, isMadeElsewhere } = facts;
  const expectations = groups.flatMap((group) => group.expectations);
  const met = new Set(expectations.flatMap(({ name, state }) => (state === 'met' ? name : [])));
  const differing = uniqueBy(
    expectations.filter(({ name, state }) => state === 'differs' && !met.has(name) && !INSTALLERS.has(name)),
    ({ name }) => name,
  );
  const newer = differing
    .filter(({ installed = '', wanted }) => compareVersionTexts(installed, wanted) > 0)
    .map(({ name }) => name);
  const isForeign = isMadeElsewhere?.(lock) ?? false;
  if (recordedAsIntended(baseline, NOT_FROM_LOCK).includes(lock.file) && (isForeign || differing.length)) {
    return 'disregarded';
  }

  // A matrix replaces one package, with what that requires. An install without the lock takes the newest of everything.
  const replaced = recordedAsIntended(baseline, REPLACED);
  const dependencies = new Dependencies(snapshot.packages);
  const independent = newer.filter(
    (name) => !dependencies.withDependents([name]).some((other) => other !== name && newer.includes(other)),
  );
  if (!(isForeign ? newer : independent.slice(1)).length) return 'used';
  // A baseline that was accepted while the lock happened to be up to date has nothing to record.
  const pinsStand = differing.every(
    ({ name, wanted }) => newer.includes(name) && baseline?.packages[name]?.locked?.includes(wanted),
  );
  return isForeign && pinsStand && !replaced.length ? 'disregarded' : 'seems-unused';
}
