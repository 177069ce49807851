import { dictionary, type Dictionary, unique } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { formatList, withoutFullStop } from '../base/text.js';
import { baselineMarkers } from '../baseline/baseline-target.js';
import { dependencyGraph, reachable } from '../baseline/dependency-graph.js';
import { recordedAsIntended, LEFT_OUT } from '../baseline/intended-differences.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import type { Uses } from '../config/context.js';
import type { Environment } from '../environment/environment.js';
import { markerJudge } from '../packaging/marker.js';
import { rangeAllows } from '../packaging/range.js';
import { formatRequirement, type Requirement, splitRequirement } from '../packaging/requirement.js';
import { newRequests } from '../project/new-requests.js';
import type { ProjectFiles } from '../project/project-files.js';
import type { Project } from '../project/project.js';
import { fewestToUnpin } from './fewest-unpinned.js';
import { findIndexes } from './indexes.js';
import { resolverFor } from './project-installer.js';
import { UpstreamUnavailable } from './resolution-cache.js';
import { buildRequest } from './resolve-request.js';
import { resolveWith } from './resolvers.js';

export interface RoomContext extends Uses<'variables' | 'log'> {
  readonly project: Project;
  readonly files: ProjectFiles;
  readonly baseline: Snapshot;
  /** The interpreter that the install will use, where it exists yet. */
  readonly environment: Environment | undefined;
}

/** The held packages that stand in the way of what the project now asks for. Only a new request starts the resolver. */
export async function packagesInTheWay(context: RoomContext, held: Dictionary<string>): Promise<string[]> {
  const { project, files, baseline, environment, variables, log } = context;
  const installed = {
    packages: baseline.packages,
    leftOut: recordedAsIntended(baseline, LEFT_OUT),
    markers: environment?.markers ?? baselineMarkers(baseline),
  };
  const { constraintFiles } = findIndexes(project, variables, environment?.prefix ?? '');
  const applies = markerJudge(installed.markers);
  // What setup.py says now takes the place of what the baseline recorded of it.
  const replacing = project.manifests.flatMap(({ likelyDeclarations = [] }) =>
    likelyDeclarations.filter(({ marker, url }) => !url && applies(marker)),
  );
  // The install that follows builds source distributions anyway.
  const request = buildRequest(project, installed, files, { replacing, constraintFiles, buildSources: true });
  const excluding = request.constraints
    .flatMap((line) => splitRequirement(line) ?? [])
    .filter((item) => !rangeAllows(item, held[item.name]));
  const requests = [...newRequests(project, installed), ...excluding];
  if (!requests.length) return [];

  const withDependencies = (some: readonly Requirement[]): string[] =>
    [
      ...reachable(
        dependencyGraph(baseline.packages),
        some.map(({ name }) => name),
      ).keys(),
    ].filter((name) => name in held);
  // What a package from a URL requires is not known before it is built.
  const unknown = withDependencies(requests.filter(({ url }) => url));
  // A version such as 2.1+cpu may be on an index that only the install line names, where the resolver cannot look.
  const isUnaffectedLocal = (name: string, version: string): boolean =>
    version.includes('+') && requests.every((item) => item.name !== name || rangeAllows(item, version));
  const rest = dictionary(
    Object.entries(held).filter(([name, version]) => !unknown.includes(name) && !isUnaffectedLocal(name, version)),
  );
  const fromIndex = requests.filter(({ url }) => !url);
  if (!fromIndex.length) return unknown;

  const giveUp = (reason: string): string[] => {
    log.warn(
      `Could not work out what ${formatList(unique(requests.map(({ name }) => name)))} will need: ${withoutFullStop(reason)}.`,
    );
    return Object.keys(held);
  };
  if (!environment) return giveUp('there is no Python yet');
  const requirements = [
    ...request.requirements,
    ...fromIndex.map(({ name, extras, specifier }) => formatRequirement({ name, extras, specifier })),
  ];
  try {
    const resolver = resolverFor(project, environment, variables);
    const unpinned = await fewestToUnpin(rest, (names) =>
      resolveWith(resolver, {
        ...request,
        requirements,
        constraints: [...request.constraints, ...names.map((name) => `${name}==${rest[name] ?? ''}`)],
      }),
    );
    return unpinned ? [...unknown, ...unpinned] : giveUp('the requirements do not resolve at all');
  } catch (error) {
    if (error instanceof UpstreamUnavailable || error instanceof UserError) return giveUp(error.message);
    throw error;
  }
}
