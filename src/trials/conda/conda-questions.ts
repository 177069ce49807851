// The questions for conda's solver, for a set in which some packages have to be otherwise.
import { Dependencies, reachable } from '../../baseline/dependency-graph.js';
import type { PackageSet } from '../../baseline/package-set.js';
import { exactSpec } from '../../packaging/conda.js';
import { minorSeries } from '../../packaging/version.js';
import type { CondaRequest } from '../../resolver/conda/conda-tool.js';

export interface CondaChange {
  /** The match spec that takes the place of all that the job asks of a package, by its name. */
  readonly specs: ReadonlyMap<string, string>;
  /** The packages that are known to be in the way of those. */
  readonly inTheWay?: readonly string[];
}

/** The job's own question, with the change. `requested` has what it asks for, by name. */
export function freshQuestion(requested: ReadonlyMap<string, string>, { specs }: CondaChange): CondaRequest {
  return {
    specs: [...requested].map(([name, spec]) => specs.get(name) ?? spec),
    constraints: [...specs].flatMap(([name, spec]) => (requested.has(name) ? [] : spec)),
  };
}

/** Each question lets more packages move than the one before it. Only in the last may one go beyond its version. */
export function nearbyQuestions(
  packages: PackageSet,
  requested: ReadonlyMap<string, string>,
  { specs, inTheWay = [] }: CondaChange,
): CondaRequest[] {
  const dependencies = new Dependencies(packages);
  const own = Object.entries(packages).filter(([name, { conda }]) => conda && !specs.has(name));
  const parties = [...specs.keys(), ...inTheWay];
  const dependents = dependencies.withDependents(parties);
  const related = [...dependents, ...reachable(dependencies.graph, parties).keys()];

  function rootSpec(name: string): string[] {
    const { version = '', declared } = packages[name] ?? {};
    if (name === 'python') return [`python=${minorSeries(version)}`];
    const isRoot = requested.has(name) || declared !== undefined || !dependencies.dependents(name).length;
    return isRoot ? [requested.get(name) ?? name] : [];
  }

  function question(free: readonly string[], isCapped: boolean): CondaRequest {
    const others = own.flatMap(([name, { version, conda }]) =>
      free.includes(name) ? rootSpec(name) : exactSpec(name, { version, build: conda?.build }),
    );
    const capped = isCapped ? own.filter(([name]) => free.includes(name)) : [];
    return {
      specs: [...specs.values(), ...others],
      constraints: capped.map(([name, { version = '' }]) => `${name}<=${version}`),
    };
  }

  const all = Object.keys(packages);
  return [question(parties, true), question(related, true), question(all, true), question(all, false)];
}
