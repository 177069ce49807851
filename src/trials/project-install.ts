// The job's install, as far as the project's files and the baseline tell it, repeated in new environments.
import { lstatSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { uniqueBy } from '../base/collections.js';
import { formatList } from '../base/text.js';
import { Dependencies } from '../baseline/dependency-graph.js';
import { holdableVersions } from '../baseline/held-versions.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { isFile } from '../io/paths.js';
import { splitRequirement } from '../packaging/requirement.js';
import type { Installer } from '../resolver/installer.js';
import { type InstallOrder, type InstallTrial, runInstallTrial } from './install-trial.js';
import { projectRequest } from './resolved-packages.js';
import type { TrialTools } from './trial-tools.js';

export interface Adjustments {
  /** Each takes the place of all that the project and its lock ask of that package. */
  readonly pins?: readonly string[];
  readonly buildPin?: string;
}

const nameOf = (line: string): string | undefined => splitRequirement(line)?.name;

export class ProjectInstall {
  private readonly made = new Map<string, InstallTrial>();

  constructor(
    private readonly tools: TrialTools,
    private readonly baseline: Snapshot | undefined,
    private readonly how: { readonly installer: Installer['name']; readonly resolveSeconds: number },
  ) {}

  /** The requirements, and the constraints with the lock's pins. */
  ranges(): string[] {
    const { requirements, constraints } = this.request();
    return [...requirements, ...constraints];
  }

  /** The project's dependencies, and then the project itself where the baseline has it installed. */
  async whole({ pins = [], buildPin }: Adjustments = {}): Promise<InstallTrial> {
    const { requirements, constraints } = this.request();
    const isPinned = (line: string): boolean => pins.some((pin) => nameOf(pin) === nameOf(line));
    const withoutRange = (line: string): string => (isPinned(line) ? line.replace(/[<>=!~].*/, '') : line);
    const changes = formatList([...pins, ...(buildPin ? [buildPin] : [])], 3);
    const installed = await this.once({
      label: changes ? `the requirements with ${changes}` : 'the requirements',
      requirements: requirements.map(withoutRange),
      constraints: [...constraints.filter((line) => !isPinned(line)), ...pins],
      buildConstraints: buildPin ? [buildPin] : [],
      withDependencies: true,
    });
    const own = this.ownProject();
    if (!installed.python || !own) return installed;
    const order = {
      label: own.name,
      requirements: [own.line],
      buildConstraints: buildPin ? [buildPin] : [],
      builds: own.name,
    };
    return this.once({ ...order, into: installed.python });
  }

  /** Builds one package, without what it needs to run. */
  buildOnly(
    { name, version }: { readonly name: string; readonly version?: string },
    buildPin: string,
  ): Promise<InstallTrial> {
    const own = this.ownProject();
    const release = version ? `${name}==${version}` : name;
    const requirements = [own?.name === name ? own.line : release];
    return this.once({
      label: `${name}, built with ${buildPin}`,
      requirements,
      buildConstraints: [buildPin],
      builds: name,
    });
  }

  private async once(order: Omit<InstallOrder, keyof ProjectInstall['how']>): Promise<InstallTrial> {
    const key = JSON.stringify(order);
    const trial =
      this.made.get(key) ??
      (await this.withoutBuildFolder(() => runInstallTrial(this.tools, { ...order, ...this.how })));
    this.made.set(key, trial);
    return trial;
  }

  /** setuptools leaves a second copy of the project's modules in `build`, which tests and type checkers then find. */
  private async withoutBuildFolder(install: () => Promise<InstallTrial>): Promise<InstallTrial> {
    const folder = join(this.tools.context.projectFolder, 'build');
    const isOurs = this.ownProject() !== undefined && !lstatSync(folder, { throwIfNoEntry: false });
    try {
      return await install();
    } finally {
      if (isOurs) rmSync(folder, { recursive: true, force: true });
    }
  }

  private request(): Record<'requirements' | 'constraints', string[]> {
    const { context } = this.tools;
    const { requirements, constraints } = projectRequest(context);
    const selection = context.project.locks.find(({ main }) => main)?.select(context.inspection.environment.markers);
    const pins = selection?.kind === 'covered' ? selection.groups.flatMap((group) => group.pins) : [];
    const locked = uniqueBy(pins, ({ name }) => name).flatMap(({ name, version, source, conda }) =>
      version && !source && !conda ? `${name}==${version}` : [],
    );
    return { requirements: [...requirements, ...this.besides(requirements)], constraints: [...constraints, ...locked] };
  }

  /** An empty environment does not show which groups and tools the job installs. The baseline does. */
  private besides(requirements: readonly string[]): string[] {
    const { baseline, tools } = this;
    if (!baseline) return [];
    const { packages } = baseline;
    const dependencies = new Dependencies(packages);
    const declarations = tools.context.project.manifests.flatMap((manifest) => manifest.declarations);
    return Object.entries(holdableVersions(baseline)).flatMap(([name, version]) => {
      if (requirements.some((line) => nameOf(line) === name)) return [];
      const declared = declarations.find((item) => item.name === name && !item.marker && !item.conda && !item.url);
      if (packages[name]?.declared) return declared ? name + declared.specifier.replace(/.*\|\|/, '') : [];
      const edges = dependencies.edgesTo(name);
      if (edges.some(({ from }) => !packages[from]?.own)) return [];
      // Nothing tells which releases the job's own command allows, so those are no suspects.
      return edges.length ? name + edges.flatMap(({ specifier }) => specifier || []).join() : `${name}<=${version}`;
    });
  }

  private ownProject(): { name: string; line: string } | undefined {
    const { project, projectFolder } = this.tools.context;
    // A name that only `setup.py` has is known from the baseline.
    const ofBaseline = Object.entries(this.baseline?.packages ?? {}).flatMap(([other, { own }]) => (own ? other : []));
    const isInSetupPy = !project.ownNames.length && isFile(join(projectFolder, 'setup.py'));
    const [name, ...others] = isInSetupPy ? ofBaseline : project.ownNames;
    const wasInstalled = name !== undefined && !others.length && this.baseline?.packages[name]?.own;
    return wasInstalled ? { name, line: pathToFileURL(projectFolder).href } : undefined;
  }
}
