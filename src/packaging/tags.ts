/** What decides whether a wheel runs. */
export interface WheelTarget {
  readonly implementation: string;
  /** At least the first two numbers. */
  readonly version: string;
  readonly freeThreaded?: true;
  readonly os: string;
  readonly architecture: string;
  readonly libc?: string;
  readonly glibcVersion?: string;
}

const INTERPRETERS: Readonly<Record<string, string>> = { cp: 'cpython', pp: 'pypy' };
const SYSTEMS = [
  [/linux/, 'linux'],
  [/^macosx/, 'macos'],
  [/^win/, 'windows'],
] as const;
const C_LIBRARIES = [
  ['many', 'glibc'],
  ['musl', 'musl'],
] as const;
/** The suffixes of platform tags, and the architectures on which each runs. */
const MACHINES: Readonly<Record<string, readonly string[]>> = {
  universal2: ['x86_64', 'arm64'],
  x86_64: ['x86_64'],
  amd64: ['x86_64'],
  intel: ['x86_64'],
  aarch64: ['arm64'],
  arm64: ['arm64'],
  i686: ['x86'],
  win32: ['x86'],
  ppc64le: ['ppc64le'],
  s390x: ['s390x'],
};

/**
 * Whether a compatibility tag (PEP 425), which may be a compressed set, allows the target. What is not recognised is
 * taken to fit: real wheels carry odd tags and still run.
 */
export function tagFits(tag: string, target: WheelTarget): boolean {
  const [pythons, abis, platforms] = splitTag(tag);
  return (
    pythons.some((python) => abis.some((abi) => interpreterFits(python, abi, target))) &&
    platforms.some((platform) => platformFits(platform, target))
  );
}

/** Whether an installer would choose a wheel with this tag. Unlike `tagFits`, it refuses what it does not recognise. */
export function isInstallable(tag: string, target: WheelTarget): boolean {
  const [pythons, abis, platforms] = splitTag(tag);
  const own = Number(target.version.split('.')[1]);
  const isForPython = (python: string): boolean => {
    const [, prefix = '', minor] = /^([a-z]+)3(\d*)$/.exec(python) ?? [];
    if (prefix === 'py') return Number(minor) <= own;
    if (INTERPRETERS[prefix] !== target.implementation) return false;
    return !minor || Number(minor) === own || abis.some((abi) => abi.startsWith('abi3'));
  };
  const isKnown = (platform: string): boolean =>
    platform === 'any' || SYSTEMS.some(([pattern]) => pattern.test(platform));
  return pythons.some(isForPython) && platforms.some(isKnown) && tagFits(tag, target);
}

function interpreterFits(python: string, abi: string, { implementation, version, freeThreaded }: WheelTarget): boolean {
  const [, prefix = '', minor] = /^([a-z]+)3(\d+)$/.exec(python) ?? [];
  const builtFor = INTERPRETERS[prefix];
  if (!builtFor || abi === 'none') return true;
  const own = Number(version.split('.')[1]);
  if (builtFor !== implementation) return false;
  if (abi.startsWith('abi3')) return Number(minor) <= own && abi.endsWith('t') === Boolean(freeThreaded);
  return Number(minor) === own && (prefix !== 'cp' || /\dt/.test(abi) === Boolean(freeThreaded));
}

function splitTag(tag: string): [pythons: string[], abis: string[], platforms: string[]] {
  const [pythons = [], abis = [], platforms = []] = tag.split('-').map((part) => part.split('.'));
  return [pythons, abis, platforms];
}

function platformFits(platform: string, { os, architecture, libc, glibcVersion }: WheelTarget): boolean {
  const system = SYSTEMS.find(([pattern]) => pattern.test(platform))?.[1];
  if (!system) return true;
  const needsLibc = C_LIBRARIES.find(([prefix]) => platform.startsWith(prefix))?.[1];
  if (system !== os || (needsLibc && libc && needsLibc !== libc)) return false;
  if (Number(/^manylinux_2_(\d+)/.exec(platform)?.[1]) > Number(glibcVersion?.split('.')[1])) return false;
  const machine = Object.keys(MACHINES).find((suffix) => platform.endsWith(suffix));
  return MACHINES[machine ?? '']?.includes(architecture) ?? true;
}

/** The version in the name of a wheel or a source distribution, and a wheel's tag. */
export function parseFilename(filename: string): { version: string; tag?: string } | undefined {
  if (filename.endsWith('.whl')) {
    const parts = filename.slice(0, -4).split('-');
    return parts.length < 5 ? undefined : { version: parts[1] ?? '', tag: parts.slice(-3).join('-') };
  }
  const version = /-(\d[^-]*)\.(?:tar\.\w+|zip|tgz)$/.exec(filename)?.[1];
  return version === undefined ? undefined : { version };
}
