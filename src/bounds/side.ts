// What the checks of the lower and of the upper bounds have in common.
import type { Failure } from '../testing/failures.js';
import { isTest } from '../testing/failures.js';
import type { PackageSet } from '../baseline/package-set.js';
import type { ResolvedPackages } from '../trials/resolved-packages.js';
import type { TrialTools } from '../trials/trial-tools.js';
import { formatRequirement } from '../packaging/requirement.js';
import type { Declaration } from '../project/project.js';
import { finding, type Finding, type Outcome, type Skipped } from '../report/finding.js';
import type { FaultResult } from './fault-finder.js';
import type { DeclarationChange } from './manifest-patch.js';
import { editRange, type RangeChange } from './range-edits.js';

export interface SideResult extends Outcome {
  /** The whole command has passed with all of these together. */
  readonly changes: readonly DeclarationChange[];
}

/** A search that changes one range in each round ends after this many more rounds than it has ranges. */
export const SPARE_ROUNDS = 10;

export const skip = (reason: string): Skipped => ({ section: 'requirements', reason });

export function asRequirement({ name, extras, specifier }: Declaration, change?: RangeChange): string {
  // Of Poetry's alternatives, the last is the newest.
  const range = change ? (editRange(specifier.replace(/.*\|\|/, ''), change) ?? specifier) : specifier;
  return formatRequirement({ name, extras, specifier: range });
}

export function describeFailure(failure: Failure, { runner }: TrialTools): string {
  return `\`${isTest(failure) ? runner.quoteId(failure.id).replaceAll('`', "'") : runner.display}\``;
}

export function notTested(side: string, { reason, error }: Extract<FaultResult, { kind: 'unknown' }>): Finding {
  return finding('test-failed', 'test', `The ${side} bounds could not be tested. ${reason}`, { error });
}

/**
 * Resolves with all of `items`, or else with as many of them as fit together. Those that do not fit are returned with
 * the resolver's reason. Halving keeps the resolutions few where most items fit.
 */
export async function resolveMost<T>(
  items: readonly T[],
  resolve: (some: readonly T[]) => Promise<ResolvedPackages>,
): Promise<{ packages?: PackageSet; resolvable: T[]; unresolvable: Map<T, string> }> {
  const result = {
    packages: undefined as PackageSet | undefined,
    resolvable: [] as T[],
    unresolvable: new Map<T, string>(),
  };
  async function add(some: readonly T[]): Promise<void> {
    const resolved = await resolve([...result.resolvable, ...some]);
    const [only] = some;
    if (resolved.kind === 'resolved') {
      result.resolvable.push(...some);
      result.packages = resolved.packages;
    } else if (some.length > 1) {
      await add(some.slice(0, some.length >> 1));
      await add(some.slice(some.length >> 1));
    } else if (only !== undefined) result.unresolvable.set(only, resolved.reason);
  }
  await add(items);
  return result;
}
