import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { TOOLS } from '../../scripts/tools.js';
import { Workspace } from './workspace.js';

const SUBDIRS = ['linux-64', 'linux-aarch64', 'osx-arm64', 'win-64'];

/**
 * The URL of a channel in a folder, with these records on every platform. Each is `'name version build'`, then what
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

/** The URL of a channel in a folder, with a real Python 3.12 for Linux and all that it needs. */
export function pythonChannel() {
  const installed = join(TOOLS, 'conda', 'pythons', '3.12.11', 'conda-meta');
  const records = readdirSync(installed)
    .filter((name) => name.endsWith('.json'))
    .map((name) => JSON.parse(readFileSync(join(installed, name), 'utf8')));
  const channel = new Workspace({}, 'channel-');
  for (const subdir of ['noarch', 'linux-64']) {
    const here = records.filter((record) => record.subdir === subdir);
    const packages = here.map(({ fn, name, version, build, build_number, depends, sha256, noarch }) => [
      fn,
      { name, version, build, build_number, depends, sha256, noarch, subdir },
    ]);
    channel.write({
      [`${subdir}/repodata.json`]: JSON.stringify({ info: { subdir }, 'packages.conda': Object.fromEntries(packages) }),
    });
    for (const { fn, extracted_package_dir: extracted } of here) {
      symlinkSync(join(dirname(extracted), fn), channel.path(subdir, fn));
    }
  }
  return pathToFileURL(channel.folder).href;
}
