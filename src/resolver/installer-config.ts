// The settings of pip and uv, read as files so that a warm run starts no program.
import { devNull } from 'node:os';
import { join } from 'node:path';
import type { Table } from '../base/collections.js';
import type { Variables } from '../base/runtime.js';
import { readText } from '../io/files.js';
import { parseIni } from '../io/ini.js';
import { isFile, WINDOWS } from '../io/paths.js';
import { parseToml } from '../io/toml.js';
import { homeFolder, userFolder } from '../io/user-folders.js';

const readIfFile = (path: string): string => (isFile(path) ? (readText(path) ?? '') : '');

/** Looks up one of pip's settings: its environment variable, or else the last of its configuration files that has it. */
export function pipSettings(variables: Variables, prefix: string): (name: string) => string | undefined {
  const file = WINDOWS ? 'pip.ini' : 'pip.conf';
  const home = homeFolder(variables);
  const system = WINDOWS
    ? [variables.ALLUSERSPROFILE ?? '']
    : [...(variables.XDG_CONFIG_DIRS ?? '/etc/xdg').split(':'), '/Library/Application Support'];
  const paths = [
    ...system.map((folder) => join(folder, 'pip', file)),
    '/etc/pip.conf',
    ...[
      join(home, WINDOWS ? 'pip' : '.pip'),
      join(home, '.config', 'pip'),
      join(userFolder('config', variables), 'pip'),
      prefix,
    ].map((folder) => join(folder, file)),
    variables.PIP_CONFIG_FILE ?? '',
  ];
  const files = variables.PIP_CONFIG_FILE === devNull ? [] : paths.map(readIfFile).map(parseIni).reverse();
  const inFiles = (section: string, name: string): (string | undefined)[] =>
    files.map((sections) => sections.get(section)?.get(name));
  return (name) =>
    [
      variables[`PIP_${name.toUpperCase().replaceAll('-', '_')}`],
      ...inFiles('install', name),
      ...inFiles('global', name),
    ].find(Boolean);
}

/** uv's settings for the user and the system. */
export function uvUserSettings(variables: Variables): Table {
  const user = WINDOWS
    ? userFolder('config', variables)
    : (variables.XDG_CONFIG_HOME ?? join(homeFolder(variables), '.config'));
  const paths = variables.UV_CONFIG_FILE
    ? [variables.UV_CONFIG_FILE]
    : ['/etc/uv/uv.toml', join(user, 'uv', 'uv.toml')];
  return Object.fromEntries(paths.flatMap((path) => Object.entries(parseToml(readIfFile(path), path))));
}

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
