import { dictionary } from '../base/collections.js';
import { nameMatcher } from '../base/globs.js';
import type { Variables } from '../base/runtime.js';
import { isSecretName } from '../base/text.js';
import { redactUrls } from '../base/urls.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { type KnownFolders, portableText } from './places.js';

const SECRET_VALUE = [
  /-----BEGIN /,
  /(?:passw(?:or)?d|pwd|secret|token|key)\w{0,20}["']?\s?[=:]/i,
  /\b(?:gh[pousr]_|github_pat_|glpat-|pypi-|sk[-_]|xox[abprs]-|AKIA|eyJ|Bearer )[\w-]{8}/,
  /^[^\s:/@]+:[^\s@/]+@/,
];

function looksSecret(name: string, value: string): boolean {
  if (isSecretName(name) || SECRET_VALUE.some((pattern) => pattern.test(value))) return true;
  // Generated keys are long runs of mixed letters and digits.
  return (value.match(/[a-z\d+=]{20,}/gi) ?? []).some((run) => /\d/.test(run) && /[a-z]/i.test(run));
}

export function recordVariables(
  variables: Variables,
  patterns: readonly string[],
  places: KnownFolders,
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

/** What a program needs to find its own files and to speak the user's language. */
const NEEDED =
  /^(?:PATH|PATHEXT|HOME|USER|LOGNAME|USERPROFILE|(?:LOCAL)?APPDATA|PROGRAM\w+|SYSTEM(?:ROOT|DRIVE)|WINDIR|COMSPEC|TE?MP|TMPDIR|TZ|LANG|LC_\w+|DISPLAY|VIRTUAL_ENV|PYTHON[A-Z]+|GO(?:ROOT|PATH|TOOLCHAIN)|RUSTUP_TOOLCHAIN|CUDA_\w+|\w+_(?:HOME|ROOT|DIR|PREFIX|PATH|VERSION))$/i;

/**
 * The environment variables for code that is not PyGuard's. A secret can have any name, so only those pass that are known to be
 * needed or that the settings list.
 */
export function withoutSecrets(variables: Variables, listed: readonly string[]): Variables {
  const isListed = nameMatcher(listed);
  const passes = (name: string, value = ''): boolean =>
    !isSecretName(name) &&
    !/^(?:GITHUB|ACTIONS|INPUT|PYGUARD)_/.test(name) &&
    redactUrls(value) === value &&
    (NEEDED.test(name)
      ? !SECRET_VALUE.some((pattern) => pattern.test(value)) || /^PATH$/i.test(name)
      : isListed(name) && !looksSecret(name, value));
  return Object.fromEntries(Object.entries(variables).filter(([name, value]) => passes(name, value)));
}
