import { unique } from '../base/collections.js';
import { formatCodeList, formatList } from '../base/text.js';
import { Dependencies } from '../baseline/dependency-graph.js';
import { holdableVersions } from '../baseline/held-versions.js';
import { splitRequirement } from '../packaging/requirement.js';
import { compareVersionTexts } from '../packaging/version.js';
import type { Objection, ReleaseVetting } from './release-vetting.js';
import { type ResolvedPackages, resolvePackages } from '../diagnosis/trials/resolved-packages.js';
import type { Packages, Workbench } from '../diagnosis/trials/workbench.js';

/** The newest set of packages that can go into the baseline, or why there is none. */
export type NewestPassing =
  | {
      readonly kind: 'found';
      readonly packages: Packages;
      /** The objections that were obeyed, and those to releases that the requirements leave no way around. */
      readonly obeyed: readonly Objection[];
      readonly unavoidable: readonly Objection[];
    }
  | { readonly kind: 'none'; readonly reason: string };

/** Holding a release back brings an older one, to which there may be objections in turn. */
const MAX_ROUNDS = 12;

/**
 * Resolves the project under the culprits' pins and the objections, and tests the result. Should that fail, as when
 * a release in between is broken, what is held back goes to the baseline's versions.
 */
export async function newestPassing(
  bench: Workbench,
  vetting: ReleaseVetting,
  baseline: Packages,
  pins: readonly string[],
): Promise<NewestPassing> {
  const first = await vettedResolution(bench, vetting, baseline, pins);
  if (first.kind === 'none' || (await passes(bench, first.packages))) return first;

  const names = unique(
    [...pins, ...first.obeyed.map(({ constraint }) => constraint)].flatMap(
      (line) => splitRequirement(line)?.name ?? [],
    ),
  );
  const exact = names.flatMap((name) => (baseline[name]?.version ? `${name}==${baseline[name].version}` : []));
  const second = await vettedResolution(bench, vetting, baseline, [...pins, ...exact]);
  if (second.kind === 'found' && (await passes(bench, second.packages))) {
    return { ...second, obeyed: [...first.obeyed, ...second.obeyed] };
  }
  return {
    kind: 'none',
    reason: `the test command fails with what the resolver chooses once it holds back ${formatList(names)}`,
  };
}

async function passes(bench: Workbench, packages: Packages): Promise<boolean> {
  return (await bench.resultOf(packages, 'the packages of the new baseline')).passed;
}

async function vettedResolution(
  bench: Workbench,
  vetting: ReleaseVetting,
  baseline: Packages,
  pins: readonly string[],
): Promise<NewestPassing> {
  const obeyed: Objection[] = [];
  const unavoidable: Objection[] = [];
  const resolveUnder = (objections: readonly Objection[]): Promise<ResolvedPackages> =>
    resolveBelow(bench, baseline, [...pins, ...objections.map(({ constraint }) => constraint)]);

  const pinned: ResolvedPackages = pins.length ? await resolveUnder([]) : { kind: 'resolved', packages: bench.present };
  if (pinned.kind === 'failed') {
    return { kind: 'none', reason: `the requirements do not resolve with ${formatCodeList(pins)}: ${pinned.reason}` };
  }
  let { packages } = pinned;

  /** Obeys all of these objections, or else as many of them as the requirements allow. */
  async function obey(objections: readonly Objection[]): Promise<void> {
    const resolved = await resolveUnder([...obeyed, ...objections]);
    if (resolved.kind === 'resolved') {
      obeyed.push(...objections);
      ({ packages } = resolved);
    } else if (objections.length === 1) unavoidable.push(...objections);
    else for (const objection of objections) await obey([objection]);
  }

  for (let round = 0; round < MAX_ROUNDS; round++) {
    const isSettled = ({ finding }: Objection): boolean =>
      unavoidable.some((other) => other.finding.subject === finding.subject);
    const objections = (await vetting.objectionsTo(packages)).filter((item) => !isSettled(item));
    if (!objections.length) return { kind: 'found', packages, obeyed, unavoidable };

    await obey(objections);
  }
  return { kind: 'none', reason: `the index has objections to each of the last ${MAX_ROUNDS} resolutions` };
}

/** A job can narrow its install on the command line, as a matrix does, so no package goes beyond where it has been. */
function resolveBelow(bench: Workbench, baseline: Packages, constraints: readonly string[]): Promise<ResolvedPackages> {
  const { present, context } = bench;
  const versions = holdableVersions(context.inspection.snapshot);
  const ceilings = Object.entries(versions).flatMap(([name, version]) => {
    const highest = [version, baseline[name]?.version ?? version].sort(compareVersionTexts).at(-1) ?? version;
    return highest.includes('+') ? [] : `${name}<=${highest}`;
  });
  const dependencies = new Dependencies(present);
  const affected = dependencies.withDependents(constraints.flatMap((line) => splitRequirement(line)?.name ?? []));
  const besides = affected.filter((name) => name in versions && !dependencies.dependents(name).length);
  return resolvePackages(context, { constraints: [...constraints, ...ceilings], besides });
}
