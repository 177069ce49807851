import { dictionary, type Dictionary } from '../base/collections.js';
import { parseVersion } from '../packaging/version.js';
import { condaOwners } from './conda-owners.js';
import { Dependencies } from './dependency-graph.js';
import type { Snapshot } from './snapshot-schema.js';

/** Older pips apply constraints to build environments too, where the version that came with Python would be too old. */
const BUILD_TOOLS = ['setuptools', 'wheel'];

/** The versions of a baseline that a constraint can express, and should hold. */
export function holdableVersions({ packages, condaPackages }: Snapshot): Dictionary<string> {
  const fromConda = condaOwners(condaPackages);
  const dependencies = new Dependencies(packages);
  const isIncidental = (name: string): boolean =>
    BUILD_TOOLS.includes(name) && !dependencies.isNeeded(name) && !dependencies.dependents(name).length;
  return dictionary(
    Object.entries(packages).flatMap(([name, { version = '', source }]) => {
      // A baseline is input like any other, so nothing but a name and a version may reach the installer.
      const isWellFormed =
        /^[a-z\d][\w.-]*$/i.test(name) && /^[\w.!+-]+$/.test(version) && parseVersion(version) !== undefined;
      return isWellFormed && !source && !fromConda.has(name) && !isIncidental(name) ? [[name, version] as const] : [];
    }),
  );
}
