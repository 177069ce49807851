// The releases that must rise together for another Python, as pydantic must with the pydantic-core that it pins.
import { firstIndex } from '../base/halving.js';
import type { Edge } from '../baseline/dependency-graph.js';
import { indexVersion } from '../baseline/package-set.js';
import { activeRequirements } from '../environment/active-requirements.js';
import { onPython, type OtherPython } from '../environment/other-pythons.js';
import { rangeAllows } from '../packaging/range.js';
import { splitRequirement } from '../packaging/requirement.js';
import { upgradesFrom } from './release-list.js';
import type { ReleaseStore } from './release-store.js';
import type { ReleaseFiles } from './releases.js';
import type { TrialContext } from './trial-context.js';
import { isUnresolved, type Unresolved, unresolved } from './unresolved.js';

export interface RaisedRelease {
  readonly version: string;
  /** The requirement that has made it rise: one of its own that a raised package does not meet, or one that it did not meet. */
  readonly conflict?: Edge & { readonly fromVersion: string };
}

export type RaisedReleases = ReadonlyMap<string, RaisedRelease>;

const MOST_STEPS = 30;

export class ReleaseRaiser {
  private readonly store: ReleaseStore;
  private readonly raised = new Map<string, RaisedRelease>();

  constructor(
    private readonly context: TrialContext,
    private readonly releases: ReleaseFiles,
    private readonly python: OtherPython,
  ) {
    this.store = releases.storeFor(python);
  }

  /** These releases and those that they take along, each as low as it can be. The project's own ranges do not count. */
  async raise(wanted: ReadonlyMap<string, string>): Promise<RaisedReleases | Unresolved> {
    for (const [name, version] of wanted) this.raised.set(name, { version });
    for (let step = 0; step < MOST_STEPS; step++) {
      const edges = await this.requirementsWith(this.raised);
      if (isUnresolved(edges)) return edges;
      const edge = edges.find((item) => this.isInTheWay(item));
      if (!edge) break;
      const conflict = { ...edge, fromVersion: this.versionOf(edge.from) ?? '' };
      const later = await this.releasesAfter(edge.name);
      const fitting = later.find((version) => rangeAllows(edge, version));
      const version = fitting ?? (await this.lowestThatAllows(edge, [this.versionOf(edge.name) ?? '', ...later]));
      if (!version) {
        const detail = `${edge.from} ${conflict.fromVersion} requires ${edge.name}${edge.specifier}, and no later release of it was found that allows ${edge.name} ${this.versionOf(edge.name) ?? ''} or later`;
        return unresolved({ cause: 'conflict', detail });
      }
      this.raised.set(fitting ? edge.name : edge.from, { version, conflict });
    }
    return this.raised;
  }

  private versionOf(name: string): string | undefined {
    return this.raised.get(name)?.version ?? indexVersion(this.context.inspection.snapshot.packages[name]);
  }

  private isInTheWay(edge: Edge): boolean {
    const isNew = this.raised.has(edge.from) || this.raised.has(edge.name);
    return isNew && this.versionOf(edge.from) !== undefined && !rangeAllows(edge, this.versionOf(edge.name));
  }

  private async requirementsWith(raised: RaisedReleases): Promise<Edge[] | Unresolved> {
    const { inspection, project } = this.context;
    const fetched = await this.store.fetch(
      new Map([...raised].map(([name, item]) => [name, `${name}==${item.version}`])),
    );
    if (isUnresolved(fetched)) return fetched;
    const all = [...this.releases.installed(), ...fetched];
    const distributions = new Map(all.map(([name, { distribution }]) => [name, distribution]));
    const active = activeRequirements(
      { ...onPython(inspection.environment, this.python), distributions },
      project.manifests.flatMap(({ declarations }) => declarations),
    );
    return [...active].flatMap(([from, lines]) =>
      lines.flatMap((line) => splitRequirement(line) ?? []).map((item) => ({ ...item, from })),
    );
  }

  private async releasesAfter(name: string): Promise<string[]> {
    const present = this.versionOf(name) ?? '';
    return upgradesFrom(present, (await this.releases.listFor(this.python.version, name, present)) ?? []);
  }

  /** The lowest later release of the package that has this requirement, among those that accept one of the `versions`. */
  private async lowestThatAllows({ from, name }: Edge, versions: readonly string[]): Promise<string | undefined> {
    const later = await this.releasesAfter(from);
    const allows = async (index: number): Promise<boolean> => {
      const edges = await this.requirementsWith(new Map([...this.raised, [from, { version: later[index] ?? '' }]]));
      if (isUnresolved(edges)) return false;
      const own = edges.filter((edge) => edge.from === from && edge.name === name);
      return versions.some((version) => own.every((edge) => rangeAllows(edge, version)));
    };
    const last = later.length - 1;
    return last >= 0 && (await allows(last)) ? later[await firstIndex(0, last, allows)] : undefined;
  }
}
