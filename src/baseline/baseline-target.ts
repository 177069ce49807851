// What a baseline tells of the interpreter that it was made on.
import type { Dictionary } from '../base/collections.js';
import { minorSeries } from '../packaging/version.js';
import type { Snapshot } from './snapshot-schema.js';

type Target = Pick<Snapshot, 'python' | 'platform'>;

const SYSTEMS: Dictionary<{ platform: string; system: string; machines?: Dictionary<string> }> = {
  linux: { platform: 'linux', system: 'Linux', machines: { arm64: 'aarch64' } },
  macos: { platform: 'darwin', system: 'Darwin' },
  windows: { platform: 'win32', system: 'Windows', machines: { x86_64: 'AMD64', arm64: 'ARM64' } },
};

/** The values of its environment markers. */
export function baselineMarkers({
  python: { implementation, version },
  platform: { os, architecture },
}: Target): Dictionary<string> {
  const { platform = os, system = os, machines } = SYSTEMS[os] ?? {};
  return {
    implementation_name: implementation,
    implementation_version: version,
    os_name: os === 'windows' ? 'nt' : 'posix',
    platform_machine: machines?.[architecture] ?? architecture,
    platform_python_implementation: implementation === 'pypy' ? 'PyPy' : 'CPython',
    platform_system: system,
    python_full_version: version,
    python_version: minorSeries(version),
    sys_platform: platform,
  };
}

/** The environment marker that holds on this kind of Python and system, and on no other. */
export function markerFor(target: Target): string {
  const markers = baselineMarkers(target);
  return ['python_version', 'implementation_name', 'sys_platform']
    .flatMap((name) => (/^[\w.]+$/.test(markers[name] ?? '') ? `${name} == "${markers[name] ?? ''}"` : []))
    .join(' and ');
}

/** The words for what decides which releases it can install, such as "cpython 3.12 on linux x86_64". */
export function describeTarget({ python, platform }: Target): string {
  const version = minorSeries(python.version) + (python.freeThreaded ? 't' : '');
  return `${python.implementation} ${version} on ${platform.os} ${platform.architecture}${platform.libc === 'musl' ? ' (musl)' : ''}`;
}
