import { dirname, resolve } from 'node:path';
import { type Table, unique } from '../../../base/collections.js';
import { displayPath, isFile } from '../../../io/paths.js';
import { parseYaml } from '../../../io/yaml.js';
import { condaSubdir } from '../../../packaging/conda.js';
import { markerJudge } from '../../../packaging/marker.js';
import { normalizeName } from '../../../packaging/name.js';
import { at, table, tables, text, texts } from '../../lenient.js';
import { combineVerdicts, firstUnmet, FRESH, stale, unknown } from '../../locks/freshness.js';
import { truncatedLockError } from '../../locks/lock-text.js';
import { groupsFromEntries, notCovered } from '../../locks/pin-groups.js';
import { type LockReader, NewerLockError } from '../../package-manager.js';
import type { ProjectFiles } from '../../project-files.js';
import { type Freshness, MAIN_GROUP, type Pin } from '../../project.js';
import { condaContentHash } from './conda-hash.js';
import { readCondaEnvironment } from './conda-manifest.js';
import { markersOfSubdir } from './conda-platforms.js';

interface Member {
  readonly platform?: string;
  readonly group: string;
  readonly pin: Pin;
}

export const readCondaLock: LockReader = (path, content, files) => {
  const document = table(parseYaml(content, displayPath(path), { scalarsAsText: true }));
  if (Number(document.version) > 1) throw new NewerLockError(document.version);
  const packages = tables(document.package);
  if (!document.metadata || !packages.length || !packages.every(({ hash }) => hash)) {
    throw truncatedLockError(content, path, 'its list of packages is not whole');
  }
  const members = packages.map((entry): Member => {
    const name = text(entry.name) ?? '';
    const category = text(entry.category) ?? MAIN_GROUP;
    const conda = entry.manager === 'conda' || undefined;
    const pin = { name: conda ? name : normalizeName(name), version: text(entry.version), conda };
    return { platform: text(entry.platform), group: category === MAIN_GROUP ? MAIN_GROUP : `group:${category}`, pin };
  });
  return {
    file: files.name(path),
    main: true,
    relock: 'conda-lock lock',
    sync: 'conda-lock install',
    pins: members.map(({ pin }) => pin),
    freshness: () => freshness(table(document.metadata), members, dirname(path), files),
    select(markers) {
      const here = members.filter(({ platform }) => platform === condaSubdir(markers));
      return here.length ? groupsFromEntries(here) : notCovered(`it has no packages for ${condaSubdir(markers)}`);
    },
  };
};

function freshness(metadata: Table, members: readonly Member[], folder: string, files: ProjectFiles): Freshness {
  const sources = texts(metadata.sources).map((name) => resolve(folder, name));
  if (!sources.length || !sources.every((path) => /\.ya?ml$/.test(path) && isFile(path) && files.mayFollow(path))) {
    return unknown('its sources are not all environment files in the repository');
  }
  const manifests = sources.map((path) => readCondaEnvironment(path, files));
  const platforms = texts(metadata.platforms);
  const channels = unique(manifests.flatMap((manifest) => manifest.channels));
  const added = manifests.flatMap(({ file, platforms: listed }) =>
    listed.filter((name) => !platforms.includes(name)).map((name) => ({ file, name })),
  );
  return combineVerdicts([
    ...added.map(({ file, name }) =>
      stale(`${file} asks for the platform ${name}, which it was not locked for`, { file }),
    ),
    ...platforms.map((platform) => {
      const applies = markerJudge(markersOfSubdir(platform));
      const applying = manifests.flatMap(({ declarations }, i) => {
        const lines = (files.text(sources[i] ?? '') ?? '').split('\n');
        return declarations.filter(
          ({ marker, location: { line = 0 } }) => applies(marker) && isKept(lines[line - 1], platform),
        );
      });
      // The last entry for a package takes the place of the others.
      const declarations = [
        ...new Map(applying.map((item) => [`${item.conda ? 'conda:' : ''}${item.name}`, item])).values(),
      ];
      if (condaContentHash(platform, channels, declarations) === at(metadata, 'content_hash', platform)) return FRESH;
      const pins = members.filter((member) => member.platform === platform).map(({ pin }) => pin);
      // conda may provide what pip was asked for, under a name of its own.
      const unmet = firstUnmet(declarations, pins, ({ conda, name }) => !conda || name.startsWith('__'));
      return unmet ?? unknown('its pins fit the manifest, but its hash depends on settings that only conda-lock knows');
    }),
  ]);
}

/** conda-lock takes the last brackets of any comment for a selector, and drops the line unless they name the platform. */
function isKept(line: string | undefined, platform: string): boolean {
  const comment = line?.includes('#') ? line.slice(line.indexOf('#'), 500) : '';
  const selector = /\[([^[\]]+)\][^[()]*$/.exec(comment)?.[1];
  const [system = '', machine = ''] = platform.split('-');
  const names = [system, machine === '64' ? `${system}64` : machine, ...(system === 'win' ? [] : ['unix'])];
  return selector === undefined || names.includes(selector);
}
