import { condaOwners } from '../../baseline/conda-owners.js';
import { dependencyGraph, reachable } from '../../baseline/dependency-graph.js';
import { recordedAsIntended, REPLACED } from '../../baseline/intended-differences.js';
import { INSTALLERS } from '../../packaging/name.js';
import type { Lock } from '../../project/project.js';
import { problem, type Problem } from '../problem.js';
import type { RequirementFacts } from './lock-use.js';

/** The installed packages that are in no lock, and that nothing but the lock could have brought. */
export function unlockedPackages(lock: Lock, { project, snapshot, baseline }: RequirementFacts): Problem[] {
  if (project.unread.length) return [];
  const { packages } = snapshot;
  const locked = new Set(project.locks.flatMap(({ pins }) => pins.map(({ name }) => name)));
  const fromConda = condaOwners(snapshot.condaPackages);

  // A compiled file covers only its own inputs, which may be no more than the developers' tools.
  const inputs = project.locks.flatMap((item) => item.inputs ?? []);
  const neverLocked = project.manifests.filter(
    ({ file, main }) => !inputs.includes(file) && (!main || lock.inputs?.length),
  );
  const own = Object.keys(packages).filter((name) => packages[name]?.own && neverLocked.some(({ main }) => main));
  const accepted = (baseline?.problems ?? []).flatMap(({ rule, subject }) =>
    rule === 'package-unlocked' ? subject : [],
  );
  const graph = dependencyGraph(packages);
  const brought = [...accepted, ...recordedAsIntended(baseline, REPLACED)].flatMap((name) =>
    (graph.get(name) ?? []).map((edge) => edge.name),
  );
  const declared = neverLocked.flatMap(({ declarations }) => declarations.map(({ name }) => name));
  const exempt = reachable(graph, [...INSTALLERS, ...own, ...declared, ...brought]);

  return Object.entries(packages)
    .filter(
      ([name, entry]) =>
        !entry.own && !locked.has(name) && !fromConda.has(name) && (!exempt.has(name) || accepted.includes(name)),
    )
    .map(([name, { version = '' }]) =>
      problem('package-unlocked', name, '', `${name} ${version} is installed, but it is in no lock.`, {
        after: version,
        fix: `Declare it and run \`${lock.relock}\`, or uninstall it.`,
      }),
    );
}
