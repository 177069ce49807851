import type { Environment } from '../../model/environment.js';
import { type Problem, problem } from '../../model/problem.js';
import type { Snapshot } from '../../model/snapshot.js';
import { allows } from '../../packaging/range.js';
import { dependencyGraph } from '../dependency-graph.js';

/** As `pip check` does, this leaves out the requirements of extras: nothing records whether one was installed. */
export function dependencyConflicts({ distributions }: Environment, { packages, condaPackages }: Snapshot): Problem[] {
  return [...dependencyGraph(packages)].flatMap(([name, edges]) =>
    edges.flatMap((edge) => {
      const version = distributions.get(edge.name)?.version;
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
