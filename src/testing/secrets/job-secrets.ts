// Which of a job's values are secrets, and which of its variables the test command does not get.
import { existsSync } from 'node:fs';
import { dirname, isAbsolute } from 'node:path';
import type { Variables } from '../../base/runtime.js';
import { isSecretName } from '../../base/text.js';
import { percentDecode } from '../../base/urls.js';

/** PyGuard's own settings would start the tests again if they ran PyGuard. The runner gives these tokens to actions alone. */
const WITHHELD = /^(?:PYGUARD_(?:INPUT_|TEST|TOKEN$)|ACTIONS_(?:RUNTIME|ID_TOKEN_REQUEST)_TOKEN$)/;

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

/** The job's environment variables, without those that hold `token`, under whatever name. */
export function withoutToken(variables: Variables, token: string | undefined): Variables {
  const holdsToken = (value = ''): boolean =>
    token !== undefined && (token.length < SHORTEST_SECRET ? value === token : value.includes(token));
  return Object.fromEntries(
    Object.entries(variables).filter(([name, value]) => !WITHHELD.test(name) && !holdsToken(value)),
  );
}

export function jobSecrets(variables: Variables, token = ''): string[] {
  const values = Object.entries(variables).flatMap(([name, value = '']) => [
    ...(isSecretName(name) && !ABOUT_A_SECRET.test(name) && !isPath(value) ? [value] : []),
    ...passwordsIn(value),
  ]);
  return [token, ...values].filter(
    (value) => value.trim().length >= SHORTEST_SECRET && !PLACEHOLDERS.has(value.toLowerCase()),
  );
}

/** Base64 can start with a slash too, but its folder does not exist. */
function isPath(value: string): boolean {
  if (!isAbsolute(value)) return /^\.{1,2}[\\/]/.test(value);
  return existsSync(value) || (dirname(dirname(value)) !== dirname(value) && existsSync(dirname(value)));
}

/** Those of URLs, as written and decoded, and those of connection strings. */
function passwordsIn(value: string): string[] {
  const ofUrls = [...value.matchAll(/:\/\/([^\s/:@]{0,500})(?::(\S{1,500}))?@/g)].flatMap(([, user = '', password]) => {
    // A long user without a password is a token.
    if (password === undefined) return user.length >= 16 ? user : [];
    return password === user ? [] : password;
  });
  const ofFields = [...value.matchAll(/(?:^|[\s;?&])([\w-]{1,40})=([^\s;&]+)/g)].flatMap(([, name = '', field = '']) =>
    (isSecretName(name) || name === 'sig') && !ABOUT_A_SECRET.test(name.replaceAll('-', '_')) && !isPath(field)
      ? field
      : [],
  );
  return [...ofUrls, ...ofFields].flatMap((password) => [password, percentDecode(password)]);
}
