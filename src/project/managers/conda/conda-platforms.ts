import { allOf } from '../../declare.js';

const WORDS: Readonly<Record<string, string>> = {
  linux: 'sys_platform == "linux"',
  osx: 'sys_platform == "darwin"',
  win: 'sys_platform == "win32"',
  unix: 'sys_platform != "win32"',
  64: 'platform_machine in "x86_64 AMD64"',
  x86_64: 'platform_machine in "x86_64 AMD64"',
  arm64: 'platform_machine in "arm64 ARM64"',
  aarch64: 'platform_machine == "aarch64"',
  ppc64le: 'platform_machine == "ppc64le"',
};

/** The marker for a conda selector or a pixi target, such as `linux64` or `osx-arm64`. An unknown one never holds. */
export function platformMarker(selector: string): string | undefined {
  const words = selector.replace(/^(linux|osx|win)64$/, '$1-64').split('-');
  return allOf(words.map((word) => WORDS[word] ?? 'os_name == ""'));
}

/** Marker values for one of conda's platforms. */
export function markersOfSubdir(subdir: string): Record<string, string> {
  const [system = '', machine = ''] = subdir.split('-');
  return {
    sys_platform: { osx: 'darwin', win: 'win32' }[system] ?? system,
    platform_machine: machine === '64' ? 'x86_64' : machine,
  };
}
