// The tools that a command has used, each with the packages that it consists of.
import { type Dictionary, dictionary } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import type { Folders } from '../base/runtime.js';
import { Dependencies } from '../baseline/dependency-graph.js';
import { indexVersion, type PackageSet } from '../baseline/package-set.js';
import { requiredPackages } from '../baseline/required-packages.js';
import type { ToolEnvironment } from '../baseline/snapshot-schema.js';
import { type Inspection, type InspectionContext, inspectProbed } from '../environment/inspection.js';
import { ciFiles, jobScripts, toolSettingsDigest } from '../environment/job-files.js';
import { startProbe, startProbeAt } from '../environment/start-probe.js';
import { runProcess } from '../io/process.js';
import { minorSeries } from '../packaging/version.js';
import type { Project } from '../project/project.js';
import { findToolPlaces, type ToolPlace, type ToolUse } from './tool-places.js';

export interface JobTool extends ToolPlace {
  /** Its name in a baseline and in a report. */
  readonly title: string;
  /** The environment that it is in. For uv, the one that it installs into. */
  readonly inspection: Inspection;
  /** All that its trials have, and those of these that are its own and come from an index. */
  readonly packages: PackageSet;
  readonly versions: Dictionary<string>;
}

/** What the project asks of its own packages does not bind those of a tool. */
export const NO_PROJECT: Project = { manifests: [], locks: [], unread: [], ownNames: [] };

export async function findJobTools(context: InspectionContext, use: ToolUse): Promise<JobTool[]> {
  const tools = (await findToolPlaces(use)).map((place) =>
    describeTool(context, place, use).catch((error: unknown) => {
      if (!(error instanceof UserError)) throw error;
      context.log.debug(`${place.name} could not be inspected: ${error.message}`);
      return [];
    }),
  );
  return (await Promise.all(tools)).flat();
}

async function describeTool(context: InspectionContext, place: ToolPlace, { options }: ToolUse): Promise<JobTool[]> {
  const { name, kind, python, isAlone } = place;
  const probe = await (python
    ? startProbeAt(context, { path: python, reason: `it has ${name}` })
    : startProbe(context));
  const inspection = await inspectProbed(context, probe, NO_PROJECT);
  let packages: PackageSet = inspection.snapshot.packages;
  if (name === 'uv') {
    const [, version] = /^uv (\S+)/.exec((await runProcess(['uv', '--version'], options)).stdout) ?? [];
    packages = { ...packages, uv: { version } };
  }
  const own = isAlone ? Object.keys(packages) : [...requiredPackages(packages, [name, ...pluginsOf(place, packages)])];
  const versions = own.flatMap((item): [string, string][] => {
    const version = indexVersion(packages[item]);
    return version ? [[item, version]] : [];
  });
  // conda's builds of a tool are among the packages of its environment already.
  if (!versions.length || name in inspection.snapshot.condaPackages) return [];
  const title = kind === 'hook' ? `the ${name} hook` : name;
  return [{ ...place, title, inspection, packages, versions: dictionary(versions) }];
}

function pluginsOf({ name, kind }: ToolPlace, packages: PackageSet): string[] {
  if (kind === 'installer') return [];
  const others = dictionary(Object.entries(packages).filter(([, { own }]) => !own));
  return new Dependencies(others).withDependents([name]);
}

/**
 * An old installer may not read a new lock or a new kind of wheel, and pre-commit keeps its hooks' environments for a
 * long time. Code can be formatted for a linter's newest release, so one is held only where the job names its version.
 */
function canBeHeld({ kind, name, versions }: JobTool, jobText: string): boolean {
  const isPinned = ['==', '@'].some((sign) => jobText.includes(`${name}${sign}${versions[name] ?? '?'}`));
  return kind === 'runner' || (kind === 'program' && (name === 'pre-commit' || isPinned));
}

export function recordTools(tools: readonly JobTool[], script: string, folders: Folders): Dictionary<ToolEnvironment> {
  const files = tools.length ? [...ciFiles(folders), ...jobScripts(folders)] : [];
  const jobText = [script, ...files.map(({ text }) => text)].join('\n');
  const howHeld = ({ inspection }: JobTool): Partial<ToolEnvironment> => ({
    python: minorSeries(inspection.environment.python.version),
    settings: toolSettingsDigest(folders),
  });
  return dictionary(
    tools.map((tool) => [tool.title, { packages: tool.versions, ...(canBeHeld(tool, jobText) && howHeld(tool)) }]),
  );
}
