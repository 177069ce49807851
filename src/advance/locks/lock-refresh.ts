// The newest locks that some pins allow, without young, yanked or vulnerable releases. They exist only in memory.
import { groupBy } from '../../base/collections.js';
import { formatCodeList } from '../../base/text.js';
import { condaRequirement } from '../../packaging/conda.js';
import { rangeAllows } from '../../packaging/range.js';
import { type Requirement, splitRequirement } from '../../packaging/requirement.js';
import type { Project } from '../../project/project.js';
import type { ReleaseVetting } from '../release-vetting.js';
import { ENDLESS_HOLDS, holdBackReleases, type VettedResolution } from '../vetted-resolution.js';
import type { PlannedFile } from './lock-plan.js';
import { NoLockFound, RefreshFailure, type ToolContext, writeLocks } from './lock-writer.js';
import { newPins } from './locked-packages.js';
import type { ProjectCopy } from './project-copy.js';

export interface RefreshSetup {
  readonly plan: readonly PlannedFile[];
  readonly tools: ToolContext;
  readonly vetting: ReleaseVetting;
  readonly copy: ProjectCopy;
  /** The project before the refresh, and the bytes of its locks and manifests by their paths. */
  readonly original: Project;
  readonly bytesBefore: ReadonlyMap<string, Buffer>;
  /** The project as it would be with these texts in place of its files. */
  readonly readProject: (texts: ReadonlyMap<string, string>) => Project;
}

export interface WrittenLocks {
  readonly project: Project;
  /** Each file of the plan, by its path. Lines end in LF, whatever the checkout has. */
  readonly texts: ReadonlyMap<string, string>;
}

export class LockRefresh {
  /** The pins that the environments so far have needed. They share the locks, so each later one keeps to these. */
  readonly held = new Set<string>();
  private readonly results = new Map<string, VettedResolution<WrittenLocks>>();

  constructor(readonly setup: RefreshSetup) {}

  /** Throws a RefreshFailure where no lock can be written under the pins. */
  async under(more: readonly string[]): Promise<VettedResolution<WrittenLocks>> {
    const pins = [...new Set([...this.held, ...more])].sort();
    const result = this.results.get(pins.join(' ')) ?? (await this.vet(pins));
    this.results.set(pins.join(' '), result);
    return result;
  }

  private async vet(pins: readonly string[]): Promise<VettedResolution<WrittenLocks>> {
    const { vetting, original } = this.setup;
    const vetted = await holdBackReleases(await this.write(pins), {
      holdReasonsFor: ({ project }) =>
        vetting.holdReasonsForReleases(newPins(project, original).filter(({ conda }) => !conda)),
      resolveUnder: (constraints) =>
        this.write([...pins, ...constraints]).catch((error: unknown) => {
          if (error instanceof NoLockFound) return undefined;
          throw error;
        }),
    });
    if (!vetted) throw new RefreshFailure(ENDLESS_HOLDS);
    return vetted;
  }

  private async write(lines: readonly string[]): Promise<WrittenLocks> {
    const { plan, tools, copy, original, bytesBefore, readProject } = this.setup;
    const files = formatCodeList(plan.map(({ file }) => file));
    tools.log.note(`Refreshing a copy of ${files}${lines.length ? ` with ${formatCodeList(lines)}` : ''}.`);
    for (const [path, bytes] of bytesBefore) copy.write(path, bytes);
    const constraints = joinedByName(lines.flatMap((line) => constraintOf(line, original) ?? []));
    const locked = original.locks.flatMap(({ pins }) => pins.map(({ name }) => name));
    const texts = await writeLocks(plan, { constraints, locked }, copy, tools);
    const project = readProject(texts);
    requireKeptTo(constraints, project);
    return { project, texts };
  }
}

/** A line is in conda's terms where the locks have a conda package of its name, and none from an index. */
export function constraintOf(line: string, { locks }: Project): Requirement | undefined {
  const ofConda = condaRequirement(line);
  const pins = locks.flatMap((lock) => lock.pins).filter(({ name }) => name === ofConda?.name);
  return pins.length && pins.every(({ conda }) => conda) ? ofConda : splitRequirement(line);
}

function joinedByName(requirements: readonly Requirement[]): Requirement[] {
  return [...groupBy(requirements, ({ name }) => name).values()].map((own) => ({
    ...own[0],
    extras: [],
    marker: undefined,
    specifier: own.map(({ specifier }) => specifier).join(),
  }));
}

function requireKeptTo(constraints: readonly Requirement[], { locks }: Project): void {
  for (const { file, pins } of locks) {
    // A build is asked for on its own platform alone.
    const escaped = constraints.find((range) =>
      pins.some(
        (pin) =>
          pin.name === range.name && pin.conda === range.conda && !range.build && !rangeAllows(range, pin.version),
      ),
    );
    if (escaped) {
      throw new NoLockFound(`the tool that writes \`${file}\` did not keep to \`${escaped.name}${escaped.specifier}\``);
    }
  }
}
