// The builds that a search knows of: those that are installed or locked, and those that the channels list.
import { groupBy, unique } from '../../base/collections.js';
import { meets, type PackageSet } from '../../baseline/package-set.js';
import { channelNameOf, compareCondaVersions, condaRequirement } from '../../packaging/conda.js';
import type { CondaRecord } from '../../resolver/conda/conda-record.js';
import type { CondaTool } from '../../resolver/conda/conda-tool.js';

export interface WantedBuild {
  readonly name: string;
  readonly version?: string;
  readonly build?: string;
  readonly channel?: string;
}

/** With a letter in a version, conda's order is not the one that the search knows. */
const isNumbered = (version: string): boolean => /^\d+(?:\.\d+)*$/.test(version);

export class CondaLibrary {
  private readonly records = new Map<string, CondaRecord[]>();
  private readonly listed = new Set<string>();

  constructor(private readonly list: CondaTool['list']) {}

  add(records: readonly CondaRecord[]): void {
    for (const [name, own] of groupBy(records, (record) => record.name)) {
      this.records.set(name, [...(this.records.get(name) ?? []), ...own]);
    }
  }

  /** Asks the channels, in one go, about those of these builds that are not known yet. */
  async learn(wanted: readonly WantedBuild[]): Promise<void> {
    const unknown = wanted.filter((item) => !item.build || !this.candidates(item).length);
    // A baseline is input like any other, so nothing but a name may reach the program.
    const names = unique(unknown.map(({ name }) => name)).filter(
      (name) => /^\w[\w.+-]*$/.test(name) && !this.listed.has(name),
    );
    if (!names.length) return;
    this.add(await this.list(names));
    for (const name of names) this.listed.add(name);
  }

  /** The wanted build. Where only the version is given, the one that best fits the other packages. */
  find(wanted: WantedBuild, others: PackageSet = {}): CondaRecord | undefined {
    const candidates = this.candidates(wanted);
    const channel = wanted.channel ?? channelNameOf(this.records.get(wanted.name)?.[0]?.url ?? '');
    const misfit = (record: CondaRecord): number =>
      1000 * Number(!isForPython(record, others)) +
      100 * Number(channelNameOf(record.url) !== channel) +
      unmetBy(record, others).length +
      Number(record.hasTrackFeatures) / 2;
    return candidates.sort((a, b) => misfit(a) - misfit(b) || b.buildNumber - a.buildNumber)[0];
  }

  /** The versions strictly between two that have a build for the Python of `others`, the oldest first. */
  async between(
    name: string,
    [low, high]: readonly [string, string],
    others: PackageSet,
  ): Promise<string[] | undefined> {
    if (!isNumbered(low) || !isNumbered(high)) return undefined;
    await this.learn([{ name }]);
    const usable = (this.records.get(name) ?? []).filter((record) => isForPython(record, others));
    return unique(usable.map(({ version }) => version))
      .filter(
        (version) =>
          isNumbered(version) && compareCondaVersions(version, low) > 0 && compareCondaVersions(version, high) < 0,
      )
      .sort(compareCondaVersions);
  }

  private candidates({ name, version, build }: WantedBuild): CondaRecord[] {
    return (this.records.get(name) ?? []).filter(
      (item) => item.version === version && item.build === (build ?? item.build),
    );
  }
}

/** The names of those of its dependencies that the set has in a release which does not fit. */
function unmetBy({ depends }: CondaRecord, others: PackageSet): string[] {
  const edges = depends.flatMap((spec) => condaRequirement(spec) ?? []);
  return edges.flatMap((edge) => (edge.name in others && !meets(edge, others[edge.name]) ? edge.name : []));
}

function isForPython(record: CondaRecord, others: PackageSet): boolean {
  return !unmetBy(record, others).some((name) => name === 'python' || name === 'python_abi');
}
