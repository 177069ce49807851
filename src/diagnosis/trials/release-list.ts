import { rangeAllows } from '../../packaging/range.js';
import { tagFits, type WheelTarget } from '../../packaging/tags.js';
import { compareVersionTexts, isPrerelease, parseVersion } from '../../packaging/version.js';
import { UpstreamUnavailable } from '../../resolver/resolution-cache.js';
import type { IndexFile } from '../../resolver/simple-page.js';
import { filesOf } from '../../resolver/upstream-client.js';
import { uncachedUpstream } from './resolved-packages.js';
import type { Workbench, WorkbenchContext } from './workbench.js';

export interface ListedRelease {
  readonly version: string;
  /** No resolver chooses it, but it can still be the one that broke the project. */
  readonly yanked: boolean;
}

/** Without an index page, each release costs a download, so the list is cut off here. */
const MAX_FETCHED = 16;

/** The final releases strictly between two versions that this interpreter can install, the oldest first. */
export async function releasesBetween(
  bench: Workbench,
  name: string,
  low: string,
  high: string,
): Promise<ListedRelease[] | undefined> {
  const listed = await fromIndex(bench.context, name, high);
  const isBetween = ({ version }: ListedRelease): boolean =>
    compareVersionTexts(version, low) > 0 && compareVersionTexts(version, high) < 0;
  if (listed) return listed.filter(isBetween).sort((a, b) => compareVersionTexts(a.version, b.version));

  // Folders of wheels have no page to read, but the installer can be asked for one release after the other.
  const found: ListedRelease[] = [];
  while (found.length < MAX_FETCHED) {
    const version = await bench.newest(name, `>${low},<${found[0]?.version ?? high}`);
    if (version === undefined) return found;
    found.unshift({ version, yanked: false });
  }
  return undefined;
}

async function fromIndex(
  context: WorkbenchContext,
  name: string,
  version: string,
): Promise<ListedRelease[] | undefined> {
  const { environment } = context.inspection;
  const upstream = uncachedUpstream(context);
  const target = { ...environment.python, ...environment.platform, glibcVersion: environment.glibcVersion };
  try {
    const found = await upstream.lookUp(name, version, [], (page) => page);
    if (!found || !filesOf(found.value, version).length) return undefined;
    return [...found.value.releases]
      .filter(([listed, files]) => isFinal(listed) && isInstallable(files, target))
      .map(([listed, files]) => ({ version: listed, yanked: files.every(({ yanked }) => yanked !== undefined) }));
  } catch (error) {
    if (error instanceof UpstreamUnavailable) return undefined;
    throw error;
  }
}

function isFinal(text: string): boolean {
  const version = parseVersion(text);
  return version !== undefined && !isPrerelease(version);
}

/** A release with wheels for other platforms only would have to be compiled, which takes longer than it is worth. */
function isInstallable(files: readonly IndexFile[], target: WheelTarget): boolean {
  const allowed = files.filter(({ requiresPython = '' }) => rangeAllows({ specifier: requiresPython }, target.version));
  const tags = allowed.flatMap(({ tag }) => tag ?? []);
  return tags.length ? tags.some((tag) => tagFits(tag, target)) : allowed.length > 0;
}
