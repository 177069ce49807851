import { dictionary, uniqueBy } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { didYouMean } from '../base/suggestions.js';
import { readBaseline } from '../baseline/baseline-file.js';
import { condaOwners } from '../baseline/conda-owners.js';
import { Dependencies } from '../baseline/dependency-graph.js';
import { normalizeName } from '../packaging/name.js';
import { declarationOf } from '../project/pin-advice.js';
import type { Explanation } from '../report/explanation.js';
import { isPackageChange } from '../report/finding.js';
import { changelogOf, findImporters } from '../sections/drift/collect-change-details.js';
import { checkDrift } from '../sections/drift/drift-section.js';
import { inspectProject } from './comparison.js';
import type { Session } from './session.js';

/** Why a package is installed, what it reaches, and how it differs from the baseline. */
export async function why(session: Session, wanted: string): Promise<Explanation> {
  const { project, inspection } = await inspectProject(session);
  const baseline = readBaseline(session);
  const name = normalizeName(wanted);
  const { packages } = inspection.snapshot;
  const known = name in packages ? packages : baseline.snapshot?.packages;
  if (!known?.[name]) {
    throw new UserError(
      `${wanted} is not installed in ${inspection.target.name}. ${didYouMean(name, Object.keys(packages))}`,
    );
  }

  const dependencies = new Dependencies(known);
  const owners = condaOwners(inspection.snapshot.condaPackages);
  const above = dependencies.withDependents([name]);
  const { findings } = await checkDrift({ ...session, project, inspection, baseline: baseline.snapshot });
  const change = findings.find((item) => isPackageChange(item) && item.subject === name);
  return {
    package: name,
    via: dependencies.chain(name),
    packages: dictionary(
      above.map((step) => [
        step,
        {
          version: known[step]?.version,
          declared: known[step]?.declared,
          location: declarationOf(project, step, owners.get(step)?.name),
          requiredBy: uniqueBy(dependencies.edgesTo(step), ({ from }) => from).map(({ from, specifier, marker }) => ({
            name: from,
            specifier,
            extra: /"(.*)"/.exec(marker ?? '')?.[1],
          })),
        },
      ]),
    ),
    importedBy: change?.importedBy ?? (await findImporters(session.projectFolder, inspection, [name])).get(name) ?? [],
    changelog: changelogOf(inspection.environment.distributions.get(name)),
    change,
  };
}
