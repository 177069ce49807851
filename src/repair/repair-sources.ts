// Opens the project's files and its index for the way from a pin to a repair.
import { messageOf } from '../base/errors.js';
import { memoize } from '../base/memoize.js';
import { programLimits } from '../config/context.js';
import type { UpstreamClient } from '../resolver/upstream-client.js';
import { uncachedUpstream } from '../trials/resolved-packages.js';
import type { TrialTools } from '../trials/trial-tools.js';
import { isChangelogFile, sectionFor } from './changelog.js';
import { projectCode } from './project-code.js';
import type { Changelog, ChangelogSection, RepairSources } from './repair-tools.js';

/** A quotation is not worth a longer wait. */
const DOWNLOAD_SECONDS = 30;

/** Ends the downloads that are still under way once the action is done. */
export async function withRepairSources<T>(
  { context, budget }: TrialTools,
  action: (sources: RepairSources) => Promise<T>,
): Promise<T> {
  const closing = new AbortController();
  const changelogs = memoize(async (release): Promise<Changelog> => {
    const [name = '', version = ''] = release.split(' ');
    if (budget.isSpent) return { sections: [] };
    const seconds = Math.min(DOWNLOAD_SECONDS, programLimits(context).seconds, budget.secondsLeft);
    try {
      return { sections: await readChangelog(uncachedUpstream(context, seconds), name, version, closing.signal) };
    } catch (error) {
      return { sections: [], problem: messageOf(error) };
    }
  });
  try {
    return await action({
      code: projectCode(context.projectFolder, context.inspection.target),
      changelogOf: (name, version) => changelogs(`${name} ${version}`),
    });
  } finally {
    closing.abort();
  }
}

async function readChangelog(
  upstream: UpstreamClient,
  name: string,
  version: string,
  signal: AbortSignal,
): Promise<ChangelogSection[]> {
  const { readArchive } = await import('../io/archive.js');
  const sections: (ChangelogSection | undefined)[] = [];
  await upstream.readSourceDistribution(name, version, {
    signal,
    consume: (bytes) =>
      readArchive(bytes, {
        isWanted: (path) => isChangelogFile(path, version),
        onFile: (path, text) => sections.push(sectionFor(version, path, text)),
      }),
  });
  return sections.flatMap((section) => section ?? []);
}
