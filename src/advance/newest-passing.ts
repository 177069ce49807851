import { unique } from '../base/collections.js';
import { formatCodeList, formatList, withoutFullStop } from '../base/text.js';
import { Dependencies } from '../baseline/dependency-graph.js';
import { holdableVersions } from '../baseline/held-versions.js';
import type { PackageSet } from '../baseline/package-set.js';
import type { ResolvedPackages } from '../trials/resolved-packages.js';
import type { TrialTools } from '../trials/trial-tools.js';
import { WHOLE_COMMAND } from '../trials/trials.js';
import { isUnresolved } from '../trials/unresolved.js';
import { splitRequirement } from '../packaging/requirement.js';
import { compareVersionTexts } from '../packaging/version.js';
import type { ReleaseVetting } from './release-vetting.js';
import { ENDLESS_HOLDS, holdBackReleases, type VettedResolution } from './vetted-resolution.js';

/** The newest set of packages that can go into the baseline, or why there is none. */
export type NewestPassing =
  ({ readonly kind: 'found' } & VettedResolution<PackageSet>) | { readonly kind: 'none'; readonly reason: string };

/**
 * Resolves the project without the culprits and the other held releases, and tests the result. Should that fail, as when
 * a release in between is broken, what is held back goes to the baseline's versions.
 */
export async function newestPassing(
  tools: TrialTools,
  vetting: ReleaseVetting,
  baseline: PackageSet,
  pins: readonly string[],
): Promise<NewestPassing> {
  tools.budget.start();
  const first = await vettedResolution(tools, vetting, baseline, pins);
  if (first.kind === 'none') return first;
  const result = await tested(tools, first);
  if (result) return result;

  const names = unique(
    [...pins, ...first.applied.map(({ constraint }) => constraint)].flatMap(
      (line) => splitRequirement(line)?.name ?? [],
    ),
  );
  const exact = names.flatMap((name) => (baseline[name]?.version ? `${name}==${baseline[name].version}` : []));
  const second = await tested(tools, await vettedResolution(tools, vetting, baseline, [...pins, ...exact]));
  if (second?.kind === 'found') return { ...second, applied: [...first.applied, ...second.applied] };
  return {
    kind: 'none',
    reason: `the test command fails with what the resolver chooses once it holds back ${formatList(names)}`,
  };
}

/** The same result once the whole command has passed with its packages. Undefined where the command fails. */
async function tested({ trials }: TrialTools, result: NewestPassing): Promise<NewestPassing | undefined> {
  if (result.kind === 'none') return result;
  const run = await trials.run({
    packages: result.resolution,
    scope: WHOLE_COMMAND,
    label: 'the packages of the new baseline',
  });
  if (!isUnresolved(run)) return run.passed ? result : undefined;
  return { kind: 'none', reason: `no set of packages could be tested. ${withoutFullStop(run.reason)}` };
}

async function vettedResolution(
  tools: TrialTools,
  vetting: ReleaseVetting,
  baseline: PackageSet,
  pins: readonly string[],
): Promise<NewestPassing> {
  const pinned: ResolvedPackages = pins.length
    ? await resolveBelow(tools, baseline, pins)
    : { kind: 'resolved', packages: tools.context.inspection.snapshot.packages };
  if (pinned.kind === 'failed') {
    return { kind: 'none', reason: `the requirements do not resolve with ${formatCodeList(pins)}: ${pinned.reason}` };
  }
  const vetted = await holdBackReleases(pinned.packages, {
    holdReasonsFor: (packages) => vetting.holdReasonsFor(packages),
    async resolveUnder(constraints) {
      const resolved = await resolveBelow(tools, baseline, [...pins, ...constraints]);
      return resolved.kind === 'resolved' ? resolved.packages : undefined;
    },
  });
  return vetted ? { kind: 'found', ...vetted } : { kind: 'none', reason: ENDLESS_HOLDS };
}

/** A job can narrow its install on the command line, as a matrix does, so no package goes beyond where it has been. */
function resolveBelow(
  tools: TrialTools,
  baseline: PackageSet,
  constraints: readonly string[],
): Promise<ResolvedPackages> {
  const { snapshot } = tools.context.inspection;
  const versions = holdableVersions(snapshot);
  const upperLimits = Object.entries(versions).flatMap(([name, version]) => {
    const highest = [version, baseline[name]?.version ?? version].sort(compareVersionTexts).at(-1) ?? version;
    return highest.includes('+') ? [] : `${name}<=${highest}`;
  });
  const dependencies = new Dependencies(snapshot.packages);
  const affected = dependencies.withDependents(constraints.flatMap((line) => splitRequirement(line)?.name ?? []));
  const undeclared = affected.filter((name) => name in versions && !dependencies.dependents(name).length);
  return tools.releases.resolve({ constraints: [...constraints, ...upperLimits], undeclared });
}
