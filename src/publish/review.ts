import { join } from 'node:path';
import pLimit from 'p-limit';
import { compareSnapshots } from '../sections/drift/compare-snapshots.js';
import { inReadingOrder } from '../report/policy.js';
import { loosenedSettings } from '../config/loosened.js';
import type { Settings } from '../config/options.js';
import { parseBaseline } from '../baseline/baseline-format.js';
import type { PullRequest } from './hosts/host.js';
import { decodeText } from '../io/decode.js';
import { readText } from '../io/files.js';
import { isInside, realPath, relativePath } from '../io/paths.js';
import { unique, uniqueBy } from '../base/collections.js';
import { newProblems } from '../sections/problem.js';
import { type Part, repositoryPath, type Review } from '../report/report.js';
import { baselinePath } from '../baseline/baseline-file.js';
import type { Session } from '../commands/session.js';

/**
 * What a pull request accepts or loosens, or undefined when it does neither. It never changes the verdict. For a
 * merged report, the baselines are those of its parts.
 */
export async function reviewChanges(
  session: Session,
  readBase: PullRequest['readBase'],
  parts?: readonly Part[],
): Promise<(Review & { baseSettings: Settings }) | undefined> {
  const fetchText = async (file: string): Promise<string | undefined> => {
    if (!isInside(session.repository, file)) return readText(file);
    const path = relativePath(session.repository, file);
    const bytes = await readBase(path);
    return bytes && decodeText(bytes, path);
  };
  const { settings: baseSettings } = await session.configure(fetchText);
  const portable = (settings: Settings): Settings => ({
    ...settings,
    baseline: settings.baseline && relativePath(session.project, settings.baseline),
    python: settings.python && relativePath(session.project, settings.python),
  });
  const loosened = loosenedSettings(portable(baseSettings), portable(session.settings));

  const pairs = parts
    ? baselinesOf(parts, session.repository).map((file) => [file, file] as const)
    : [[baselinePath(session, baseSettings), baselinePath(session, session.settings)] as const];
  const changes = await pLimit(8).map(pairs, async ([baseFile, ownFile]) => {
    const [before, after] = [await fetchText(baseFile), readText(ownFile)];
    if (before !== undefined && after === undefined) loosened.push('the baseline is removed');
    if (before === undefined || after === undefined || before === after) return [];
    const rules = { calendarVersions: baseSettings['calendar-versions'] };
    const [old, now] = [parseBaseline(before, 'the base branch'), parseBaseline(after, ownFile)];
    loosened.push(...newProblems(old, now).map((text) => `the baseline now lists \`${text}\` as known`));
    return compareSnapshots(old, now, rules).findings;
  });
  const accepted = uniqueBy(changes.flat(), ({ message }) => message).sort(inReadingOrder);
  return accepted.length || loosened.length ? { accepted, loosened: unique(loosened), baseSettings } : undefined;
}

function baselinesOf(parts: readonly Part[], repository: string): string[] {
  const files = parts.flatMap(({ project, baseline }) =>
    baseline ? realPath(join(repository, repositoryPath(project, baseline.file))) : [],
  );
  return unique(files).filter((file) => isInside(repository, file));
}
