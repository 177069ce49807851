import type { Dictionary } from '../base/collections.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { minorSeries } from '../packaging/version.js';
import type { RawFacts } from './probe.js';

const IMPLEMENTATIONS: Dictionary<string> = { cpython: 'CPython', pypy: 'PyPy', graalpy: 'GraalVM' };
const SYSTEMS: Dictionary<string> = { darwin: 'macos', win32: 'windows' };
const ARCHITECTURES: Dictionary<string> = { amd64: 'x86_64', aarch64: 'arm64', i386: 'x86', i686: 'x86', intel: 'x86' };
const NARROW: Dictionary<string> = { x86_64: 'x86', arm64: 'armv7l' };
/** Distributions whose releases are told apart by two numbers. For the others, the second marks a routine update. */
const TWO_NUMBERS = ['ubuntu', 'alpine', 'nixos'];
const WINDOWS_SERVERS = [
  [26100, '2025'],
  [20348, '2022'],
  [17763, '2019'],
  [0, '2016'],
] as const;

export function pythonOf({ version, implementation, abiFlags }: RawFacts): Snapshot['python'] {
  const freeThreaded = abiFlags.includes('t') || version.includes('free-threading') || undefined;
  return { implementation, version: /^[^\s+]*/.exec(version)?.[0] ?? '', freeThreaded };
}

export function platformOf(facts: RawFacts): Snapshot['platform'] {
  const { system, sysPlatform } = facts;
  const libc = (['glibc', 'musl'] as const).find((name) => system[name]);
  return { os: systemName(sysPlatform), architecture: architectureOf(facts), libc, ...releaseOf(system) };
}

export function systemName(sysPlatform: string): string {
  return SYSTEMS[sysPlatform] ?? sysPlatform.replace(/\d+$/, '');
}

export function architectureName(machine: string): string {
  return ARCHITECTURES[machine.toLowerCase()] ?? machine.toLowerCase();
}

/** The interpreter's own architecture, which under emulation or as a 32-bit build is not the machine's. */
function architectureOf({ system, version, is64Bit }: RawFacts): string {
  const name = architectureName((system.windows && / bit \((\w+)\)/.exec(version)?.[1]) ?? system.uname[4]);
  return is64Bit ? name : (NARROW[name] ?? name);
}

function releaseOf({ windows, macVersion, osRelease = '' }: RawFacts['system']): Partial<Snapshot['platform']> {
  if (windows) {
    const [build, productType] = windows;
    if (productType === 1) return { distribution: 'windows', release: build >= 22000 ? '11' : '10' };
    return { distribution: 'windows-server', release: WINDOWS_SERVERS.find(([first]) => build >= first)?.[1] };
  }
  if (macVersion) {
    return { distribution: 'macos', release: /ProductVersion<\/key>\s*<string>(\d+)/.exec(macVersion)?.[1] };
  }
  const field = (name: string): string | undefined => new RegExp(`^${name}=["']?([\\w.-]+)`, 'm').exec(osRelease)?.[1];
  const distribution = field('ID');
  const release = field('VERSION_ID')
    ?.split('.', TWO_NUMBERS.includes(distribution ?? '') ? 2 : 1)
    .join('.');
  // A rolling distribution gives the date of its image.
  return { distribution, release: /\d{8}/.test(release ?? '') ? undefined : release };
}

/** The variables of environment markers, as PEP 508 defines them. */
export function markersOf(facts: RawFacts): Dictionary<string> {
  const { version } = pythonOf(facts);
  const [system, , release, build, machine] = facts.system.uname;
  const [major, minor, micro, level, serial] = facts.implementationVersion;
  return {
    implementation_name: facts.implementation,
    implementation_version: `${major}.${minor}.${micro}${level === 'final' ? '' : `${level.charAt(0)}${serial}`}`,
    os_name: facts.osName,
    platform_machine: machine,
    platform_python_implementation: IMPLEMENTATIONS[facts.implementation] ?? facts.implementation,
    platform_release: release,
    platform_system: system,
    platform_version: build,
    python_full_version: version,
    python_version: minorSeries(version),
    sys_platform: facts.sysPlatform,
  };
}
