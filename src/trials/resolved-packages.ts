import { type Dictionary, dictionary } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { condaOwners } from '../baseline/conda-owners.js';
import { dependencyGraph, reachable } from '../baseline/dependency-graph.js';
import { LEFT_OUT, recordedAsIntended } from '../baseline/intended-differences.js';
import { type PackageSet, withVersions } from '../baseline/package-set.js';
import { requiredPackages } from '../baseline/required-packages.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { programLimits } from '../config/context.js';
import { asInstalledIn } from '../environment/unread-lists.js';
import { INSTALLERS } from '../packaging/name.js';
import { rangeAllows } from '../packaging/range.js';
import { type Requirement, splitRequirement } from '../packaging/requirement.js';
import { findIndexes } from '../resolver/indexes.js';
import { resolverFor, withLimits } from '../resolver/project-installer.js';
import { openCache, UpstreamUnavailable } from '../resolver/resolution-cache.js';
import { buildRequest, type ResolveRequest } from '../resolver/resolve-request.js';
import { resolveWith } from '../resolver/resolvers.js';
import { openUpstream, type UpstreamClient } from '../resolver/upstream-client.js';
import type { ProgramLimits, TrialContext } from './trial-context.js';
import { isUnresolved, type Unresolved, unresolved } from './unresolved.js';

/** The project's requirements, as a question for the resolver. */
export function projectRequest(
  { project, inspection, files, variables, settings, baseline }: TrialContext,
  replacing: readonly Requirement[] = [],
): ResolveRequest {
  const { environment } = inspection;
  const { constraintFiles } = findIndexes(project, variables, environment.prefix);
  return buildRequest(
    asInstalledIn(project, inspection),
    { ...environment, packages: inspection.snapshot.packages, leftOut: recordedAsIntended(baseline, LEFT_OUT) },
    files,
    {
      replacing,
      constraintFiles,
      buildSources: settings['build-sdists'],
    },
  );
}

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
): Promise<PackageSet | Unresolved> {
  const declared = projectRequest(context, replacing);
  const request = { ...declared, requirements: [...declared.requirements, ...undeclared] };
  if (!request.requirements.length) return unresolved({ cause: 'set-up', detail: 'no manifest names a requirement' });
  const all = [...request.constraints, ...constraints];
  const versions = await askResolver(context, { ...request, asOf, constraints: all }, limits);
  return isUnresolved(versions) ? versions : withResolution(context.inspection.snapshot, request, versions);
}

/** A question about some packages alone. */
export interface PartialRequest {
  readonly requirements: readonly string[];
  readonly constraints: readonly string[];
  /** The packages whose range in the project a fix is going to change. */
  readonly edited: readonly string[];
  readonly asOf?: string;
}

/** Leaving the rest of the project out makes this quick, and lets it work beside packages that no index has. */
export function resolveSome(
  context: TrialContext,
  { requirements, constraints, edited, asOf }: PartialRequest,
  limits: ProgramLimits,
): Promise<Dictionary<string> | Unresolved> {
  const declared = projectRequest(context);
  const ranges = [...declared.requirements, ...declared.constraints]
    .flatMap((line) => splitRequirement(line) ?? [])
    // A range that the environment does not meet has to change anyway, as where a forecast has raised a package.
    .filter((item) => rangeAllows(item, context.inspection.snapshot.packages[item.name]?.version))
    .flatMap(({ name, specifier }) => (specifier && !edited.includes(name) ? name + specifier : []));
  // Trials install and run these releases anyway, so the resolver may build them too.
  const request = { ...declared, asOf, requirements, constraints: [...ranges, ...constraints], buildSources: true };
  return askResolver(context, request, limits);
}

async function askResolver(
  { project, inspection, variables }: TrialContext,
  request: ResolveRequest,
  limits: ProgramLimits | undefined,
): Promise<Dictionary<string> | Unresolved> {
  try {
    const resolver = withLimits(resolverFor(project, inspection.environment, variables), limits);
    const resolution = await resolveWith(resolver, request);
    if (resolution.kind === 'resolved') return resolution.versions;
    return unresolved({ cause: 'conflict', detail: resolution.explanation });
  } catch (error) {
    if (!(error instanceof UpstreamUnavailable || error instanceof UserError)) throw error;
    return unresolved({ cause: 'set-up', detail: error.message });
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
