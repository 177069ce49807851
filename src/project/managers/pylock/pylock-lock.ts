import { basename, dirname } from 'node:path';
import type { Table } from '../../../base/collections.js';
import { shellQuote } from '../../../base/text.js';
import { redactUrls } from '../../../base/urls.js';
import type { Source } from '../../../baseline/snapshot-schema.js';
import { markerJudge } from '../../../packaging/marker.js';
import { normalizeName } from '../../../packaging/name.js';
import { rangeAllows } from '../../../packaging/range.js';
import { at, table, tables, text, texts } from '../../lenient.js';
import { combineVerdicts } from '../../locks/freshness.js';
import { newestUpload, parseTomlLock, truncatedLockError } from '../../locks/lock-text.js';
import { covered, notCovered } from '../../locks/pin-groups.js';
import { type LockReader, NewerLockError } from '../../package-manager.js';
import { MAIN_GROUP, type Pin } from '../../project.js';
import { pdmFreshness } from '../pdm/pdm-freshness.js';
import { compileCommand } from '../pip/compile-command.js';
import { firstUnmetInput, readInputs } from '../pip/compile-inputs.js';
import { compileUpdate } from '../pip/compile-update.js';
import { exportFreshness } from '../uv/uv-export.js';

/** PEP 751. The standard has no field for freshness. */
export const readPylock: LockReader = (path, content, files, manifestReaders) => {
  const document = parseTomlLock(content, path);
  const version = text(document['lock-version']);
  if (!version || !document['created-by']) {
    throw truncatedLockError(content, path, 'it has no lock-version or created-by');
  }
  if (!version.startsWith('1.')) throw new NewerLockError(version);
  const nodes = tables(document.packages).map((entry) => ({ entry, pin: toPin(entry) }));
  const pins = nodes.map(({ pin }) => pin);
  const file = files.name(path);
  const command = compileCommand(content);
  const pdm = at(document, 'tool', 'pdm');
  const names = (key: string): string[] => texts(document[key]).map(normalizeName);
  const main = basename(path) === 'pylock.toml';
  return {
    file,
    main,
    relock: pdm ? 'pdm lock --update-reuse' : redactUrls(command?.text ?? `${text(document['created-by']) ?? ''} lock`),
    sync: pdm ? 'pdm sync' : `uv pip sync ${shellQuote(file)}`,
    update: () => compileUpdate(path, content, files),
    pins,
    newestRelease: () => newestUpload(content),
    freshness() {
      if (pdm) {
        const record = {
          hash: text(at(pdm, 'hashes', 'sha256')),
          version: '4.5.1',
          hasLockInputs: 'lock_inputs' in table(pdm),
        };
        return pdmFreshness(
          { ...record, root: dirname(path), groups: [...names('extras'), ...names('dependency-groups')], pins },
          files,
        );
      }
      if (command?.doubt) return command.doubt;
      if (command?.program === 'uv export') {
        return exportFreshness(command, path, files, (markers) => {
          const applies = markerJudge(markers);
          return nodes.filter(({ entry }) => applies(text(entry.marker))).map(({ pin }) => pin);
        });
      }
      const inputs = readInputs(
        command?.operands ?? (main ? ['pyproject.toml'] : []),
        command,
        path,
        files,
        manifestReaders,
      );
      return combineVerdicts([firstUnmetInput(inputs, pins, command?.target ?? {}, []), inputs.doubt]);
    },
    select(markers) {
      const applies = markerJudge(markers);
      const specifier = text(document['requires-python']) ?? '';
      const environments = texts(document.environments);
      if (!rangeAllows({ specifier }, markers.python_full_version)) return notCovered(`it is for Python ${specifier}`);
      if (environments.length && !environments.some((marker) => applies(marker))) {
        return notCovered('it is for other platforms');
      }
      // PDM marks what the project needs at run time as the group `default`.
      const base = names('default-groups').filter((group) => group === 'default');
      const chosen = (extras: string[], groups: string[]): Pin[] =>
        nodes
          .filter(({ entry }) => applies(text(entry.marker), { extras, dependency_groups: [...base, ...groups] }))
          .map(({ pin }) => pin);
      return covered([
        { group: MAIN_GROUP, pins: chosen([], []) },
        ...names('extras').map((extra) => ({ group: `extra:${extra}`, pins: chosen([extra], []) })),
        ...names('dependency-groups').map((group) => ({ group: `group:${group}`, pins: chosen([], [group]) })),
      ]);
    },
  };
};

function toPin(entry: Table): Pin {
  return {
    name: normalizeName(text(entry.name) ?? ''),
    version: text(entry.version),
    source: sourceOf(entry),
    index: text(entry.index),
  };
}

function sourceOf({ vcs, directory, archive }: Table): Source | undefined {
  const url = text(at(vcs ?? archive, 'url'));
  if (vcs) return { type: 'vcs', location: url && redactUrls(url), commit: text(at(vcs, 'commit-id')) };
  if (url) return { type: 'url', location: redactUrls(url) };
  return directory || archive ? { type: 'path' } : undefined;
}
