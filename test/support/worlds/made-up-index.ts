// A package index that exists only in memory, with a backtracking resolver. It shares no code with the search.
import { splitRequirement } from '../../../src/packaging/requirement.js';
import { satisfies } from '../../../src/packaging/specifier.js';

export const allows = (specifier, version) => !specifier || satisfies(version, specifier);

export class MadeUpIndex {
  /** `packages` has each name's releases, the oldest first, as `{ version: requirements }` pairs in a Map or an object. */
  constructor(readonly packages) {}

  versionsOf = (name) => Object.keys(this.packages[name] ?? {});
  requiresOf = (name, version) => this.packages[name][version];

  /** The newest versions that fit, decided in the order in which the packages are met. Undefined where none do. */
  resolve(requirements, constraints = []) {
    const limits = constraints.map(splitRequirement);
    const decide = (chosen, [wanted, ...rest]) => {
      if (!wanted) return chosen;
      const { name, specifier } = wanted;
      if (name in chosen) return allows(specifier, chosen[name]) ? decide(chosen, rest) : undefined;
      const ranges = [wanted, ...rest, ...limits].filter((item) => item.name === name);
      for (const version of this.versionsOf(name).toReversed()) {
        if (!ranges.every((range) => allows(range.specifier, version))) continue;
        const found = decide({ ...chosen, [name]: version }, [
          ...rest,
          ...this.requiresOf(name, version).map(splitRequirement),
        ]);
        if (found) return found;
      }
      return undefined;
    };
    return decide({}, requirements.map(splitRequirement));
  }

  isConsistent(versions) {
    const edges = Object.entries(versions).flatMap(([name, version]) =>
      this.requiresOf(name, version).map(splitRequirement),
    );
    return edges.every(({ name, specifier }) => name in versions && allows(specifier, versions[name]));
  }
}
