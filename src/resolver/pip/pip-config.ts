// pip's settings, read as files so that a warm run starts no program.
import { devNull } from 'node:os';
import { join } from 'node:path';
import type { Variables } from '../../base/runtime.js';
import { readIfFile } from '../../io/files.js';
import { parseIni } from '../../io/ini.js';
import { WINDOWS } from '../../io/paths.js';
import { homeFolder, userFolder } from '../../io/user-folders.js';
import { indexEntry } from '../../project/declare.js';
import type { IndexEntry } from '../../project/project.js';
import { indexesIn, linksIn } from '../configured-indexes.js';

export type PipSettings = (name: string) => string | undefined;

/** Looks up one of pip's settings: its environment variable, or else the last of its configuration files that has it. */
export function pipSettings(variables: Variables, prefix: string): PipSettings {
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

export function pipIndexes(pip: PipSettings): IndexEntry[] {
  return [
    ...indexesIn(pip('index-url'), 'default'),
    ...indexesIn(pip('extra-index-url'), 'extra'),
    ...linksIn(pip('find-links')),
    ...(/^(?:1|true|yes|on)$/i.test(pip('no-index') ?? '') ? [indexEntry('', 'none')] : []),
  ];
}
