// Whether the packages of a verdict may become the baseline.
import { type PackageSet, packageSetKey } from '../baseline/package-set.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import type { NoEvidence, Verdict, Verification } from '../diagnosis/verdict.js';
import type { Project } from '../project/project.js';
import { dependencyConflicts } from '../sections/health/conflicts.js';
import { recordProblems } from '../sections/problem.js';
import { isSkip } from '../testing/failures.js';
import type { Releases } from '../trials/releases.js';
import { isUnresolved, type Obstacle, type Unresolved } from '../trials/unresolved.js';

/** Why the baseline stays as it is. With `failed`, the findings about the tests say it already. */
export type Refusal =
  | { readonly kind: 'failed' | 'failed-install' | 'no-pin' }
  | { readonly kind: 'no-evidence'; readonly why: NoEvidence }
  | { readonly kind: 'in-lock'; readonly file: string }
  | { readonly kind: 'not-installed'; readonly pins: readonly string[]; readonly obstacle: Obstacle }
  | { readonly kind: 'unverified'; readonly verification: Verification };

/** Every line under which the verdict's closing run was installed. */
export function pinsOf({ culprits, unproven }: Verdict): string[] {
  const others = [...culprits.flatMap(({ companions }) => companions), ...unproven];
  return [...culprits.flatMap(({ pin }) => pin ?? []), ...others.flatMap(({ requirement }) => requirement ?? [])];
}

/** `lock` is the file that decides what the job installs, if there is one. */
export function refusalOf(verdict: Verdict, lock: string | undefined): Refusal | undefined {
  const { failures, culprits, unproven, fix, verification, pinned } = verdict;
  const pins = [...culprits.map(({ pin }) => pin), ...unproven.map(({ requirement }) => requirement)];
  const failed = failures.filter(({ failure }) => !isSkip(failure));
  const isFlakyAlone = !culprits.length && failed.some(({ blame }) => blame === 'flaky');
  if (isFlakyAlone || failed.some(({ blame }) => blame === 'code') || culprits.some(({ build }) => build)) {
    return { kind: 'failed' };
  }
  if (pinned.takenBack.some(({ factor }) => factor === 'damage')) return { kind: 'failed' };
  if (pinned.takenBack.length || pins.includes(undefined)) return { kind: 'no-pin' };
  // What a lock installs is decided by that lock, and a baseline that differed from it would only raise alarms.
  if (lock && pins.length) return { kind: 'in-lock', file: lock };
  if (fix.state === 'not-run' && fix.obstacle && (culprits.length || !failed.length)) {
    return { kind: 'not-installed', pins: pins.flatMap((pin) => pin ?? []), obstacle: fix.obstacle };
  }
  if (verification.state === 'verified') return undefined;
  return failed.length && verification.state === 'failed' ? { kind: 'failed' } : { kind: 'unverified', verification };
}

/** The live snapshot with other packages. */
export async function snapshotWith(
  releases: Releases,
  project: Project,
  live: Snapshot,
  chosen: PackageSet,
): Promise<Snapshot | Unresolved> {
  if (packageSetKey(chosen) === packageSetKey(live.packages)) return live;
  const described = await releases.describe(chosen);
  if (isUnresolved(described)) return described;
  const { packages, condaPackages, python, startupHooks } = described;
  // The conflicts of the live environment need not be those of this set.
  const conflicts = dependencyConflicts({ ...live, packages }, project);
  const others = live.problems.filter(({ rule }) => rule !== 'dependency-conflict');
  return { ...live, packages, condaPackages, python, startupHooks, problems: recordProblems(conflicts, others) };
}
