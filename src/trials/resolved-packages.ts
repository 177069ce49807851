import { dictionary, type Dictionary } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { withoutFullStop } from '../base/text.js';
import { condaOwners } from '../baseline/conda-owners.js';
import { dependencyGraph, reachable } from '../baseline/dependency-graph.js';
import { recordedAsIntended, LEFT_OUT } from '../baseline/intended-differences.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { programLimits } from '../config/context.js';
import { INSTALLERS } from '../packaging/name.js';
import { type Requirement, splitRequirement } from '../packaging/requirement.js';
import { findIndexes } from '../resolver/indexes.js';
import { resolverFor, withLimits } from '../resolver/project-installer.js';
import { openCache, UpstreamUnavailable } from '../resolver/resolution-cache.js';
import { buildRequest, type ResolveRequest } from '../resolver/resolve-request.js';
import { resolveWith } from '../resolver/resolvers.js';
import { openUpstream, type UpstreamClient } from '../resolver/upstream-client.js';
import { type PackageSet, withVersions } from '../baseline/package-set.js';
import { requiredPackages } from '../baseline/required-packages.js';
import type { ProgramLimits, TrialContext } from './trial-context.js';

/** The project's requirements, as a question for the resolver. */
export function projectRequest(
  { project, inspection, files, variables, settings, baseline }: TrialContext,
  replacing: readonly Requirement[] = [],
): ResolveRequest {
  const { environment } = inspection;
  const { constraintFiles } = findIndexes(project, variables, environment.prefix);
  return buildRequest(
    project,
    { ...environment, packages: inspection.snapshot.packages, leftOut: recordedAsIntended(baseline, LEFT_OUT) },
    files,
    {
      replacing,
      constraintFiles,
      buildSources: settings['build-sdists'],
    },
  );
}

export type ResolvedPackages =
  { readonly kind: 'resolved'; readonly packages: PackageSet } | { readonly kind: 'failed'; readonly reason: string };

export interface ResolveChanges {
  readonly constraints?: readonly string[];
  /** Requirements that take the place of all that the project asks of the same packages. */
  readonly replacing?: readonly Requirement[];
  readonly asOf?: string;
  /** Packages that the job installs although no manifest names them. */
  readonly undeclared?: readonly string[];
}

/** The packages that the environment would have after an install with more constraints, or on an earlier day. */
export async function resolvePackages(
  context: TrialContext,
  { constraints = [], replacing, asOf, undeclared = [] }: ResolveChanges,
  limits?: ProgramLimits,
): Promise<ResolvedPackages> {
  const { project, inspection, variables } = context;
  const declared = projectRequest(context, replacing);
  const request = { ...declared, requirements: [...declared.requirements, ...undeclared] };
  if (!request.requirements.length) return { kind: 'failed', reason: 'no manifest names a requirement' };
  try {
    const resolution = await resolveWith(withLimits(resolverFor(project, inspection.environment, variables), limits), {
      ...request,
      asOf,
      constraints: [...request.constraints, ...constraints],
    });
    if (resolution.kind === 'impossible') return { kind: 'failed', reason: withoutFullStop(resolution.explanation) };
    return { kind: 'resolved', packages: withResolution(inspection.snapshot, request, resolution.versions) };
  } catch (error) {
    if (error instanceof UpstreamUnavailable || error instanceof UserError) {
      return { kind: 'failed', reason: error.message };
    }
    throw error;
  }
}

/**
 * Puts the versions of a resolution or a lock in place of the packages that the requirements lead to. What was installed
 * besides stays, and so does what no index decides: the project itself, packages from URLs, and conda's.
 */
export function withResolution(
  { packages, condaPackages }: Snapshot,
  { requirements }: ResolveRequest,
  versions: Dictionary<string>,
): PackageSet {
  const fromConda = condaOwners(condaPackages);
  const isFixed = (name: string): boolean =>
    Boolean(packages[name]?.own || packages[name]?.source) || fromConda.has(name);
  const roots = requirements.flatMap((line) => splitRequirement(line)?.name ?? []);
  const decided = [...reachable(dependencyGraph(packages), roots).keys()];
  const resolved = withVersions(
    packages,
    Object.entries(versions).filter(([name, version]) => !isFixed(name) && packages[name]?.version !== version),
  );
  const dropped = decided.filter((name) => !(name in versions) && !isFixed(name) && !INSTALLERS.has(name));
  const undeclared = Object.keys(packages).filter((name) => !decided.includes(name) && !packages[name]?.own);
  const stillNeeded = requiredPackages(packages, undeclared);
  return dictionary(Object.entries(resolved).filter(([name]) => !dropped.includes(name) || stillNeeded.has(name)));
}

/** The project's indexes as they are at this moment. */
export function uncachedUpstream(context: TrialContext, seconds = programLimits(context).seconds): UpstreamClient {
  const { project, variables, now, log } = context;
  const { environment } = context.inspection;
  const indexes = findIndexes(project, variables, environment.prefix);
  const cache = openCache({ now, log, folder: undefined, seconds: 0 });
  return openUpstream(projectRequest(context), environment, indexes, cache, { variables, seconds });
}
