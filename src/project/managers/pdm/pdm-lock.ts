import { dirname } from 'node:path';
import { groupBy, type Table } from '../../../base/collections.js';
import { sourceOfUrl } from '../../../baseline/package-source.js';
import { markerJudge } from '../../../packaging/marker.js';
import { normalizeName } from '../../../packaging/name.js';
import { rangeAllows } from '../../../packaging/range.js';
import { splitRequirement } from '../../../packaging/requirement.js';
import { compareVersionTexts } from '../../../packaging/version.js';
import { urlOfTable } from '../../declare.js';
import { table, tables, text, texts } from '../../lenient.js';
import { parseTomlLock, truncatedLockError } from '../../locks/lock-text.js';
import { groupsFromEntries, groupsFromManifest, notCovered } from '../../locks/pin-groups.js';
import { throughManifest } from '../../locks/relock-command.js';
import { type LockReader, NewerLockError } from '../../package-manager.js';
import { MAIN_GROUP, type Pin } from '../../project.js';
import { readPyproject } from '../pyproject/pyproject-manifest.js';
import { pyprojectIn } from '../pyproject/workspace.js';
import { pdmFreshness } from './pdm-freshness.js';
import { pdmUpdate } from './pdm-update.js';

export const readPdmLock: LockReader = (path, content, files) => {
  const document = parseTomlLock(content, path);
  if (!document.metadata) throw truncatedLockError(content, path, 'it has no [metadata] table');
  const metadata = table(document.metadata);
  const version = text(metadata.lock_version) ?? '1';
  if (compareVersionTexts(version, '4.6') >= 0) throw new NewerLockError(version);
  // `demo[x]` is an entry of its own beside `demo`.
  const releases = groupBy(
    tables(document.package),
    ({ name, version: release }) => `${normalizeName(text(name) ?? '')} ${text(release) ?? ''}`,
  );
  const nodes = [...releases.values()].map((variants) => ({ variants, pin: toPin(variants[0]) }));
  const names = new Set(nodes.map(({ pin }) => pin.name));
  const edgesOf = ({ variants }: (typeof nodes)[number], extra: string) =>
    variants
      .filter(({ extras }) => (extra ? texts(extras).map(normalizeName).includes(extra) : !extras))
      .flatMap(({ dependencies }) => texts(dependencies).flatMap((line) => splitRequirement(line) ?? []));
  const pins = nodes.map(({ pin }) => pin);
  const hash = /^sha256:(.*)/.exec(text(metadata.content_hash) ?? '')?.[1];
  const root = dirname(path);
  return {
    file: files.name(path),
    main: true,
    relock: 'pdm lock --update-reuse',
    relockWith: (exact) => throughManifest('pdm add --no-sync', exact, 'pdm lock --update-reuse'),
    update: () => pdmUpdate(root, texts(metadata.groups), files),
    sync: 'pdm sync',
    add: 'pdm add',
    universal: true,
    pins,
    freshness() {
      const groups = texts(metadata.groups).map(normalizeName);
      const verdict = pdmFreshness(
        { root, hash, version, hasLockInputs: 'lock_inputs' in metadata, groups, pins },
        files,
      );
      // The hash comes first in this file, so it still matches when the end is lost.
      const manifest =
        verdict.state === 'fresh' && groups.includes('default') ? readPyproject(pyprojectIn(root), files) : undefined;
      const excludes = files.text(pyprojectIn(root))?.includes('excludes');
      const lost = manifest?.declarations.find(
        ({ name, group, marker }) => group === MAIN_GROUP && !marker && name !== manifest.name && !names.has(name),
      );
      if (lost && !excludes) throw truncatedLockError(content, path, `it has no package ${lost.name}`);
      return verdict;
    },
    select(markers) {
      const applies = markerJudge(markers);
      if (!texts(metadata.strategy).includes('inherit_metadata')) {
        return groupsFromManifest(readPyproject(pyprojectIn(root), files)?.declarations ?? [], nodes, applies, edgesOf);
      }
      const targets = tables(metadata.targets).map((target) => text(target.requires_python) ?? '');
      if (!rangeAllows({ specifier: targets.join('||') }, markers.python_full_version)) {
        return notCovered(`it is for Python ${targets.join(' or ')}`);
      }
      return groupsFromEntries(
        nodes.flatMap(({ variants, pin }) =>
          variants
            .filter(
              (entry) =>
                applies(text(entry.marker)) &&
                rangeAllows({ specifier: text(entry.requires_python) ?? '' }, markers.python_full_version),
            )
            .flatMap(({ groups }) =>
              texts(groups).map((group) => ({ group: group === 'default' ? MAIN_GROUP : `group:${group}`, pin })),
            ),
        ),
      );
    },
  };
};

function toPin(entry: Table): Pin {
  const url = urlOfTable({ ...entry, rev: entry.revision }, '.');
  return {
    name: normalizeName(text(entry.name) ?? ''),
    version: text(entry.version),
    source: url ? sourceOfUrl(url) : undefined,
  };
}
