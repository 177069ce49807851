import { type Dictionary, dictionary } from '../base/collections.js';
import { normalizeName } from '../packaging/name.js';

/** What the output of a verbose install tells of its builds. */
export interface BuildLog {
  /** The package that did not build. pip does not always say which release it tried. */
  readonly failed?: { readonly name: string; readonly version?: string };
  /** What was installed to build with, by name. */
  readonly buildDependencies: Dictionary<string>;
}

/** Each match has a name and a version as its groups. */
export function toVersions(matches: readonly RegExpMatchArray[]): Dictionary<string> {
  return dictionary(matches.map(([, name = '', version = '']) => [normalizeName(name), version]));
}
