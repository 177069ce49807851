import { basename, join, resolve } from 'node:path';
import pLimit from 'p-limit';
import { stringify } from 'smol-toml';
import { unique, uniqueBy } from '../base/collections.js';
import { memoize } from '../base/memoize.js';
import type { Folders } from '../base/runtime.js';
import { baselinePath } from '../baseline/baseline-file.js';
import { parseBaseline } from '../baseline/baseline-format.js';
import { newProblems } from '../baseline/known-problems.js';
import type { Configuration } from '../config/layers.js';
import { loosenedSettings } from '../config/loosened.js';
import type { Settings } from '../config/options.js';
import type { SettingsSource } from '../config/settings-files.js';
import { decodeText } from '../io/decode.js';
import { readText } from '../io/files.js';
import { isInside, realPath, relativePath } from '../io/paths.js';
import { parseToml } from '../io/toml.js';
import { at, table } from '../project/lenient.js';
import { inReadingOrder } from '../report/policy.js';
import { type Part, repositoryPath, type Review } from '../report/report.js';
import { compareSnapshots } from '../sections/drift/compare-snapshots.js';
import type { PullRequest } from './hosts/host.js';

export interface ReviewContext extends Folders {
  readonly settings: Settings;
  /** The settings as they would be with other settings files. */
  readonly configureWith: (read: SettingsSource['read']) => Promise<Configuration>;
}

/**
 * What a pull request accepts or loosens, or undefined when it does neither. It never changes the verdict. For a
 * merged report, the baselines are those of its parts.
 */
export async function reviewChanges(
  context: ReviewContext,
  readBase: PullRequest['readBase'],
  parts?: readonly Part[],
): Promise<(Review & { baseSettings: Settings }) | undefined> {
  const fetchText = memoize(async (file): Promise<string | undefined> => {
    if (!isInside(context.repositoryFolder, file)) return readText(file);
    const path = relativePath(context.repositoryFolder, file);
    const bytes = await readBase(path);
    return bytes && decodeText(bytes, path);
  });
  const { settings: baseSettings } = await context.configureWith(fetchText);
  const withRelativePaths = (settings: Settings): Settings => ({
    ...settings,
    baseline: settings.baseline && relativePath(context.projectFolder, settings.baseline),
    python: settings.python && relativePath(context.projectFolder, settings.python),
  });
  const loosened = loosenedSettings(withRelativePaths(baseSettings), withRelativePaths(context.settings));

  loosened.push(...(await editedToolLists(context, baseSettings, fetchText)));

  const pairs = parts
    ? baselinesOf(parts, context.repositoryFolder).map((file) => [file, file] as const)
    : [[baselinePath({ ...context, settings: baseSettings }), baselinePath(context)] as const];
  const changes = await pLimit(8).map(pairs, async ([baseFile, ownFile]) => {
    const before = await fetchText(baseFile);
    const after = readText(ownFile);
    if (before !== undefined && after === undefined) loosened.push('the baseline is removed');
    if (before === undefined || after === undefined || before === after) return [];
    const rules = { calendarVersions: baseSettings['calendar-versions'] };
    const old = parseBaseline(before, 'the base branch');
    const now = parseBaseline(after, ownFile);
    loosened.push(...newProblems(old, now).map((text) => `the baseline now lists \`${text}\` as known`));
    return compareSnapshots(old, now, rules).findings;
  });
  const accepted = uniqueBy(changes.flat(), ({ message }) => message).sort(inReadingOrder);
  return accepted.length || loosened.length ? { accepted, loosened: unique(loosened), baseSettings } : undefined;
}

/** A list of tools is as much a part of the gate as the setting `tools` is. */
async function editedToolLists(
  { projectFolder, settings }: ReviewContext,
  baseSettings: Settings,
  readBase: SettingsSource['read'],
): Promise<string[]> {
  const pyproject = join(projectFolder, 'pyproject.toml');
  const listed = settings['tool-files'].filter((name) => baseSettings['tool-files'].includes(name));
  const toolsIn = (file: string, text = ''): string => {
    if (basename(file) !== 'pyproject.toml') return text.trim();
    const tools = text.includes('cli-tools') ? at(parseToml(text, basename(file)), 'tool', 'cli-tools') : undefined;
    return stringify({ tools: table(tools) }).trim();
  };
  const edits = unique([...listed.map((name) => resolve(projectFolder, name)), pyproject]).map(async (file) => {
    if (toolsIn(file, await readBase(file)) === toolsIn(file, readText(file))) return [];
    return `the list of tools in \`${relativePath(projectFolder, file)}\` is edited`;
  });
  return (await Promise.all(edits)).flat();
}

function baselinesOf(parts: readonly Part[], repository: string): string[] {
  const files = parts.flatMap(({ project, baseline }) =>
    baseline ? realPath(join(repository, repositoryPath(project, baseline.file))) : [],
  );
  return unique(files).filter((file) => isInside(repository, file));
}
