// Which of a job's values are secrets, and which of its variables the test command does not get.
import { existsSync } from 'node:fs';
import { dirname, isAbsolute } from 'node:path';
import type { Variables } from '../../base/runtime.js';
import { isSecretName } from '../../base/text.js';
import { percentDecode } from '../../base/urls.js';
import { tryJson } from '../../io/json.js';

/** PyGuard's own settings would start the tests again if they ran PyGuard. The runner gives the last token to actions alone. */
const WITHHELD = /^(?:PYGUARD_(?:INPUT_|TEST|HOLD_INSIDE$)|ACTIONS_RUNTIME_TOKEN$)/;

/** A job sets these for any tool that looks for them, so they are never PyGuard's alone. */
const JOB_TOKEN = /^(?:GITHUB|GH|GITLAB|CI_JOB)_TOKEN$/;

/** These have the word "session" in their names, and hold no secret. */
const NO_SECRET = /^(?:PYGUARD_SESSION|NOX_CURRENT_SESSION)$/;

/** A shorter value would match ordinary text. */
const SHORTEST_SECRET = 6;

/** Names such as `SSH_KEY_PATH` and `AUTH_USER` are about a secret, and do not hold one. */
const ABOUT_A_SECRET =
  /_(?:path|file|dir|folder|sock|name|user|username|type|mode|backend|engine|class|enabled|method|provider|algorithm|desktop|header)$/i;

/** The passwords that throwaway services are given. Masking them would garble tracebacks, and hide nothing. */
const PLACEHOLDERS = new Set(
  `password passwd secret postgres postgresql mariadb mongodb rabbitmq minioadmin elastic django python pytest docker runner
  testing example default changeme disabled enabled required`.split(/\s+/),
);

/** What the job gives to any of its steps, even a token that PyGuard uses too, without what only PyGuard is given. */
export function withoutOwnVariables(variables: Variables): Variables {
  return Object.fromEntries(Object.entries(withoutOwnToken(variables)).filter(([name]) => !WITHHELD.test(name)));
}

/** Without `PYGUARD_TOKEN` and its copies, such as the variable that the orb's `token` names. */
export function withoutOwnToken(variables: Variables): Variables {
  const { PYGUARD_TOKEN: token = '', ...others } = variables;
  const holdsToken = (value = ''): boolean =>
    token.length < SHORTEST_SECRET ? value === token : value.includes(token);
  return Object.fromEntries(
    Object.entries(others).filter(([name, value]) => !token || JOB_TOKEN.test(name) || !holdsToken(value)),
  );
}

export function jobSecrets(variables: Variables, token = ''): string[] {
  const values = Object.entries(variables).flatMap(([name, value = '']) =>
    holdsSecret(name, value) || value.includes(' PRIVATE KEY-----')
      ? [value, ...passwordsIn(value)]
      : passwordsIn(value),
  );
  return [token, ...values].filter(isWorthMasking);
}

/** The secrets that a command line sets, as in `API_TOKEN=… pytest` or `--password …`. */
export function secretsIn(command: string): string[] {
  const assignments = command.matchAll(
    /(?<![\w-])(?:([\w-]{1,60})=|--([\w-]{1,60}) )(?:"([^"$]*)"|'([^']*)'|([^\s;&|"'$-][^\s;&|]*))/g,
  );
  const values = [...assignments].flatMap(([, name, flag, ...spellings]) => {
    const value = spellings.find(Boolean) ?? '';
    const isSecret = name ? holdsSecret(name, value) : /(?:password|token|secret|api-key)$/.test(flag ?? '');
    return isSecret ? [value] : passwordsIn(value);
  });
  return values.filter(isWorthMasking);
}

function holdsSecret(name: string, value: string): boolean {
  const isAboutOne = ABOUT_A_SECRET.test(name.replaceAll('-', '_')) || NO_SECRET.test(name) || name === '--session';
  return isSecretName(name) && !isAboutOne && !isPath(value);
}

function isWorthMasking(value: string): boolean {
  return value.trim().length >= SHORTEST_SECRET && !PLACEHOLDERS.has(value.toLowerCase());
}

/** Base64 can start with a slash too, but its folder does not exist. */
function isPath(value: string): boolean {
  if (!isAbsolute(value)) return /^\.{1,2}[\\/]/.test(value);
  return existsSync(value) || (dirname(dirname(value)) !== dirname(value) && existsSync(dirname(value)));
}

/** Those of URLs, as written and decoded, and the fields of connection strings and of JSON. */
function passwordsIn(value: string): string[] {
  const ofUrls = [...value.matchAll(/:\/\/([^\s/:@]{0,500})(?::(\S{1,500}))?@/g)].flatMap(([, user = '', password]) => {
    // A long user without a password is a token.
    if (password === undefined) return user.length >= 16 ? user : [];
    return password === user ? [] : password;
  });
  const ofFields = [...value.matchAll(/(?:^|[\s;?&])([\w-]{1,40})=([^\s;&]+)/g)].flatMap(([, name = '', field = '']) =>
    name === 'sig' || holdsSecret(name, field) ? field : [],
  );
  const ofJson = [...value.matchAll(/"([\w-]{1,40})" *: *("(?:[^"\\]|\\.){1,10000}")/g)].flatMap(
    ([, name = '', quoted = '']) => {
      const field = tryJson(quoted);
      return typeof field === 'string' && holdsSecret(name, field) ? [field, quoted.slice(1, -1)] : [];
    },
  );
  return [...ofUrls, ...ofFields, ...ofJson].flatMap((password) => [password, percentDecode(password)]);
}
