import pLimit from 'p-limit';
import { type Dictionary, unique } from '../base/collections.js';
import type { Log } from '../base/runtime.js';
import type { Environment } from '../environment/environment.js';
import type { Network } from '../io/http-types.js';
import { normalizeName } from '../packaging/name.js';
import { rangeAllows } from '../packaging/range.js';
import { compareVersionTexts, isFinalRelease } from '../packaging/version.js';
import type { IndexEntry } from '../project/project.js';
import { findInstaller } from './find-installer.js';
import { type Download, indexClient } from './index-client.js';
import type { Indexes } from './indexes.js';
import type { Resolver } from './installer.js';
import { type Cache, UpstreamUnavailable } from './resolution-cache.js';
import type { ResolveRequest } from './resolve-request.js';
import { builtInIndex, resolveWith } from './resolvers.js';
import type { IndexFile, ProjectPage } from './simple-page.js';
import type { PackageInfo, Release, Resolution } from './upstream-facts.js';

/** The resolver and the indexes behind the cache. Every method may throw UpstreamUnavailable. */
export interface UpstreamClient {
  readonly resolve: () => Promise<Resolution>;
  /** This platform's part of a resolution for all platforms, where there is one. Only uv makes them. */
  readonly resolveUniversally: () => Promise<Dictionary<string> | undefined>;
  /** What `digest` makes of a package's page on the first index that has the version, with that index's URL. */
  readonly lookUp: <T>(
    name: string,
    version: string,
    question: readonly unknown[],
    digest: (page: ProjectPage) => T,
  ) => Promise<{ index: string; value: T } | undefined>;
  /** Does nothing for a release without a source distribution. Its errors say what went wrong with the file. */
  readonly readSourceDistribution: (name: string, version: string, options: Download) => Promise<void>;
  readonly packageInfo: (name: string, version: string, next: string | undefined) => Promise<PackageInfo | undefined>;
}

const PARALLEL_REQUESTS = 8;
export function needsBuild(name: string): string {
  return `${name} has only a source distribution, and building one runs its code. Set \`build-sdists: true\` to allow that`;
}

export function openUpstream(
  request: ResolveRequest,
  environment: Environment,
  indexes: Indexes,
  cache: Cache,
  limits: Network,
): UpstreamClient {
  const client = indexClient(indexes, cache, limits);
  const installer = findInstaller(environment, indexes, limits.variables);
  const resolver = (): Resolver => {
    if (!installer) throw new UpstreamUnavailable('neither uv nor pip 22.3 or later is available; install one of them');
    return { installer, indexes, python: environment.executable, markers: environment.markers };
  };
  const urlsOf = (...roles: IndexEntry['role'][]): string[] =>
    indexes.entries.filter(({ role }) => roles.includes(role)).map(({ url }) => url);
  const hasDefault = indexes.entries.some(({ role }) => role === 'default');
  let builtIn: Promise<string> | undefined;

  /** A package that is tied to one index is named to no other. */
  async function indexesFor(name: string): Promise<string[]> {
    if (indexes.entries.some(({ role }) => role === 'none')) return [];
    const tied = request.indexOf[name];
    if (tied) return [tied];
    if (!hasDefault) {
      builtIn ??= cache.get(['index of', installer?.identity], async () => ({
        value: await builtInIndex(resolver()),
      }));
    }
    return [...urlsOf('extra', 'default'), ...(builtIn ? [await builtIn] : []), ...urlsOf('supplemental')].filter(
      (url) => url.startsWith('http'),
    );
  }

  /** To a resolver, an index that is down or a package without a wheel looks like a requirement that cannot be met. */
  async function requireRealConflict(explanation: string): Promise<void> {
    if (!request.buildSources && /no usable wheels|building from source is disabled/.test(explanation)) {
      const [, named] =
        /Wheels are required for `([\w.-]+)`/.exec(explanation) ??
        /([\w.-]+)\S* ha(?:s|ve) no usable wheels/.exec(explanation) ??
        [];
      throw new UpstreamUnavailable(needsBuild(named ?? 'a requirement'));
    }
    const unmatched = /No matching distribution found for ([\w.-]+)/.exec(explanation)?.[1];
    const name = normalizeName(unmatched ?? /^[\w-]+/.exec(request.requirements[0] ?? '')?.[0] ?? '');
    const pages = await Promise.all((await indexesFor(name)).map((index) => client.page(index, name)));
    const releases = pages.flatMap((page) => [...(page?.releases.values() ?? [])]);
    if (unmatched && !request.buildSources && releases.some((files) => files.every(({ tag }) => !tag))) {
      throw new UpstreamUnavailable(needsBuild(name));
    }
  }

  const lookUp: UpstreamClient['lookUp'] = async (name, version, question, digest) => {
    let fallback;
    for (const index of await indexesFor(name)) {
      const answer = await client.ask(index, name, [version, ...question], (page) => ({
        has: filesOf(page, version).length > 0,
        value: digest(page),
      }));
      if (answer?.has) return { index, value: answer.value };
      if (answer) fallback ??= { index, value: answer.value };
    }
    return fallback;
  };

  const { python, platform } = environment;
  const inputs = [request, python, platform, installer?.identity, indexes.entries.map(({ url, role }) => [url, role])];
  const resolveUncached = async (flags?: string[]): Promise<Resolution> => resolveWith(resolver(), request, flags);

  return {
    lookUp,
    resolve: () =>
      cache.get(['resolution', ...inputs], async () => {
        const value = await resolveUncached();
        if (value.kind === 'impossible') await requireRealConflict(value.explanation);
        return { value };
      }),
    async resolveUniversally() {
      const flag = installer?.tool.flags.universal;
      if (!flag) return undefined;
      const resolution = await cache.get(['universal resolution', ...inputs], async () => ({
        value: await resolveUncached([flag]),
      }));
      return resolution.kind === 'resolved' ? resolution.versions : undefined;
    },
    async readSourceDistribution(name, version, options) {
      const found = await lookUp(name, version, ['source'], (page) =>
        filesOf(page, version).flatMap(({ tag, url }) => (!tag && url ? url : [])),
      );
      if (!found?.value.length) return;
      const urls = found.value.map((url) => new URL(url, `${found.index}/${name}/`));
      const url = urls.find(({ pathname }) => /\.(?:tar\.gz|tgz)$/.test(pathname));
      if (!url) throw new Error('it is not a .tar.gz file');
      await client.download(found.index, url, options);
    },
    async packageInfo(name, version, next) {
      const found = await lookUp(name, version, ['news', next, python.version], (page) => ({
        status: page.status,
        inUse: toRelease(filesOf(page, version)),
        next: toRelease(next ? filesOf(page, next) : []),
        laterSourceOnly: next ? sourceOnlyAfter(page, next, python.version) : [],
      }));
      if (!found) return undefined;
      return {
        name,
        version,
        ...found.value,
        advisories: (await client.advisories(found.index, name, version)) ?? undefined,
      };
    },
  };
}

export function filesOf({ releases }: ProjectPage, version: string): readonly IndexFile[] {
  return (
    releases.get(version) ?? [...releases].find(([listed]) => compareVersionTexts(listed, version) === 0)?.[1] ?? []
  );
}

function sourceOnlyAfter({ releases }: ProjectPage, version: string, python: string): string[] {
  const isUsableSource = ({ tag, yanked, requiresPython = '' }: IndexFile): boolean =>
    !tag && yanked === undefined && rangeAllows({ specifier: requiresPython }, python);
  return [...releases].flatMap(([listed, files]) =>
    isFinalRelease(listed) && compareVersionTexts(listed, version) > 0 && files.length && files.every(isUsableSource)
      ? listed
      : [],
  );
}

/** A release is yanked when all of its files are. */
function toRelease(files: readonly IndexFile[]): Release | undefined {
  if (!files.length) return undefined;
  const [uploaded] = files.flatMap((file) => file.uploaded ?? []).sort();
  return {
    uploaded,
    isSourceOnly: files.every(({ tag }) => !tag) || undefined,
    yanked: files.every(({ yanked }) => yanked !== undefined) ? files[0]?.yanked?.slice(0, 300) : undefined,
  };
}

/** Asks about each package, a few at a time. What an index could not answer is left out, and `failures` says why. */
export async function askEach<T>(
  versions: Dictionary<string>,
  log: Log,
  ask: (name: string, version: string) => Promise<T | undefined>,
): Promise<{ answers: T[]; failures: string[] }> {
  const packages = Object.entries(versions);
  const failures: string[] = [];
  let done = 0;
  const answers = await pLimit(PARALLEL_REQUESTS).map(packages, async ([name, version]) => {
    try {
      return await ask(name, version);
    } catch (error) {
      if (!(error instanceof UpstreamUnavailable)) throw error;
      failures.push(error.message);
      return undefined;
    } finally {
      log.progress(++done < packages.length ? `Asking the index: ${done} of ${packages.length} packages` : '');
    }
  });
  return { answers: answers.filter((answer) => answer !== undefined), failures: unique(failures) };
}
