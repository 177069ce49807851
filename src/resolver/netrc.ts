import { join } from 'node:path';
import type { Variables } from '../base/runtime.js';
import { readIfFile } from '../io/files.js';
import { isFile } from '../io/paths.js';
import { homeFolder } from '../io/user-folders.js';

/** The entry for this host, or else the `default` one. A value may be in quotes. */
export function netrcLogin(host: string, variables: Variables): [user: string, password: string] | undefined {
  const home = homeFolder(variables);
  const file = variables.NETRC ?? ['.netrc', '_netrc'].map((name) => join(home, name)).find(isFile) ?? '';
  const text = readIfFile(file).replace(/^\s*#.*/gm, '');
  const words = [...text.matchAll(/"((?:\\.|[^"\\])*)"|\S+/g)].map(
    ([word, quoted]) => quoted?.replace(/\\(.)/g, '$1') ?? word,
  );

  const logins = new Map<string, [string, string]>();
  let login: [string, string] = ['', ''];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    if (word === 'machine' || word === 'default') {
      login = ['', ''];
      logins.set(word === 'machine' ? (words.shift() ?? '') : '*', login);
    } else if (word === 'login' || word === 'user') login[0] = words.shift() ?? '';
    else if (word === 'password') login[1] = words.shift() ?? '';
  }
  return [logins.get(host), logins.get('*')].find((found) => found?.some(Boolean));
}
