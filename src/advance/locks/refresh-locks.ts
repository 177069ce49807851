// Writes the newest locks that the pins allow, without young, yanked or vulnerable releases.
import { groupBy } from '../../base/collections.js';
import { formatCodeList } from '../../base/text.js';
import { readBytes, writeAtomically } from '../../io/files.js';
import { splitRequirement } from '../../packaging/requirement.js';
import { satisfies } from '../../packaging/specifier.js';
import type { Project } from '../../project/project.js';
import type { ReleaseVetting } from '../release-vetting.js';
import { ENDLESS_HOLDS, holdBackReleases, type VettedResolution } from '../vetted-resolution.js';
import type { PlannedFile } from './lock-plan.js';
import { RefreshFailure, type ToolContext, writeLocks } from './lock-writer.js';
import { newPins } from './locked-packages.js';

export interface Refresh {
  readonly plan: readonly PlannedFile[];
  readonly tools: ToolContext;
  readonly vetting: ReleaseVetting;
  /** The project before the refresh, and as its files are at this moment. */
  readonly original: Project;
  readonly readProject: () => Project;
  /** Each file of the plan before the refresh, by its path. */
  readonly textsBefore: ReadonlyMap<string, string | undefined>;
}

export interface WrittenLocks {
  readonly project: Project;
  readonly files: readonly (PlannedFile & { readonly text: string })[];
}

/** Throws a RefreshFailure where no lock can be written under the pins. */
export async function refreshLocks(refresh: Refresh, pins: readonly string[]): Promise<VettedResolution<WrittenLocks>> {
  const vetted = await holdBackReleases(await writeUnder(refresh, pins), {
    holdReasonsFor: ({ project }) => refresh.vetting.holdReasonsForReleases(newPins(project, refresh.original)),
    resolveUnder: (constraints) =>
      writeUnder(refresh, [...pins, ...constraints]).catch((error: unknown) => {
        if (error instanceof RefreshFailure) return undefined;
        throw error;
      }),
  });
  if (!vetted) throw new RefreshFailure(ENDLESS_HOLDS);
  // The last attempt may be one that failed half-way.
  if (vetted.unavoidable.length) for (const { path, text } of vetted.resolution.files) writeAtomically(path, text);
  return vetted;
}

async function writeUnder({ plan, tools, readProject }: Refresh, lines: readonly string[]): Promise<WrittenLocks> {
  const byName = groupBy(
    lines.flatMap((line) => splitRequirement(line) ?? []),
    ({ name }) => name,
  );
  const constraints = [...byName].map(([name, own]) => ({
    name,
    extras: [],
    specifier: own.map(({ specifier }) => specifier).join(),
  }));
  const files = formatCodeList(plan.map(({ file }) => file));
  tools.log.note(`Refreshing ${files}${lines.length ? ` with ${formatCodeList(lines)}` : ''}.`);
  await writeLocks(plan, constraints, tools);

  const project = readProject();
  for (const { file, pins } of project.locks) {
    const escaped = constraints.find(({ name, specifier }) =>
      pins.some((pin) => pin.name === name && pin.version !== undefined && !satisfies(pin.version, specifier)),
    );
    if (escaped) {
      throw new RefreshFailure(
        `the tool that writes \`${file}\` did not keep to \`${escaped.name}${escaped.specifier}\``,
      );
    }
  }
  return { project, files: plan.map((item) => ({ ...item, text: readBytes(item.path)?.toString() ?? '' })) };
}
