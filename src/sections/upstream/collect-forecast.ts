import { join } from 'node:path';
import { dependencyGraph, reachable } from '../../baseline/dependency-graph.js';
import { asInformation, forecastChanges, impossible, judgeNews } from './judge-upstream.js';
import { secondsOf } from '../../config/values.js';
import { userFolder } from '../../io/user-folders.js';
import { dictionary, type Dictionary, unique } from '../../base/collections.js';
import { condaOwners } from '../../baseline/conda-owners.js';
import type { Finding, Outcome, Skipped } from '../../report/finding.js';
import { MAIN, type Project } from '../../project/project.js';
import type { Report } from '../../report/report.js';
import type { Snapshot } from '../../baseline/snapshot-schema.js';
import { listed } from '../../base/text.js';
import type { PackageNews, Resolution } from '../../resolver/upstream-facts.js';
import { INSTALLERS } from '../../packaging/name.js';
import type { Requirement } from '../../packaging/requirement.js';
import { compareVersionTexts } from '../../packaging/version.js';
import { type Cache, openCache, Unavailable } from '../../resolver/resolution-cache.js';
import { findIndexes } from '../../resolver/indexes.js';
import { buildRequest } from '../../resolver/resolve-request.js';
import { askEach, openUpstream, type Upstream } from '../../resolver/upstream-client.js';
import type { Inspection } from '../../environment/inspection.js';
import { limitsOf, type Session } from '../../commands/session.js';

/** A project, its environment, and the way to their indexes. */
export interface Outlook {
  readonly upstream: Upstream;
  readonly cache: Cache;
  /** The versions of all packages in use that come from an index. */
  readonly inUse: Dictionary<string>;
  /** Those of them that the requirements lead to, and that a resolution therefore decides. */
  readonly decided: Dictionary<string>;
  readonly hasRequirements: boolean;
  /** The next relock would resolve for all platforms. */
  readonly universal: boolean;
}

export const skipUpstream = (reason: string): Skipped => ({ section: 'upstream', reason });

export function openOutlook(
  session: Session,
  project: Project,
  { environment, snapshot }: Inspection,
  replacing: readonly Requirement[] = [],
): Outlook {
  const { settings, variables } = session;
  const indexes = findIndexes(project, variables, environment.prefix);
  const options = { replacing, constraintFiles: indexes.constraintFiles, buildSources: settings['build-sdists'] };
  const request = buildRequest(project, environment, session.files, options);
  const folder = settings.cache
    ? (settings['cache-dir'] ?? join(userFolder('cache', variables), 'pyguard'))
    : undefined;
  const cache = openCache({ ...session, folder, seconds: secondsOf(settings['cache-ttl']) });

  const lock = project.locks.find(({ main }) => main);
  const selected = lock?.select(environment.markers) ?? [];
  const pins = typeof selected === 'string' ? [] : (selected.find(({ group }) => group === MAIN)?.pins ?? []);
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
    upstream: openUpstream(request, environment, indexes, cache, limitsOf(session)),
    cache,
    inUse: dictionary(inUse),
    decided: dictionary(inUse.filter(([name]) => needed.has(name))),
    hasRequirements: roots.length > 0,
    universal: lock?.universal ?? false,
  };
}

/** What a fresh resolution would change, at true severities, and what the index knows about the packages in use. */
export async function lookAhead(
  session: Session,
  project: Project,
  { snapshot }: Inspection,
  outlook: Outlook,
  baseline: Snapshot | undefined,
): Promise<Outcome & { changes: Finding[]; summary: Report['upstream'] }> {
  const { settings, log, now } = session;
  const { upstream, cache, inUse } = outlook;
  log.progress('Resolving the requirements');
  const resolution = await resolve(outlook);
  log.progress('');
  const versions = 'versions' in resolution ? dictionary(Object.entries(resolution.versions)) : undefined;
  const { answers: news, failures } = await askEach(inUse, log, (name, version) =>
    upstream.news(name, version, versions?.[name]),
  );
  cache.close();

  // What is installed from elsewhere, or by conda, is not for a resolution to decide.
  const next = Object.entries(versions ?? {}).filter(([name]) => name in inUse || !(name in snapshot.packages));
  const current = dictionary(Object.entries(inUse).filter(([name]) => name in outlook.decided || versions?.[name]));
  const changes = versions
    ? forecastChanges(current, dictionary(next), news, { calendarVersions: settings['calendar-versions'] })
    : [];
  const minAge = settings['min-release-age'] ? secondsOf(settings['min-release-age']) * 1000 : undefined;
  const findings = [
    ...('impossible' in resolution
      ? [
          impossible(
            resolution.impossible,
            project.manifests.find(({ main, declarations }) => main && declarations.length)?.file,
          ),
        ]
      : []),
    ...news.flatMap((item) => judgeNews(item, { baseline, minAge, now })),
  ];
  const { expiredSince, misses } = cache.usage;
  const excuse = (item: Finding): Finding => (expiredSince === undefined ? item : { ...item, excused: true });
  return {
    changes: changes.map(excuse),
    findings: findings.map(excuse),
    skipped: [
      ...('skipped' in resolution ? [`No fresh resolution was made: ${resolution.skipped}.`] : []),
      ...failures.map((failure) => `Some packages were not looked up: ${failure}.`),
      ...(expiredSince === undefined
        ? []
        : [
            `The index did not answer, so this is from an expired cache entry of ${new Date(expiredSince).toISOString().slice(0, 10)} and cannot fail the build.`,
          ]),
      ...unanswered(news, failures.length ? [] : Object.keys(inUse), minAge !== undefined),
    ].map(skipUpstream),
    summary: {
      packagesBehind: changes.filter(({ rule }) => rule === 'package-upgraded').length,
      daysBehind: changes.reduce((sum, { daysBehind = 0 }) => sum + daysBehind, 0),
      cacheHit: misses === 0,
      complete: !failures.length && expiredSince === undefined && !('skipped' in resolution && outlook.hasRequirements),
    },
  };
}

/** Section `upstream` of a check. */
export async function checkUpstream(
  session: Session,
  project: Project,
  inspection: Inspection,
  baseline: Snapshot | undefined,
): Promise<Outcome & { summary: Report['upstream'] }> {
  if (inspection.target.remote)
    return {
      findings: [],
      skipped: [skipUpstream('The resolver cannot reach an interpreter on another machine.')],
      summary: undefined,
    };
  const { changes, findings, ...rest } = await lookAhead(
    session,
    project,
    inspection,
    openOutlook(session, project, inspection),
    baseline,
  );
  return { findings: [...findings, ...changes.map(asInformation)], ...rest };
}

async function resolve({
  upstream,
  hasRequirements,
  universal,
  decided,
}: Outlook): Promise<Resolution | { skipped: string }> {
  if (!hasRequirements) return { skipped: 'no manifest names a requirement' };
  try {
    const versions = universal ? await upstream.resolveUniversally() : undefined;
    // A lock tool builds the source distribution that another platform needs. Without builds, uv fails or steps back.
    const stepsBack = Object.entries(versions ?? {}).some(
      ([name, version]) => compareVersionTexts(version, decided[name] ?? version) < 0,
    );
    return versions && !stepsBack ? { versions } : await upstream.resolve();
  } catch (error) {
    if (error instanceof Unavailable) return { skipped: error.message };
    throw error;
  }
}

function unanswered(news: readonly PackageNews[], asked: readonly string[], needsTimes: boolean): string[] {
  const names = (lacks: (item: PackageNews) => boolean): string[] => news.filter(lacks).map(({ name }) => name);
  const known = new Set(names(() => true));
  const gaps = [
    ['The index does not have', asked.filter((name) => !known.has(name))],
    ['The index offers no advisories for', names(({ advisories }) => !advisories)],
    ['The index gives no release date for', needsTimes ? names(({ inUse }) => !inUse?.uploaded) : []],
  ] as const;
  return gaps.filter(([, list]) => list.length).map(([start, list]) => `${start} ${listed(unique(list))}.`);
}
