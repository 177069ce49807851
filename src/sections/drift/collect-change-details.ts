import { join } from 'node:path';
import { groupBy, unique } from '../../base/collections.js';
import { condaOwners } from '../../baseline/conda-owners.js';
import { Dependencies } from '../../baseline/dependency-graph.js';
import type { Snapshot } from '../../baseline/snapshot-schema.js';
import type { Distribution, Environment } from '../../environment/environment.js';
import { importNames } from '../../environment/import-names.js';
import type { Inspection } from '../../environment/inspection.js';
import { findImports } from '../../environment/project-imports.js';
import { requestedBy } from '../../environment/requested-versions.js';
import { readText } from '../../io/files.js';
import { isInside, relativePath } from '../../io/paths.js';
import { isWithin, topLevel } from '../../packaging/module.js';
import { condaPinAdvice, declarationOf, pinAdvice } from '../../project/pin-advice.js';
import { type Finding, isPackageChange } from '../../report/finding.js';
import { acceptCommand } from '../../report/formats/wording.js';
import { subjectMatcher } from '../../report/policy.js';
import { PLAIN_HTTPS } from '../../report/report-schema.js';
import type { Given } from '../section.js';
import { withCauses } from './causes.js';
import { originOf } from './origin.js';

/** Says of each change what caused it, how far it reaches and how to undo it. */
export async function explainChanges(
  {
    project,
    inspection,
    projectFolder,
    repositoryFolder,
    settings,
  }: Given<'project' | 'inspection' | 'projectFolder' | 'repositoryFolder', 'ignore' | 'environment'>,
  baseline: Snapshot,
  changes: readonly Finding[],
): Promise<Finding[]> {
  const { environment, snapshot } = inspection;
  const requested = requestedBy(project, environment.markers);
  const formerOwners = condaOwners(baseline.condaPackages);
  const owners = condaOwners(snapshot.condaPackages);
  const condaName = (name: string): string | undefined => (owners.get(name) ?? formerOwners.get(name))?.name;
  const caused = withCauses(changes, baseline, snapshot, {
    requestedNow: (name, version) => requested(name, version, condaName(name)),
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

  const formerGraph = new Dependencies(baseline.packages);
  const graph = new Dependencies(snapshot.packages);

  function undoAddition({ subject, cause, fix }: Finding): string | undefined {
    if (cause === 'declared') return `Take ${condaName(subject) ?? subject} out of the project's requirements.`;
    const origin = originOf(subject, graph, formerGraph);
    const parent = caused.find((item) => isPackageChange(item) && item.subject === origin?.name);
    return parent ? undo(parent) : fix;
  }

  function undo(item: Finding): string | undefined {
    const { subject: name, rule, cause, before, fix } = item;
    if (rule === 'package-added') return undoAddition(item);
    if (cause === 'runner' || rule === 'package-rebuilt') return fix;
    if (before && item.conda) return condaPinAdvice(project, name, before);
    const old = baseline.packages[name];
    const owner = formerOwners.get(name);
    if (owner) return condaPinAdvice(project, owner.name, owner.version);
    return old?.version && !old.source ? pinAdvice(project, name, old.version) : fix;
  }

  const scope = { project: relativePath(repositoryFolder, projectFolder), environment: settings.environment };
  return caused.map((item) => {
    if (item.rule === 'startup-hook-added') return withOwner(item, environment, acceptCommand(scope));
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

/** Names the package that brought a start-up hook. Passing tests cannot vouch for one, so only a person can accept it. */
function withOwner(item: Finding, { distributions }: Environment, accept: string): Finding {
  const hasHook = ({ metadataPath }: Distribution): boolean =>
    `\n${readText(join(metadataPath, 'RECORD')) ?? ''}`.includes(`\n${item.subject},`);
  const owner = [...distributions.values()].find(hasHook);
  if (!owner) return item;
  return {
    ...item,
    via: [owner.name],
    message: `${item.message} It belongs to ${owner.name} ${owner.version}.`,
    reason: `${item.reason ?? ''}, from ${owner.name} ${owner.version}`,
    fix: `Read \`${item.subject}\` in the environment. If you trust ${owner.name} with it, run \`${accept}\` and commit the baseline.`,
  };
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
