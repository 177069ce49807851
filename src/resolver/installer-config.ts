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

export function netrcLogin(host: string, variables: Variables): [user: string, password: string] | undefined {
  const text = readIfFile(variables.NETRC ?? join(homeFolder(variables), WINDOWS ? '_netrc' : '.netrc'));
  const words = text.split(/\s+/);
  const start = words.findIndex((word, i) => word === host && words[i - 1] === 'machine');
  if (start < 0) return undefined;
  const end = words.findIndex((word, i) => i > start && (word === 'machine' || word === 'default'));
  const entry = words.slice(start, end < 0 ? undefined : end);
  const after = (key: string): string => (entry.includes(key) ? (entry[entry.indexOf(key) + 1] ?? '') : '');
  return [after('login'), after('password')];
}
