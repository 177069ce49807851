import { compareText, type Table } from '../../../base/collections.js';
import type { Declaration } from '../../project.js';
import { pythonJsonHash } from '../../locks/python-json.js';

/** conda-lock's default virtual packages. */
const VIRTUAL: Readonly<Record<string, readonly (readonly [name: string, version: string])[]>> = {
  'linux-64': [
    ['__unix', '0'],
    ['__linux', '5.10'],
    ['__glibc', '2.28'],
    ['__cuda', '11.4'],
  ],
  'osx-64': [
    ['__unix', '0'],
    ['__osx', '10.15'],
    ['__osx', '11.0'],
  ],
  'osx-arm64': [
    ['__unix', '0'],
    ['__osx', '11.0'],
  ],
  'win-64': [
    ['__win', '0'],
    ['__cuda', '11.4'],
  ],
};

/** conda-lock 4's hash under its default settings. A match proves a lock fresh; a mismatch, nothing. */
export function condaContentHash(
  platform: string,
  channels: readonly string[],
  declarations: readonly Declaration[],
): string {
  const virtual = (name: string, version: string, label: string, build: string): [string, Table] => [
    `${name}-${version}-${build}.tar.bz2`,
    {
      name,
      version,
      build,
      build_string: label,
      build_number: 0n,
      noarch: '',
      depends: [],
      timestamp: 1577854800000n,
      package_type: 'virtual_system',
      subdir: platform,
    },
  ];
  const architecture = platform.endsWith('-64') ? 'x86_64' : 'arm64';
  const packages = [
    ...(VIRTUAL[platform] ?? []).map(([name, version]) => virtual(name, version, '', '0')),
    virtual('__archspec', '1', architecture, `${architecture}_0`),
  ];
  // A `pip` list brings pip itself, at any version.
  const fromPip = declarations.findLast(({ conda }) => !conda);
  const entries = fromPip
    ? [
        ...declarations.filter(({ name, conda }) => name !== 'pip' || !conda),
        { ...fromPip, name: 'pip', extras: [], specifier: '*', conda: true as const },
      ]
    : declarations;
  const specs = entries
    .toSorted((a, b) => Number(!a.conda) - Number(!b.conda) || compareText(a.name, b.name))
    .map(toSpec);
  return pythonJsonHash({
    channels: channels.map((url) => JSON.stringify({ url, used_env_vars: [] })),
    specs,
    virtual_package_hash: {
      noarch: { info: { subdir: 'noarch' }, packages: {} },
      [platform]: { info: { subdir: platform }, packages: Object.fromEntries(packages) },
    },
  });
}

function toSpec({ name, extras, specifier, conda, group }: Declaration): Table {
  return {
    name,
    manager: conda ? 'conda' : 'pip',
    category: group.replace('group:', ''),
    extras: extras.toSorted(),
    version: conda
      ? specifier.replace(/^=([^=*]+)$/, '$1.*').replace(/^==(?=[^,|]+$)/, '')
      : specifier.split(',').sort().join() || '*',
    build: null,
    conda_channel: null,
    hash: null,
  };
}
