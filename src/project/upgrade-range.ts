// The range that a project declares once it asks for a newer release.
import { rangeAllows } from '../packaging/range.js';
import { parseVersion } from '../packaging/version.js';
import type { Declaration } from './project.js';

/** An exact pin stays exact, and a project that had a cap keeps one: its own, or else the next major version. */
export function upgradedRange(declarations: readonly Pick<Declaration, 'specifier'>[], version: string): string {
  const clauses = declarations.flatMap(({ specifier }) => specifier.replace(/^.*\|\|/, '').split(','));
  if (clauses.some((clause) => /^===?[^*]*$/.test(clause))) return `==${version}`;
  const caps = clauses.filter((clause) => /^(?:<|~=|==)/.test(clause));
  if (!caps.length) return `>=${version}`;
  const keepsCap = caps.every((specifier) => rangeAllows({ specifier }, version));
  return [`>=${version}`, ...(keepsCap ? new Set(caps) : [`<${nextMajor(version)}`])].join();
}

/** Below 1.0, the second number is the one that may break things. */
function nextMajor(version: string): string {
  const [major = 0, minor = 0] = (parseVersion(version)?.release ?? []).map(Number);
  return major ? `${major + 1}` : `0.${minor + 1}`;
}

export function crossesMajorVersion(from: string, to: string): boolean {
  return nextMajor(from) !== nextMajor(to);
}
