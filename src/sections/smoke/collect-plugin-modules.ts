import { join } from 'node:path';
import type { Distribution, Environment } from '../../environment/environment.js';
import { readText } from '../../io/files.js';
import { normalizeName } from '../../packaging/name.js';

/**
 * The modules that other installed packages load from this one as plugins. An entry point counts when the first word
 * of its group names an installed package, as `pytest11` and `flake8.extension` do, and when it needs no extra.
 */
export function pluginModules({ metadataPath }: Distribution, { distributions }: Environment): string[] {
  let hasHost = false;
  return (readText(join(metadataPath, 'entry_points.txt')) ?? '').split('\n').flatMap((line) => {
    const group = /^\s*\[([\w-]+)/.exec(line)?.[1];
    if (group) hasHost = [group, group.replace(/\d+$/, '')].some((host) => distributions.has(normalizeName(host)));
    return (hasHost && /=\s*([\w.]+)\s*(?::[\w.\s]+)?$/.exec(line.trimEnd())?.[1]) || [];
  });
}
