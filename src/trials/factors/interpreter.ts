import { findEarlierPython, type OtherPython } from '../../environment/other-pythons.js';
import { minorSeries } from '../../packaging/version.js';
import { isCompiled, PortedReleases } from '../ported-releases.js';
import { isUnresolved } from '../unresolved.js';
import { type OpenFactor, takenBackOf } from './factor.js';

/** Where the baseline's Python is on the machine, trials can run on that one. */
export const interpreterFactor: OpenFactor = (context, releases) => {
  const { environment, target, snapshot } = context.inspection;
  let interpreter: OtherPython | undefined;
  let ported: PortedReleases | undefined;
  /** conda's builds, and what the project has compiled itself, exist only for the present Python. */
  const isPortable = (): boolean =>
    !Object.keys(environment.condaPackages).length &&
    ![...releases.installed()].some(([name, release]) => snapshot.packages[name]?.own && isCompiled(release));
  return {
    async reversible({ python }) {
      const isPatchRelease = minorSeries(python.version) === minorSeries(environment.python.version);
      const isSameKind =
        python.implementation === environment.python.implementation &&
        python.freeThreaded === environment.python.freeThreaded;
      if (releases.conda || !isSameKind || !(isPatchRelease || isPortable())) return [];
      interpreter = await findEarlierPython(python.version, environment, target, context.knownPythons);
      ported = interpreter && !isPatchRelease ? new PortedReleases(context, releases, interpreter) : undefined;
      return interpreter ? [{ factor: 'interpreter', name: 'python', version: interpreter.version }] : [];
    },
    async prepare(setup) {
      if (!takenBackOf('interpreter', setup).length) return {};
      const files = await ported?.filesOf(setup.packages);
      return files && isUnresolved(files) ? files : { ...files, interpreter, variables: interpreter?.variables };
    },
  };
};
