import { splitRequirement } from '../packaging/requirement.js';
import { parseSpecifier } from '../packaging/specifier.js';
import { isFinalRelease, isPrerelease, parseVersion } from '../packaging/version.js';
import { Dependencies } from './dependency-graph.js';
import type { Snapshot } from './snapshot-schema.js';

/**
 * The packages that went from a final release to a pre-release or a nightly build although no requirement or lock asks
 * for one. Then the job has installed them on purpose, to see what is coming.
 */
export function unrequestedPreReleases(baseline: Snapshot | undefined, { packages }: Snapshot): string[] {
  const candidates = Object.entries(packages).filter(([name, { version = '', locked = [] }]) => {
    const parsed = parseVersion(version);
    return (
      parsed &&
      isPrerelease(parsed) &&
      isFinalRelease(baseline?.packages[name]?.version ?? '') &&
      !locked.includes(version)
    );
  });
  if (!candidates.length) return [];
  const dependencies = new Dependencies(packages);
  const startsAtPreRelease = (specifier = ''): boolean =>
    (parseSpecifier(specifier) ?? []).some(
      (clause) => 'version' in clause && !/^(?:<|!=)$/.test(clause.operator) && isPrerelease(clause.version),
    );
  return candidates.flatMap(([name, { declared = [] }]) => {
    const ranges = [...declared.map((entry) => splitRequirement(name + entry)), ...dependencies.edgesTo(name)];
    return ranges.some((range) => range?.url !== undefined || startsAtPreRelease(range?.specifier)) ? [] : name;
  });
}
