import { unique } from '../model/collections.js';
import type { Environment } from '../model/environment.js';
import { markerJudge } from '../packaging/marker.js';
import { formatRequirement, splitRequirement, type Requirement } from '../packaging/requirement.js';

/**
 * Each distribution's requirements in force: those whose marker holds for this interpreter, and those of the extras
 * that the project or an installed package asks for. The latter keep `extra == "name"` as their marker.
 */
export function requirementsInForce(
  { distributions, markers }: Environment,
  asked: readonly Pick<Requirement, 'name' | 'extras'>[],
): Map<string, string[]> {
  const holds = markerJudge(markers);
  const inForce = new Map<string, Requirement[]>();
  const activated = new Set<string>();

  const activate = (name: string, extra: string): void => {
    const lines = distributions.get(name)?.requires;
    if (!lines || activated.has(`${name}[${extra}]`)) return;
    activated.add(`${name}[${extra}]`);
    const found = lines
      // Most lines belong to extras that nobody asked for, and are not worth parsing.
      .filter((line) => (extra ? line.includes('extra') : !isOnlyForExtra(line)))
      .flatMap((line) => splitRequirement(line) ?? [])
      .filter(({ marker }) => (extra ? holds(marker, { extra: [extra] }) && !holds(marker) : holds(marker)))
      .map((requirement) => ({ ...requirement, url: undefined, marker: extra && `extra == "${extra}"` }));
    inForce.set(name, [...(inForce.get(name) ?? []), ...found]);
    found.forEach(request);
  };
  const request = ({ name, extras }: (typeof asked)[number]): void => extras.forEach((extra) => activate(name, extra));

  for (const name of distributions.keys()) activate(name, '');
  asked.forEach(request);
  return new Map([...inForce].map(([name, found]) => [name, unique(found.map(formatRequirement)).sort()]));
}

function isOnlyForExtra(line: string): boolean {
  return /(?:; ?| and )extra ?== ?["'][\w.-]+["']$/.test(line) && !line.includes(' or ');
}
