import { shellQuote } from '../../base/text.js';

/**
 * A command that moves a locked package, for a tool that takes a version only through the manifest. The requirement is
 * added, the manifest is put back, and the tool brings the lock in line while it keeps the versions.
 */
export function throughManifest(add: string, requirement: string, relock: string): string {
  const steps = ['cp pyproject.toml pyproject.bak', `${add} ${shellQuote(requirement)}`];
  return [...steps, 'mv pyproject.bak pyproject.toml', relock].join(' && ');
}
