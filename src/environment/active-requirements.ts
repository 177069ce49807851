import { markerJudge } from '../packaging/marker.js';
import { formatRequirement, type Requirement, splitRequirement } from '../packaging/requirement.js';
import type { Environment } from './environment.js';

/**
 * Each distribution's requirements that apply: those whose marker holds for this interpreter, and those of the extras
 * that the project or an installed package asks for. The latter keep `extra == "name"` as their marker.
 */
export function activeRequirements(
  { distributions, markers }: Environment,
  requested: readonly Pick<Requirement, 'name' | 'extras'>[],
): Map<string, string[]> {
  const applies = markerJudge(markers);
  const active = new Map<string, string[]>();
  const activated = new Set<string>();

  function add(name: string, { name: wanted, extras, specifier }: Requirement, marker?: string): void {
    const edge = formatRequirement({ name: wanted, extras, specifier, marker });
    const edges = active.get(name);
    if (!edges) active.set(name, [edge]);
    else if (!edges.includes(edge)) edges.push(edge);
    for (const extra of extras) activate(wanted, extra);
  }

  function activate(name: string, extra: string): void {
    const distribution = distributions.get(name);
    if (!distribution || activated.has(`${name}[${extra}]`)) return;
    activated.add(`${name}[${extra}]`);
    const appliesWithExtra = markerJudge({ ...markers, extra: [extra] });
    for (const line of distribution.requires) {
      const found = splitRequirement(line);
      if (found && appliesWithExtra(found.marker) && !applies(found.marker)) add(name, found, `extra == "${extra}"`);
    }
  }

  for (const { name, requires } of distributions.values()) {
    for (const line of requires.filter(mayApplyWithoutExtra)) {
      const found = splitRequirement(line);
      if (found && applies(found.marker)) add(name, found);
    }
  }
  for (const { name, extras } of requested) for (const extra of extras) activate(name, extra);
  active.forEach((edges) => edges.sort());
  return active;
}

/** Nine in ten requirements belong to an extra, and those need not be parsed unless that extra is requested. */
function mayApplyWithoutExtra(line: string): boolean {
  return !line.includes(' extra == ') || line.includes(' or ');
}
