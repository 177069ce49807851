import { dirname } from 'node:path';
import type { Table } from '../../../base/collections.js';
import { displayPath } from '../../../io/paths.js';
import { parseYaml } from '../../../io/yaml.js';
import { condaSubdir } from '../../../packaging/conda.js';
import { at, entries, table, tables, text } from '../../lenient.js';
import { truncatedLockError } from '../../locks/lock-text.js';
import { covered, notCovered } from '../../locks/pin-groups.js';
import { type LockReader, NewerLockError } from '../../package-manager.js';
import { MAIN_GROUP } from '../../project.js';
import { type PixiEnvironment, pixiFreshness } from './pixi-freshness.js';
import { keyOf, type PixiRecord, toRecord } from './pixi-record.js';
import { pixiUpdate } from './pixi-update.js';

export const readPixiLock: LockReader = (path, content, files) => {
  const document = table(parseYaml(content, displayPath(path), { scalarsAsText: true }));
  if (Number(document.version) > 7) throw new NewerLockError(document.version);
  if (!document.version || !document.environments) {
    throw truncatedLockError(content, path, 'it has no version or no environments');
  }
  const records = new Map(tables(document.packages).map((entry) => [keyOf(entry), toRecord(entry)]));
  const subdirs = new Map(tables(document.platforms).map(({ name, subdir }) => [text(name), text(subdir)]));
  const recordFor = (reference: Table): PixiRecord => {
    const record = records.get(keyOf(reference));
    if (!record) {
      throw truncatedLockError(content, path, 'an environment refers to a package that it does not describe');
    }
    return record;
  };
  const lists = entries(document.environments).flatMap(([environment, entry]) =>
    entries(at(entry, 'packages')).map(([name, list]) => ({
      environment,
      name,
      platform: subdirs.get(name) ?? name,
      records: tables(list).map(recordFor),
    })),
  );
  const environments = new Map(
    entries(document.environments).map(([name, entry]): [string, PixiEnvironment] => [
      name,
      {
        entry: table(entry),
        platforms: new Map(
          lists.filter(({ environment }) => environment === name).map((list) => [list.platform, list.records]),
        ),
      },
    ]),
  );
  return {
    file: files.name(path),
    main: true,
    relock: 'pixi lock',
    sync: 'pixi install',
    add: 'pixi add --pypi',
    addConda: 'pixi add',
    pins: [...records.values()].map(({ pin }) => pin),
    freshness: () => pixiFreshness(environments, Number(document.version), dirname(path), files),
    update: () =>
      pixiUpdate(
        dirname(path),
        files,
        ({ name, build }) =>
          lists.find(({ records: own }) => own.some((item) => item.pin.name === name && item.build === build))
            ?.platform,
      ),
    condaRecords: (environment, subdir) =>
      lists
        .find((list) => list.environment === environment && list.platform === subdir)
        ?.records.flatMap(({ pin, build, entry }) =>
          entry.conda ? { ...entry, ...pin, build, url: entry.conda } : [],
        ),
    newestRelease: () =>
      (content.match(/(?<=^ {2}timestamp: )\d{13}$/gm) ?? [])
        .map(Number)
        .sort((a, b) => a - b)
        .at(-1),
    select(markers) {
      const here = lists.filter(({ platform }) => platform === condaSubdir(markers));
      const main = here.find(({ environment }) => environment === 'default');
      if (!here.length) return notCovered(`it has no packages for ${condaSubdir(markers)}`);
      const groups = here.map((list) => ({
        group: list === main ? MAIN_GROUP : `environment:${list.environment}`,
        pins: list.records.map(({ pin }) => pin),
      }));
      return covered(groups);
    },
  };
};
