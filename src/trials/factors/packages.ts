import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { StoredRelease } from '../release-store.js';
import { isUnresolved } from '../unresolved.js';
import { type OpenFactor, takenBackOf } from './factor.js';

/**
 * A set-up names its packages itself. What can be undone besides is damage: an upgrade in place can delete files that
 * another package has just installed, and then the same versions pass when they are fetched anew.
 */
export const packagesFactor: OpenFactor = ({ inspection }, releases) => ({
  reversible: () =>
    [...releases.installed()]
      .filter(([name, release]) => !inspection.snapshot.packages[name]?.own && lacksFile(release))
      .map(([name]) => ({ factor: 'damage', name })),
  async prepare(setup, earlier) {
    // Another minor release of Python has brought its own files.
    if (earlier.releases) return {};
    const files = await releases.filesOf(setup.packages, takenBackOf('damage', setup));
    return isUnresolved(files) ? files : { releases: files };
  },
});

function lacksFile({ files, distribution }: StoredRelease): boolean {
  return files.some(
    (path) => !path.startsWith('../') && !path.endsWith('.pyc') && !existsSync(join(distribution.site, path)),
  );
}
