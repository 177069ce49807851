import { stripVTControlCharacters } from 'node:util';
import { tooManyPackages } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { truncate } from '../../base/text.js';
import { normalizeName } from '../../packaging/name.js';
import type { Listed, ListingReader } from './listing.js';

const SIGNS =
  /Successfully installed \S|Requirement already satisfied: |\bInstalled \d+ packages? in |[-•] Installing \S+ \(|(?:^|\s)\+ [\w.-]+==\d/m;

/** What pip, uv and Poetry say that they installed, in a CI log with any prefix on its lines. A later line wins. */
export const readInstallLog: ListingReader = (raw, file) => {
  const text = stripVTControlCharacters(raw);
  if (!SIGNS.test(text)) return undefined;
  const packages = new Map<string, Listed>();
  const skipped: string[] = [];
  const add = (name = '', version?: string): unknown =>
    packages.set(normalizeName(name), { name: normalizeName(name), version });

  for (const [index, line] of text.split(/[\n\r]/).entries()) {
    for (const word of /Successfully installed (.*)/.exec(line)?.[1]?.trim().split(/\s+/) ?? []) {
      const [, name, version] = /^([\w.-]+?)-(\d[\w.!+]*)$/.exec(word) ?? [];
      if (name) add(name, version);
      else skipped.push(`Line ${index + 1} of ${file} has \`${truncate(word, 60)}\`, which is no name with a version.`);
    }
    const [, kept, keptVersion] = /Requirement already satisfied: ([\w.-]+).* \((\d[\w.!+]*)\)\s*$/.exec(line) ?? [];
    const [, byPoetry, poetryVersion] =
      /[-•] (?:Installing|Updating|Downgrading) ([\w.-]+) \((?:.* -> )?(\d[\w.!+]*)/.exec(line) ?? [];
    const [, sign, byUv, uvVersion] = /(?:^|\s)([-+~]) ([\w.-]+)==(\d[\w.!+]*)(?: \(from .*\))?\s*$/.exec(line) ?? [];
    if (kept) add(kept, keptVersion);
    if (byPoetry) add(byPoetry, poetryVersion);
    if (byUv && sign !== '-') add(byUv, uvVersion);
    else if (byUv && packages.get(normalizeName(byUv))?.version === uvVersion) packages.delete(normalizeName(byUv));
    if (packages.size > LIMITS.listedPackages) throw tooManyPackages(file);
  }
  if (/\b(?:Audited|Checked) \d+ packages? in /.test(text)) {
    skipped.push(`${file} does not name the packages that uv found installed already.`);
  }
  return { packages: [...packages.values()], skipped, sourcesUnknown: true, omitsInstallers: true };
};
