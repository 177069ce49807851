// What the project's indexes say of a package's releases.
import type { Variables } from '../base/runtime.js';
import { withoutFullStop } from '../base/text.js';
import { rangeAllows } from '../packaging/range.js';
import { isInstallable, type WheelTarget } from '../packaging/tags.js';
import { compareVersionTexts, isFinalRelease, parseVersion } from '../packaging/version.js';
import { isOutage } from '../resolver/outage.js';
import { UpstreamUnavailable } from '../resolver/resolution-cache.js';
import type { IndexFile } from '../resolver/simple-page.js';
import { filesOf, type UpstreamClient } from '../resolver/upstream-client.js';
import { type Unresolved, unresolved } from './unresolved.js';

export interface ListedRelease {
  readonly version: string;
  /** No resolver chooses it, but it can still be the one that broke the project. */
  readonly yanked?: boolean;
  /** It has wheels for other platforms only, and compiling it would take longer than it is worth. */
  readonly needsCompiling?: boolean;
  /** For this interpreter. With `isUnfit`, it has no source distribution either. */
  readonly hasWheel?: boolean;
  readonly isUnfit?: boolean;
  readonly uploaded?: string;
  readonly requiresPython?: string;
}

/** The time after which the job's installer sees no release. A day counts to its end. */
export function cutoffOf({ UV_EXCLUDE_NEWER, PIP_UPLOADED_PRIOR_TO }: Variables): number {
  const text = UV_EXCLUDE_NEWER ?? PIP_UPLOADED_PRIOR_TO ?? '';
  return /^\d{4}-/.test(text) ? Date.parse(text.length === 10 ? `${text}T23:59:59` : text) : Infinity;
}

/**
 * The releases that are meant for an interpreter, the oldest first. Undefined where no index page has `known`, as with a
 * folder of wheels.
 */
export async function listReleases(
  upstream: UpstreamClient,
  target: WheelTarget,
  { name, known, until }: { readonly name: string; readonly known: string; readonly until: number },
): Promise<ListedRelease[] | undefined> {
  const isOut = ({ uploaded = '' }: IndexFile): boolean => !(Date.parse(uploaded) > until);
  try {
    const found = await upstream.lookUp(name, known, [], (page) => page);
    if (!found || !filesOf(found.value, known).length) return undefined;
    return [...found.value.releases]
      .flatMap(([version, files]) => (parseVersion(version) ? toRelease(version, files.filter(isOut), target) : []))
      .sort((a, b) => compareVersionTexts(a.version, b.version));
  } catch (error) {
    if (error instanceof UpstreamUnavailable) return undefined;
    throw error;
  }
}

function toRelease(version: string, files: readonly IndexFile[], target: WheelTarget): ListedRelease[] {
  const allowed = files.filter(({ requiresPython = '' }) => rangeAllows({ specifier: requiresPython }, target.version));
  const tags = allowed.flatMap(({ tag }) => tag ?? []);
  const hasWheel = tags.some((tag) => isInstallable(tag, target));
  if (!allowed.length) return [];
  const yanked = files.every((file) => file.yanked !== undefined);
  const [uploaded] = files.flatMap((file) => file.uploaded ?? []).sort();
  const isUnfit = !hasWheel && tags.length === allowed.length;
  const needsCompiling = !hasWheel && tags.length > 0;
  return [{ version, yanked, hasWheel, isUnfit, uploaded, needsCompiling, requiresPython: allowed[0]?.requiresPython }];
}

/** The releases strictly between two versions. Pre-releases count only for a job that has installed one. */
export function releasesBetween(releases: readonly ListedRelease[], low: string, high: string): ListedRelease[] {
  const takesPrereleases = !isFinalRelease(low) || !isFinalRelease(high);
  return releases.filter(
    ({ version, isUnfit }) =>
      !isUnfit &&
      (takesPrereleases || isFinalRelease(version)) &&
      compareVersionTexts(version, low) > 0 &&
      compareVersionTexts(version, high) < 0,
  );
}

/** The releases after this one that an upgrade may choose, and that need no compiler. */
export function upgradesFrom(version: string, releases: readonly ListedRelease[]): ListedRelease[] {
  return releases
    .filter((item) => !item.yanked && !item.isUnfit && !item.needsCompiling && isFinalRelease(item.version))
    .filter((item) => compareVersionTexts(item.version, version) > 0);
}

export function isNightly(version: string): boolean {
  return parseVersion(version)?.dev !== undefined;
}

/** Whether the index still has the package, but no longer this release. False where that cannot be told. */
export async function isGone(upstream: UpstreamClient, name: string, version: string): Promise<boolean> {
  try {
    return (await upstream.lookUp(name, version, [], (page) => filesOf(page, version).length))?.value === 0;
  } catch (error) {
    if (error instanceof UpstreamUnavailable) return false;
    throw error;
  }
}

/** To an installer, an index that is down looks like one that lacks the release. So the index itself is asked. */
export async function explainFailedFetch(
  upstream: UpstreamClient,
  [name, requirement]: readonly [string, string],
  installerMessage: string,
): Promise<Unresolved> {
  const version = requirement.startsWith(`${name}==`) ? requirement.slice(name.length + 2) : undefined;
  const release = { cause: 'unavailable', name, version } as const;
  const doesNotInstall = unresolved({ ...release, why: 'does-not-install', detail: installerMessage });
  const detail = `the installer got no answer for ${name}: ${withoutFullStop(installerMessage)}`;
  const ofListed = isOutage(installerMessage) ? unresolved({ cause: 'outage', detail }) : doesNotInstall;
  if (version === undefined) return ofListed;
  try {
    const found = await upstream.lookUp(name, version, [], (page) => filesOf(page, version).length > 0);
    if (found?.value) return ofListed;
  } catch (error) {
    if (!(error instanceof UpstreamUnavailable)) throw error;
    return unresolved({ cause: 'outage', detail: error.message });
  }
  if (isNightly(version)) return unresolved({ ...release, why: 'nightly' });
  return unresolved({ ...release, why: version.includes('+') ? 'local-version' : 'deleted' });
}
