import { compareVersionTexts } from '../../../src/packaging/version.js';
import { MadeUpIndex } from './made-up-index.js';
import { World } from './world.js';

export const TEST = 'test_a.py::test_app';

/** Packages that require nothing, each with the releases 1.0, 1.1 and 2.0. */
export const packagesNamed = (...names) =>
  Object.fromEntries(names.map((name) => [name, { '1.0': [], '1.1': [], '2.0': [] }]));

/** A fault that every release of a package has from the `first` on. */
export const from =
  (name, first, error = 'AssertionError: no') =>
  (versions) =>
    compareVersionTexts(versions[name], first) >= 0 ? error : undefined;

/** Unless told otherwise, the project requires every package, its baseline has their first releases, and it has one test. */
export function aWorld({ packages = packagesNamed('lib', 'other'), fault = undefined, ...spec }, random = undefined) {
  const requirements = spec.requirements ?? Object.keys(packages);
  const first = Object.entries(packages).map(([name, releases]) => `${name}==${Object.keys(releases)[0]}`);
  const baseline = new MadeUpIndex(packages).resolve(requirements, first);
  return new World({ packages, requirements, baseline, tests: { [TEST]: { fault } }, ...spec }, random);
}
