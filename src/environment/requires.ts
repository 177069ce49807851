import { allRequires, type Distribution, type Environment } from '../model/environment.js';
import { markerJudge } from '../packaging/marker.js';
import { formatRequirement, type Requirement, splitRequirement } from '../packaging/requirement.js';

/**
 * Each distribution's requirements in force: those whose marker holds for this interpreter, and those of the extras
 * that the project or an installed package asks for. The latter keep `extra == "name"` as their marker.
 */
export function requirementsInForce(
  { distributions, markers }: Environment,
  asked: readonly Pick<Requirement, 'name' | 'extras'>[],
): Map<string, string[]> {
  const holds = markerJudge(markers);
  const inForce = new Map<string, string[]>();
  const activated = new Set<string>();

  function activate(name: string, extra: string): void {
    const distribution = distributions.get(name);
    if (!distribution || activated.has(`${name}[${extra}]`)) return;
    activated.add(`${name}[${extra}]`);
    for (const line of extra ? linesFor(distribution, extra) : distribution.requires) {
      const found = splitRequirement(line);
      if (!found || !(extra ? holds(found.marker, { extra: [extra] }) && !holds(found.marker) : holds(found.marker)))
        continue;
      const edge = formatRequirement({
        name: found.name,
        extras: found.extras,
        specifier: found.specifier,
        marker: extra && `extra == "${extra}"`,
      });
      const edges = inForce.get(name);
      if (!edges) inForce.set(name, [edge]);
      else if (!edges.includes(edge)) edges.push(edge);
      request(found);
    }
  }
  const request = ({ name, extras }: (typeof asked)[number]): void => extras.forEach((extra) => activate(name, extra));

  distributions.forEach((_, name) => activate(name, ''));
  asked.forEach(request);
  inForce.forEach((edges) => edges.sort());
  return inForce;
}

function linesFor(distribution: Distribution, extra: string): string[] {
  const word = extra.replace(/-.*/, '');
  return allRequires(distribution).filter((line) => line.includes('extra') && line.toLowerCase().includes(word));
}
