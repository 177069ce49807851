import { join } from 'node:path';
import { dictionary, type Dictionary, unique } from '../../base/collections.js';
import { formatList } from '../../base/text.js';
import { condaOwners } from '../../baseline/conda-owners.js';
import { dependencyGraph, reachable } from '../../baseline/dependency-graph.js';
import { recordedAsIntended, LEFT_OUT, NOT_FROM_LOCK } from '../../baseline/intended-differences.js';
import { programLimits } from '../../config/context.js';
import { secondsOf } from '../../config/values.js';
import { userFolder } from '../../io/user-folders.js';
import { INSTALLERS } from '../../packaging/name.js';
import { rangeAllows } from '../../packaging/range.js';
import { type Requirement, splitRequirement } from '../../packaging/requirement.js';
import { compareVersionTexts } from '../../packaging/version.js';
import { MAIN_GROUP } from '../../project/project.js';
import type { Finding, Outcome, Skipped } from '../../report/finding.js';
import type { Report } from '../../report/report.js';
import { findIndexes } from '../../resolver/indexes.js';
import { type Cache, openCache, UpstreamUnavailable } from '../../resolver/resolution-cache.js';
import { buildRequest } from '../../resolver/resolve-request.js';
import { askEach, needsBuild, openUpstream, type UpstreamClient } from '../../resolver/upstream-client.js';
import type { PackageInfo, Resolution } from '../../resolver/upstream-facts.js';
import type { Given } from '../section.js';
import { forecastChanges, judgePackageInfo, resolutionImpossible } from './judge-upstream.js';

/** A project, its environment, and the way to their indexes. */
export interface ForecastSources {
  readonly upstream: UpstreamClient;
  readonly cache: Cache;
  /** The versions of all packages in use that come from an index. */
  readonly inUse: Dictionary<string>;
  /** Those of them that the requirements lead to, and that a resolution therefore decides. */
  readonly decided: Dictionary<string>;
  readonly hasRequirements: boolean;
  /** What the project and its packages ask of each other. */
  readonly ranges: readonly Requirement[];
  /** The next relock would resolve for all platforms. */
  readonly universal: boolean;
}

export type ForecastFacts = Given<
  'project' | 'inspection' | 'baseline' | 'files' | 'variables' | 'now' | 'log',
  'build-sdists' | 'cache' | 'cache-dir' | 'cache-ttl' | 'calendar-versions' | 'min-release-age' | 'timeout'
>;

export const skipUpstream = (reason: string): Skipped => ({ section: 'upstream', reason });

export function openForecastSources(
  facts: Omit<ForecastFacts, 'baseline'> & Partial<Pick<ForecastFacts, 'baseline'>>,
  replacing: readonly Requirement[] = [],
): ForecastSources {
  const { settings, variables, project, files, now, log } = facts;
  const { environment, snapshot } = facts.inspection;
  const indexes = findIndexes(project, variables, environment.prefix);
  const options = { replacing, constraintFiles: indexes.constraintFiles, buildSources: settings['build-sdists'] };
  const request = buildRequest(
    project,
    { ...environment, packages: snapshot.packages, leftOut: recordedAsIntended(facts.baseline, LEFT_OUT) },
    files,
    options,
  );
  const folder = settings.cache
    ? (settings['cache-dir'] ?? join(userFolder('cache', variables), 'pyguard'))
    : undefined;
  const cache = openCache({ now, log, folder, seconds: secondsOf(settings['cache-ttl']) });

  const lock = project.locks.find(
    ({ main, file }) => main && !recordedAsIntended(facts.baseline, NOT_FROM_LOCK).includes(file),
  );
  const selection = lock?.select(environment.markers, snapshot.packages);
  const pins =
    (selection?.kind === 'covered' && selection.groups.find(({ group }) => group === MAIN_GROUP)?.pins) || [];
  const locked = pins.flatMap(({ name, version, source, conda }) =>
    version && !source && !conda ? [[name, version] as const] : [],
  );
  const fromConda = condaOwners(snapshot.condaPackages);
  const installed = Object.entries(snapshot.packages).flatMap(([name, { version, source }]) =>
    version && !source && !fromConda.has(name) ? [[name, version] as const] : [],
  );
  const roots = request.requirements.map((line) => line.replace(/[^\w-].*/, ''));
  const needed = new Set([
    ...reachable(dependencyGraph(snapshot.packages), roots).keys(),
    ...locked.map(([name]) => name),
  ]);
  const inUse = [...locked, ...installed].filter(([name]) => needed.has(name) || !INSTALLERS.has(name));
  return {
    upstream: openUpstream(request, environment, indexes, cache, programLimits(facts)),
    cache,
    inUse: dictionary(inUse),
    decided: dictionary(inUse.filter(([name]) => needed.has(name))),
    hasRequirements: roots.length > 0,
    ranges: [
      ...[...request.requirements, ...request.constraints].flatMap((line) => splitRequirement(line) ?? []),
      ...[...dependencyGraph(snapshot.packages).values()].flat(),
    ],
    universal: lock?.universal ?? false,
  };
}

/** What a fresh resolution would change, at true severities, and what the index knows about the packages in use. */
export async function forecastUpstream(
  facts: ForecastFacts,
  sources: ForecastSources,
): Promise<Outcome & { changes: Finding[]; summary: Report['upstream'] }> {
  const { settings, log, now, project, baseline } = facts;
  const { snapshot } = facts.inspection;
  const { upstream, cache, inUse } = sources;
  log.progress('Resolving the requirements');
  const attempt = await resolve(sources);
  log.progress('');
  const picked = dictionary(attempt.kind === 'resolved' ? Object.entries(attempt.versions) : []);
  const { answers: infos, failures } = await askEach(inUse, log, (name, version) =>
    upstream.packageInfo(name, version, picked[name]),
  );
  cache.close();
  const resolution = settings['build-sdists'] ? attempt : (heldBackByWheels(picked, infos) ?? attempt);
  const versions = resolution.kind === 'resolved' ? picked : undefined;

  // What is installed from elsewhere, or by conda, is not for a resolution to decide.
  const next = Object.entries(versions ?? {}).filter(([name]) => name in inUse || !(name in snapshot.packages));
  const current = dictionary(Object.entries(inUse).filter(([name]) => name in sources.decided || versions?.[name]));
  const changes = versions
    ? forecastChanges(current, dictionary(next), infos, { calendarVersions: settings['calendar-versions'] })
    : [];
  const minAge = settings['min-release-age'] ? secondsOf(settings['min-release-age']) * 1000 : undefined;
  const findings = [
    ...(resolution.kind === 'impossible'
      ? [
          resolutionImpossible(
            resolution.explanation,
            project.manifests.find(({ main, declarations }) => main && declarations.length)?.file,
          ),
        ]
      : []),
    ...infos.flatMap((item) => judgePackageInfo(item, { baseline, minAge, now })),
  ];
  const { expiredSince, misses } = cache.usage;
  const excuse = (item: Finding): Finding => (expiredSince === undefined ? item : { ...item, excused: true });
  return {
    changes: changes.map(excuse),
    findings: findings.map(excuse),
    skipped: [
      ...(resolution.kind === 'skipped' ? [`No fresh resolution was made: ${resolution.reason}.`] : []),
      ...(settings['build-sdists'] || !versions ? [] : passedOver(infos, sources.ranges)),
      ...failures.map((failure) => `Some packages were not looked up: ${failure}.`),
      ...(expiredSince === undefined
        ? []
        : [
            `The index did not answer, so this is from an expired cache entry of ${new Date(expiredSince).toISOString().slice(0, 10)} and cannot fail the build.`,
          ]),
      ...missingAnswers(infos, failures.length ? [] : Object.keys(inUse), minAge !== undefined),
    ].map(skipUpstream),
    summary: {
      packagesBehind: changes.filter(({ rule }) => rule === 'package-upgraded').length,
      daysBehind: changes.reduce((sum, { daysBehind = 0 }) => sum + daysBehind, 0),
      cacheHit: misses === 0,
      complete:
        !failures.length && expiredSince === undefined && !(resolution.kind === 'skipped' && sources.hasRequirements),
    },
  };
}

async function resolve({
  upstream,
  hasRequirements,
  universal,
  decided,
}: ForecastSources): Promise<Resolution | { kind: 'skipped'; reason: string }> {
  if (!hasRequirements) return { kind: 'skipped', reason: 'no manifest names a requirement' };
  try {
    const versions = universal ? await upstream.resolveUniversally() : undefined;
    // A lock tool builds the source distribution that another platform needs. Without builds, uv fails or steps back.
    const stepsBack = Object.entries(versions ?? {}).some(
      ([name, version]) => compareVersionTexts(version, decided[name] ?? version) < 0,
    );
    return versions && !stepsBack ? { kind: 'resolved', versions } : await upstream.resolve();
  } catch (error) {
    if (error instanceof UpstreamUnavailable) return { kind: 'skipped', reason: error.message };
    throw error;
  }
}

/** A resolver that may not build steps back to the last release with a wheel, which the project's own install would not. */
function heldBackByWheels(
  picked: Dictionary<string>,
  infos: readonly PackageInfo[],
): { kind: 'skipped'; reason: string } | undefined {
  const found = infos.find(
    ({ name, version, inUse }) => inUse?.isSourceOnly && compareVersionTexts(picked[name] ?? version, version) < 0,
  );
  return found && { kind: 'skipped', reason: needsBuild(`${found.name} ${found.version}`) };
}

/** The project's own install would build such a release, and so get another version than the forecast has. */
function passedOver(infos: readonly PackageInfo[], ranges: readonly Requirement[]): string[] {
  return infos.flatMap(({ name, laterSourceOnly = [] }) => {
    const isAllowed = (version: string): boolean =>
      ranges.every((range) => range.name !== name || rangeAllows(range, version));
    const newest = laterSourceOnly.filter(isAllowed).sort(compareVersionTexts).at(-1);
    return newest ? `${needsBuild(`${name} ${newest}`)}.` : [];
  });
}

function missingAnswers(infos: readonly PackageInfo[], requested: readonly string[], needsTimes: boolean): string[] {
  const names = (lacks: (item: PackageInfo) => boolean): string[] => infos.filter(lacks).map(({ name }) => name);
  const known = new Set(names(() => true));
  const gaps = [
    ['The index does not have', requested.filter((name) => !known.has(name))],
    ['The index offers no advisories for', names(({ advisories }) => !advisories)],
    ['The index gives no release date for', needsTimes ? names(({ inUse }) => !inUse?.uploaded) : []],
  ] as const;
  return gaps.filter(([, list]) => list.length).map(([start, list]) => `${start} ${formatList(unique(list))}.`);
}
