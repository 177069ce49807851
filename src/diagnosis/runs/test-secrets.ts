import { existsSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { unique } from '../../base/collections.js';
import type { Variables } from '../../base/runtime.js';
import { isSecretName, redactUrls } from '../../base/text.js';

// Keeps PyGuard's token from the test command, and every secret from what is shown of the command's output.

/** PyGuard's own settings would start the tests again if they ran PyGuard. The runner gives these tokens to actions alone. */
const WITHHELD = /^(?:INPUT_|PYGUARD_(?:INPUT_|TEST|TOKEN$)|ACTIONS_(?:RUNTIME|ID_TOKEN_REQUEST)_TOKEN$)/;

/** A shorter value would match ordinary text. */
const SHORTEST_SECRET = 6;

const MASK = '***';

const CREDENTIAL_PATTERNS = [
  /\b(?:gh[pousr]_|github_pat_|glpat-|pypi-AgE|sk-|[rs]k_live_|xox[abprs]-|AKIA|eyJ)[\w.-]{14,}/g,
  /(?<=\b(?:Bearer|Basic) )(?=[\w.~+/=-]{0,200}\d)[\w.~+/=-]{8,}/g,
  /(?<=(?:passw(?:or)?d|secret|token|api[_-]?key)(?:=|["']: ?|=?(?=["']))["']?)[^\s"'&,;()]{6,}/gi,
];

/** The job's environment variables, without those that hold `token`, under whatever name. */
export function withoutToken(variables: Variables, token: string | undefined): Variables {
  const holdsToken = (value = ''): boolean =>
    token !== undefined && (token.length < SHORTEST_SECRET ? value === token : value.includes(token));
  return Object.fromEntries(
    Object.entries(variables).filter(([name, value]) => !WITHHELD.test(name) && !holdsToken(value)),
  );
}

/** Returns a function that hides the job's secrets in one line of text, and whatever else looks like a credential. */
export function secretMasker(variables: Variables, token: string | undefined): (line: string) => string {
  const values = Object.entries(variables).flatMap(([name, value = '']) => secretsIn(name, value));
  const spellings = [token ?? '', ...values]
    .flatMap((value) => value.split(/\r?\n/))
    .map((value) => value.trim())
    .filter((value) => value.length >= SHORTEST_SECRET)
    .flatMap((value) => [value, encodeURIComponent(value), btoaUtf8(value), JSON.stringify(value).slice(1, -1)]);
  const longestFirst = unique(spellings).sort((a, b) => b.length - a.length);
  return (line) => {
    const withoutKnown = longestFirst.reduce((text, secret) => text.replaceAll(secret, MASK), line);
    return CREDENTIAL_PATTERNS.reduce((text, pattern) => text.replace(pattern, MASK), redactUrls(withoutKnown));
  };
}

const btoaUtf8 = (text: string): string => Buffer.from(text).toString('base64').replace(/=+$/, '');

function secretsIn(name: string, value: string): string[] {
  const passwords = [...value.matchAll(/:\/\/[^\s/:@]*:([^\s@]+)@/g)].map(([, password = '']) => password);
  // Names such as PWD and SSH_AUTH_SOCK look secret, but masking a path would garble every traceback.
  const isSecret = isSecretName(name) && !(isAbsolute(value) && existsSync(value));
  return isSecret ? [value, ...passwords] : passwords;
}
