import { dictionary } from '../model/collections.js';
import { nameMatcher } from '../model/glob.js';
import type { Variables } from '../model/runtime.js';
import type { Snapshot } from '../model/snapshot.js';
import { isSecretName, redactUrls } from '../model/text.js';
import { portableText, type Places } from './places.js';

const SECRET_VALUE = [
  /-----BEGIN /,
  /(?:passw(?:or)?d|pwd|secret|token|key)\w{0,20}["']?\s?[=:]/i,
  /\b(?:gh[pousr]_|github_pat_|glpat-|pypi-|sk[-_]|xox[abprs]-|AKIA|eyJ|Bearer )[\w-]{8}/,
  /^[^\s:/@]+:[^\s@/]+@/,
];

export function looksSecret(name: string, value: string): boolean {
  if (isSecretName(name) || SECRET_VALUE.some((pattern) => pattern.test(value))) return true;
  // Generated keys are long runs of mixed letters and digits.
  return (value.match(/[a-z\d+=]{20,}/gi) ?? []).some((run) => /\d/.test(run) && /[a-z]/i.test(run));
}

export function recordVariables(
  variables: Variables,
  patterns: readonly string[],
  places: Places,
): Snapshot['variables'] {
  const isListed = nameMatcher(patterns);
  return dictionary(
    Object.keys(variables)
      .filter(isListed)
      .map((name): [string, string | true] => {
        const value = portableText(redactUrls(variables[name] ?? ''), places);
        return [name, looksSecret(name, value) || value];
      }),
  );
}
