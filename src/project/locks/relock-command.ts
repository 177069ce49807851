import { shellQuote } from '../../base/text.js';

/**
 * A command that moves a locked package, for a tool that takes a version only through the manifest. The requirement is
 * added, the manifest is put back, and the tool brings the lock in line while it keeps the versions.
 */
export function throughManifest(add: string, pins: readonly string[], relock: string): string {
  const steps = ['cp pyproject.toml pyproject.bak', `${add} ${pins.map(shellQuote).join(' ')}`];
  return [...steps, 'mv pyproject.bak pyproject.toml', relock].join(' && ');
}

export function withUpgradePackages(command: string, pins: readonly string[]): string {
  return [command, ...pins.map((pin) => `--upgrade-package ${shellQuote(pin)}`)].join(' ');
}
