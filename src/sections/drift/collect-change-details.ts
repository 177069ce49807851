import { groupBy, unique } from '../../base/collections.js';
import { condaOwners } from '../../baseline/conda-owners.js';
import { Dependencies } from '../../baseline/dependency-graph.js';
import type { Snapshot } from '../../baseline/snapshot-schema.js';
import type { Distribution } from '../../environment/environment.js';
import { importNames } from '../../environment/import-names.js';
import type { Inspection } from '../../environment/inspection.js';
import { findImports } from '../../environment/project-imports.js';
import { requestedBy } from '../../environment/requested-versions.js';
import { isInside } from '../../io/paths.js';
import { isWithin, topLevel } from '../../packaging/module.js';
import { condaPinAdvice, declarationOf, pinAdvice } from '../../project/pin-advice.js';
import { type Finding, isPackageChange } from '../../report/finding.js';
import { subjectMatcher } from '../../report/policy.js';
import { PLAIN_HTTPS } from '../../report/report-schema.js';
import type { Given } from '../section.js';
import { isCondaChange, withCauses } from './causes.js';
import { originOf } from './origin.js';

/** Says of each change what caused it, how far it reaches and how to undo it. */
export async function explainChanges(
  { project, inspection, projectFolder, settings }: Given<'project' | 'inspection' | 'projectFolder', 'ignore'>,
  baseline: Snapshot,
  changes: readonly Finding[],
): Promise<Finding[]> {
  const { environment, snapshot } = inspection;
  const requested = requestedBy(project, environment.markers);
  const [formerOwners, owners] = [condaOwners(baseline.condaPackages), condaOwners(snapshot.condaPackages)];
  const condaName = (name: string): string | undefined => (owners.get(name) ?? formerOwners.get(name))?.name;
  const caused = withCauses(changes, baseline, snapshot, {
    requestedNow: (name) => requested(name, undefined, condaName(name)),
    isOnImage(name) {
      const site = environment.distributions.get(name)?.site;
      return environment.venv
        ? site !== undefined && !isInside(environment.prefix, site)
        : !Object.keys(snapshot.condaPackages).length;
    },
  });
  // An ignored package, such as one that is released daily, is not worth reading the project for.
  const isIgnored = subjectMatcher(settings.ignore);
  const names = caused.filter((item) => isPackageChange(item) && !isIgnored(item)).map(({ subject }) => subject);
  const importers = await findImporters(projectFolder, inspection, unique(names));

  const [formerGraph, graph] = [new Dependencies(baseline.packages), new Dependencies(snapshot.packages)];

  function undoAddition({ subject, cause, fix }: Finding): string | undefined {
    if (cause === 'declared') return `Take ${condaName(subject) ?? subject} out of the project's requirements.`;
    const origin = originOf(subject, graph, formerGraph);
    const bringer = caused.find((item) => isPackageChange(item) && item.subject === origin?.name);
    return bringer ? undo(bringer) : fix;
  }

  function undo(item: Finding): string | undefined {
    const { subject: name, rule, cause, before, fix } = item;
    if (rule === 'package-added') return undoAddition(item);
    if (cause === 'runner') return fix;
    if (before && isCondaChange(item, baseline, snapshot)) return condaPinAdvice(project, name, before);
    const [old, owner] = [baseline.packages[name], formerOwners.get(name)];
    if (owner) return condaPinAdvice(project, owner.name, owner.version);
    return old?.version && !old.source ? pinAdvice(project, name, old.version) : fix;
  }

  return caused.map((item) => {
    if (!isPackageChange(item)) return item;
    const { subject: name, via: [root = name] = [] } = item;
    return {
      ...item,
      importedBy: importers.get(name),
      changelog: changelogOf(environment.distributions.get(name)),
      location: declarationOf(project, root, condaName(root)),
      fix: undo(item),
    };
  });
}

/** The project's files that import each package. Those that none imports are left out. */
export async function findImporters(
  projectFolder: string,
  { target, environment }: Inspection,
  names: readonly string[],
): Promise<Map<string, string[]>> {
  if (!names.length) return new Map();
  const modules = await importNames(target, environment, names);
  const imports = await findImports(target, projectFolder, { modules: [...modules.values()].flat() });
  const byTop = groupBy(imports, ({ module }) => topLevel(module));
  const importing = (own: string): string[] =>
    (byTop.get(topLevel(own)) ?? []).filter(({ module }) => isWithin(module, own)).map(({ file }) => file);
  return new Map(
    [...modules]
      .map(([name, own]) => [name, unique(own.flatMap(importing)).sort()] as const)
      .filter(([, found]) => found.length),
  );
}

export function changelogOf(distribution: Distribution | undefined): string | undefined {
  return distribution?.projectUrls
    .map(
      (entry) =>
        /^(?:change ?log|changes|release[ -]?notes|releases|history|news|what'?s ?new) *, *(\S+)$/i.exec(entry)?.[1] ??
        '',
    )
    .find((url) => PLAIN_HTTPS.test(url));
}
