import type { Snapshot } from '../../baseline/snapshot-schema.js';
import type { Environment } from '../../environment/environment.js';
import { rangeAllows } from '../../packaging/range.js';
import { type Requirement, splitRequirement } from '../../packaging/requirement.js';
import { MAIN_GROUP, type Project, type Override } from '../../project/project.js';
import { problem, type Problem } from '../problem.js';

/**
 * As `pip check` does, this leaves out the requirements of extras: nothing records whether one was installed.
 */
export function dependencyConflicts(
  { packages, condaPackages }: Snapshot,
  { manifests }: Project,
  installed?: Environment['distributions'],
): Problem[] {
  // Poetry and pip leave the project's own metadata as it was when its manifest is edited.
  const isOutdated = (name: string, edge: Requirement, version: string | undefined): boolean => {
    const manifest = manifests.find((item) => item.name === name && !item.gaps.length);
    const declared = manifest?.declarations.filter((item) => item.name === edge.name && item.group === MAIN_GROUP);
    return (
      declared !== undefined &&
      (!declared.length || (version !== undefined && declared.some((item) => rangeAllows(item, version))))
    );
  };
  const problems: Problem[] = [];
  for (const name of Object.keys(packages)) {
    for (const line of packages[name]?.requires ?? []) {
      const edge = splitRequirement(line);
      if (!edge || edge.marker) continue;
      const version = (installed?.get(edge.name) ?? packages[edge.name])?.version;
      const isMet = version === undefined ? edge.name in condaPackages : rangeAllows(edge, version);
      if (!isMet && !isOutdated(name, edge, version)) {
        const found = conflict(name, packages[name]?.version, edge, version);
        const override = manifests
          .flatMap(({ overrides = [] }) => overrides)
          .find(({ of, by }) => of === edge.name || by === name);
        problems.push(override ? overridden(found, override) : found);
      }
    }
  }
  return problems;
}

function overridden({ finding: item }: Problem, { setting }: Override): Problem {
  return {
    finding: {
      ...item,
      severity: 'info',
      message: `${item.message} The project waives that with \`${setting}\`.`,
      fix: undefined,
    },
  };
}

function conflict(name: string, release: string | undefined, edge: Requirement, version: string | undefined): Problem {
  const wanted = edge.name + edge.specifier;
  const who = `${name} ${release ?? ''}`.trim();
  return problem(
    'dependency-conflict',
    name,
    `${version ? 'another' : 'no'} ${edge.name}`,
    `${who} requires \`${wanted}\`, but ${version ? `${edge.name} ${version} is` : 'it is not'} installed.`,
    {
      fix: `Install \`${wanted}\`${version ? `, or a release of ${name} that allows ${edge.name} ${version}` : ''}.`,
    },
  );
}
