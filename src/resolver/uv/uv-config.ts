// uv's settings, read as files so that a warm run starts no program.
import { join } from 'node:path';
import type { Dictionary, Table } from '../../base/collections.js';
import type { Variables } from '../../base/runtime.js';
import { readIfFile } from '../../io/files.js';
import { WINDOWS } from '../../io/paths.js';
import { parseToml } from '../../io/toml.js';
import { homeFolder, userFolder } from '../../io/user-folders.js';
import { markerJudge } from '../../packaging/marker.js';
import { normalizeName } from '../../packaging/name.js';
import { entries, tables, text } from '../../project/lenient.js';
import { uvIndexes } from '../../project/managers/uv/uv-settings.js';
import type { IndexEntry } from '../../project/project.js';
import { indexesIn, linksIn } from '../configured-indexes.js';

/** The project's settings that change what uv resolves. */
const RESOLVER_SETTINGS =
  `override-dependencies exclude-dependencies dependency-metadata resolution prerelease exclude-newer
  exclude-newer-package index-strategy keyring-provider native-tls system-certs allow-insecure-host environments
  required-environments fork-strategy`.split(/\s+/);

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

export function uvIndexesInVariables(variables: Variables): IndexEntry[] {
  return [
    ...indexesIn(variables.UV_DEFAULT_INDEX ?? variables.UV_INDEX_URL, 'default'),
    ...indexesIn(variables.UV_INDEX, 'extra'),
    ...indexesIn(variables.UV_EXTRA_INDEX_URL, 'extra'),
    ...linksIn(variables.UV_FIND_LINKS?.replaceAll(',', ' ')),
  ];
}

export function uvResolverSettings(settings: Table): Table {
  return Object.fromEntries(entries(settings).filter(([key]) => RESOLVER_SETTINGS.includes(key)));
}

/** The packages that `[tool.uv.sources]` takes from one index on this interpreter, each with that index's URL. */
export function uvIndexesByPackage(settings: Table, markers: Dictionary<string>): [name: string, url: string][] {
  const applies = markerJudge(markers);
  return entries(settings.sources).flatMap(([name, value]): [string, string][] => {
    const source = tables([value].flat()).find(({ marker, index }) => index && applies(text(marker)));
    const url = source && uvIndexes(settings).find((index) => index.name === source.index)?.url;
    return url ? [[normalizeName(name), url]] : [];
  });
}
