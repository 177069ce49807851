import { win32 } from 'node:path';
import { compareText, groupBy, isTable, unique } from '../base/collections.js';
import { percentDecode, redactUrls } from '../base/urls.js';
import type { Source } from '../baseline/snapshot-schema.js';
import { tryJson } from '../io/json.js';
import { parseEggRequires } from '../packaging/egg.js';
import { licenseOf } from '../packaging/license-metadata.js';
import { normalizeName } from '../packaging/name.js';
import { compareVersionTexts } from '../packaging/version.js';
import type { Distribution } from './environment.js';
import type { RawDistribution } from './probe.js';

/** One distribution per name: the first on the import path, and within one folder the highest version. */
export function readDistributions(found: readonly RawDistribution[]): {
  distributions: Map<string, Distribution>;
  warnings: string[];
} {
  const warnings: string[] = [];
  const readable: Distribution[] = [];
  for (const raw of found) {
    const isLeftOver = raw.path.includes('~') && win32.basename(raw.path).startsWith('~');
    const distribution = isLeftOver ? undefined : toDistribution(raw);
    const why = isLeftOver ? 'was left by an interrupted uninstall' : 'has no readable name and version';
    if (distribution) readable.push(distribution);
    else warnings.push(`\`${win32.basename(raw.path)}\` ${why} and is not counted. Delete it.`);
  }

  const distributions = new Map<string, Distribution>();
  for (const [name, copies] of groupBy(readable, (distribution) => distribution.name)) {
    if (copies.length === 1) {
      distributions.set(name, copies[0]);
      continue;
    }
    const [chosen = copies[0], ...others] = copies.filter(({ site }) => site === copies[0].site).sort(bestFirst);
    const differs = ({ version }: Distribution): boolean => compareVersionTexts(version, chosen.version) !== 0;
    distributions.set(name, {
      ...chosen,
      duplicateVersions: unique(others.filter(differs).map(({ version }) => version)),
    });

    // The source tree of an editable install keeps metadata from earlier builds.
    const hidden = chosen.source?.editable ? [] : copies.filter(({ site }) => site !== chosen.site);
    for (const { version } of hidden) {
      warnings.push(`${name} ${chosen.version} hides another copy, ${version}, further down the import path.`);
    }
  }
  return { distributions, warnings };
}

function bestFirst(a: Distribution, b: Distribution): number {
  return compareVersionTexts(b.version, a.version) || compareText(a.metadataPath, b.metadataPath);
}

function toDistribution(raw: RawDistribution): Distribution | undefined {
  const { name, version, requiresPython, requiresDist, eggRequires = '', projectUrls = [] } = raw;
  if (!name || !version) return undefined;
  const installer = raw.installer?.trim();
  return {
    name: normalizeName(name),
    version,
    requires: requiresDist ?? parseEggRequires(eggRequires),
    projectUrls,
    requiresPython,
    license: licenseOf(raw),
    site: raw.site,
    metadataPath: raw.path,
    installer,
    source: sourceOf(raw, installer),
    pthFiles: raw.pthFiles ?? [],
    duplicateVersions: [],
    tags: raw.tags ?? [],
  };
}

function sourceOf({ linked, site, directUrl }: RawDistribution, installer: string | undefined): Source | undefined {
  if (linked) return { type: 'path', location: site, editable: true };
  // conda's packages keep the path of the machine that built them.
  return installer === 'conda' ? undefined : parseDirectUrl(directUrl);
}

/** Reads `direct_url.json` (PEP 610). Archive hashes are left out, because pip records them and uv does not. */
export function parseDirectUrl(directUrl: string | undefined): Source | undefined {
  const origin = directUrl && tryJson(directUrl);
  if (!isTable(origin) || typeof origin.url !== 'string') return undefined;
  const { url, vcs_info: vcs, dir_info: folder } = origin;
  const subdirectory = typeof origin.subdirectory === 'string' ? origin.subdirectory : undefined;
  const location = url.startsWith('file:') ? pathOf(url) : redactUrls(url.replace(/\s/g, '%20'));
  if (isTable(vcs)) {
    return {
      type: 'vcs',
      location,
      commit: typeof vcs.commit_id === 'string' ? vcs.commit_id : undefined,
      subdirectory,
    };
  }
  if (!url.startsWith('file:')) return { type: 'url', location, subdirectory };
  return { type: 'path', location, subdirectory, editable: (isTable(folder) && folder.editable === true) || undefined };
}

/** Unlike `fileURLToPath`, this also reads the URLs of another operating system. */
function pathOf(url: string): string {
  const path = url
    .replace(/^file:(?:\/\/[^/]*)?/, '')
    .replace(/^\/(?=[a-z]:)/i, '')
    .replace(/[?#].*/, '');
  return percentDecode(path);
}
