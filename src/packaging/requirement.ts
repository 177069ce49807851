import { memoize } from '../base/memoize.js';
import { parseMarker } from './marker.js';
import { normalizeName } from './name.js';
import { parseSpecifier } from './specifier.js';

/** A dependency specifier (PEP 508), with its names normalised. */
export interface Requirement {
  readonly name: string;
  readonly extras: readonly string[];
  /** Without spaces; empty when any version will do. */
  readonly specifier: string;
  readonly url?: string;
  readonly marker?: string;
  /** For a conda package, `specifier` is conda's own range, and `build` a pattern for its build string. */
  readonly conda?: true;
  readonly build?: string;
}

const HEAD = /^([a-z0-9](?:[\w.-]*\w)?)[ \t]*(?:\[([^\]]*)\][ \t]*)?/i;
const IDENTIFIER = /^[a-z0-9](?:[\w.-]*\w)?$/i;

/**
 * Splits a requirement into its parts without judging the specifier or the marker, so that published metadata such as
 * `pytz (>dev)` keeps its edge.
 */
export const splitRequirement = memoize(readParts);

function readParts(source: string): Requirement | undefined {
  const text = source.trim();
  const [head, name = '', extraList = ''] = HEAD.exec(text) ?? [];
  if (head === undefined) return undefined;
  const extras = extraList.trim() ? extraList.split(',').map((extra) => extra.trim()) : [];
  if (!extras.every((extra) => IDENTIFIER.test(extra))) return undefined;
  const names = { name: normalizeName(name), extras: extras.map(normalizeName) };
  const rest = text.slice(head.length);
  if (rest.startsWith('@')) {
    const [, url, marker] = /^@[ \t]*(\S+)(?:[ \t]+;(.*))?$/.exec(rest) ?? [];
    return url === undefined ? undefined : { ...names, specifier: '', url, marker: marker?.trim() };
  }
  const semicolon = rest.indexOf(';');
  let specifier = (semicolon < 0 ? rest : rest.slice(0, semicolon)).trim();
  if (specifier.startsWith('(') && specifier.endsWith(')')) specifier = specifier.slice(1, -1).trim();
  if (specifier && !/^[<>=!~]/.test(specifier)) return undefined;
  if (specifier.includes(' ') || specifier.includes('\t')) specifier = specifier.split(',').map(tighten).join(',');
  return { ...names, specifier, marker: semicolon < 0 ? undefined : rest.slice(semicolon + 1).trim() };
}

function tighten(clause: string): string {
  return clause.trim().replace(/^([<>=!~]+)\s+(?!=)/, '$1');
}

/** The requirement, or undefined when any part of it is outside the specification. */
export function parseRequirement(text: string): Requirement | undefined {
  const requirement = splitRequirement(text);
  if (!requirement || !parseSpecifier(requirement.specifier) || requirement.specifier.includes(',,')) return undefined;
  return requirement.marker === undefined || parseMarker(requirement.marker) ? requirement : undefined;
}

export function formatRequirement({ name, extras, specifier, url, marker }: Requirement): string {
  const head = name + (extras.length ? `[${extras.join(',')}]` : '') + (url ? ` @ ${url}` : specifier);
  return marker ? `${head} ; ${marker}` : head;
}
