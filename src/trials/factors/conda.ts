import { minorSeries } from '../../packaging/version.js';
import { isCompiled } from '../ported-releases.js';
import { isUnresolved, unresolved } from '../unresolved.js';
import type { OpenFactor } from './factor.js';

/** A set-up that has conda's packages runs in a conda environment of just those builds. It names them itself. */
export const condaFactor: OpenFactor = ({ inspection }, releases) => ({
  reversible: () => [],
  async prepare({ packages }, earlier) {
    const { version = '', conda } = packages.python ?? {};
    const compiled = [...(earlier.releases?.values() ?? [])].find(isCompiled)?.distribution.name;
    if (conda && compiled && minorSeries(version) !== minorSeries(inspection.environment.python.version)) {
      const detail = `pip has installed ${compiled} for the present Python only.`;
      return unresolved({ cause: 'unavailable', name: 'python', version, why: 'does-not-install', detail });
    }
    const place = await releases.placeOf?.(packages);
    return isUnresolved(place) ? place : { conda: place };
  },
});
