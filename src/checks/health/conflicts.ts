import type { Environment } from '../../model/environment.js';
import { type Problem, problem } from '../../model/problem.js';
import type { Snapshot } from '../../model/snapshot.js';
import { allows } from '../../packaging/range.js';
import { dependencyGraph } from '../dependency-graph.js';

/**
 * As `pip check` does, this leaves out the requirements of extras: nothing records whether one was installed.
 * `installed` also has the versions of the project's own distributions.
 */
export function dependencyConflicts(
  { packages, condaPackages }: Snapshot,
  installed?: Environment['distributions'],
): Problem[] {
  return [...dependencyGraph(packages)].flatMap(([name, edges]) =>
    edges.flatMap((edge) => {
      const version = (installed?.get(edge.name) ?? packages[edge.name])?.version;
      if (edge.marker || (version === undefined ? edge.name in condaPackages : allows(edge, version))) return [];
      const wanted = edge.name + edge.specifier;
      const who = `${name} ${packages[name]?.version ?? ''}`.trim();
      return problem(
        'dependency-conflict',
        name,
        `${version ? 'another' : 'no'} ${edge.name}`,
        `${who} requires \`${wanted}\`, but ${version ? `${edge.name} ${version} is` : 'it is not'} installed.`,
        {
          fix: `Install \`${wanted}\`${version ? `, or a release of ${name} that allows ${edge.name} ${version}` : ''}.`,
        },
      );
    }),
  );
}
