import { createHash } from 'node:crypto';
import { pathToFileURL } from 'node:url';
import { Workspace } from './workspace.js';

const SUBDIRS = ['linux-64', 'linux-aarch64', 'osx-arm64', 'win-64'];

/**
 * The address of a channel in a folder, with these records on every platform. Each is `'name version build'`, then what
 * it depends on. A solver reads nothing else, so there are no archives.
 */
export function condaChannel(records) {
  const repodata = (subdir, list) => {
    const packages = list.map(([head, ...depends]) => {
      const [name, version, build = 'h0_0'] = head.split(' ');
      const digest = (algorithm) =>
        createHash(algorithm)
          .update(subdir + head)
          .digest('hex');
      const record = { name, version, build, build_number: Number(build.split('_').at(-1)), depends, subdir, size: 1 };
      return [
        `${name}-${version}-${build}.tar.bz2`,
        { ...record, md5: digest('md5'), sha256: digest('sha256'), timestamp: Date.UTC(2024, 5, 1) },
      ];
    });
    return [`${subdir}/repodata.json`, JSON.stringify({ info: { subdir }, packages: Object.fromEntries(packages) })];
  };
  const files = [repodata('noarch', []), ...SUBDIRS.map((subdir) => repodata(subdir, records))];
  return pathToFileURL(new Workspace(Object.fromEntries(files), 'channel-').folder).href;
}
