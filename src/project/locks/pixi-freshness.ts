import { join } from 'node:path';
import { isFile } from '../../io/paths.js';
import { isTable, unique, type Table } from '../../model/collections.js';
import { MAIN, type Declaration, type Freshness, type Pin } from '../../model/project.js';
import { markerJudge } from '../../packaging/marker.js';
import type { ProjectFiles } from '../files.js';
import { at, items, table, tables, text, texts } from '../lenient.js';
import { markersOfSubdir } from '../manifests/conda-platforms.js';
import { groupOfFeature, pixiEnvironments, pixiTables, readPixi } from '../manifests/pixi.js';
import { readPyproject } from '../manifests/pyproject.js';
import { pyprojectIn } from '../manifests/uv-workspace.js';
import { walk } from './graph.js';
import { firstUnmet, stale, unknown, weigh, withoutManifest } from './verdicts.js';

export interface PixiRecord {
  readonly pin: Pin;
  /** The names of the conda packages that it needs. */
  readonly depends: readonly string[];
}

export interface PixiEnvironment {
  readonly entry: Table;
  readonly platforms: ReadonlyMap<string, readonly PixiRecord[]>;
}

/** pixi stores no hash: a lock is fresh when its records still satisfy the manifest, and none is left over. */
export function pixiFreshness(
  locked: ReadonlyMap<string, PixiEnvironment>,
  folder: string,
  files: ProjectFiles,
): Freshness {
  const path = [join(folder, 'pixi.toml'), pyprojectIn(folder)].find(isFile);
  const manifest = path && readPixi(path, files);
  if (!path || !manifest) return withoutManifest('pixi.toml');
  const { file } = manifest;
  const pixi = pixiTables(path, files);
  const workspace = table(pixi.workspace ?? pixi.project);
  if (items(workspace.platforms).some(isTable))
    return unknown(`${file} describes its platforms in tables, which only pixi can match`);
  const fromProject = (path === pyprojectIn(folder) ? readPyproject(path, files)?.declarations : undefined) ?? [];
  const declarations = [
    ...fromProject.map((item) => ({ ...item, group: item.group.replace('extra:', 'group:') })),
    ...manifest.declarations,
  ];
  const environments = pixiEnvironments(pixi);
  const differs = (what: string): Freshness =>
    stale(`${what} in ${file} ${what.includes('s of') ? 'are' : 'is'} not what it was locked for`, { file });

  const compare = (name: string): (Freshness | undefined)[] => {
    const [features, environment] = [environments.get(name), locked.get(name)];
    if (!features || !environment) return [differs(`the environment \`${name}\``)];
    const ofFeatures = (key: string): unknown[] =>
      features.map((feature) => at(pixi, 'feature', feature, key)).filter(Boolean);
    const platforms = ofFeatures('platforms')
      .map(texts)
      .reduce((all, list) => all.filter((item) => list.includes(item)), texts(workspace.platforms));
    const channels = unique(
      [...ofFeatures('channels'), workspace.channels]
        .flatMap(items)
        .map((item) => lastPart(text(item) ?? text(at(item, 'channel')))),
    );
    const lockedChannels = unique(tables(environment.entry.channels).map(({ url }) => lastPart(text(url))));
    const own = declarations.filter(
      ({ group }) => features.map(groupOfFeature).includes(group) || (group === MAIN && features.includes('default')),
    );
    return [
      channels.sort().join() === lockedChannels.sort().join() ? undefined : differs(`the channels of \`${name}\``),
      [...environment.platforms.keys()].every((platform) => platforms.includes(platform))
        ? undefined
        : differs(`the platforms of \`${name}\``),
      ...platforms.map((platform) =>
        comparePlatform(
          own,
          environment.platforms.get(platform) ?? [],
          platform,
          file,
          fromProject.length > 0 || path.endsWith('pyproject.toml'),
        ),
      ),
    ];
  };
  return weigh(unique([...environments.keys(), ...locked.keys()]).flatMap(compare));
}

const lastPart = (channel = ''): string | undefined => channel.split('/').findLast(Boolean);

function comparePlatform(
  all: readonly Declaration[],
  records: readonly PixiRecord[],
  platform: string,
  file: string,
  impliesPython: boolean,
): Freshness | undefined {
  const holds = markerJudge(markersOfSubdir(platform));
  const applying = all.filter(({ marker }) => holds(marker));
  // An entry for one target takes the place of the general one.
  const declarations = applying.filter(
    (item) =>
      item.marker ?? !applying.some((other) => other.marker && other.name === item.name && other.group === item.group),
  );
  const pins = records.map(({ pin }) => pin);
  const lacksPython = !pins.some(({ name }) => name === 'python');
  // conda may provide what the index was asked for, under a name of its own.
  const unmet = firstUnmet(
    declarations.filter(({ url }) => !url),
    pins,
    ({ conda, name }) =>
      conda
        ? name.startsWith('__')
        : !lacksPython && pins.some((pin) => pin.conda && pin.name.replaceAll('_', '-').includes(name)),
  );
  if (unmet?.state === 'stale') return { ...unmet, reason: `${unmet.reason} for ${platform}` };

  const conda = new Map(records.filter(({ pin }) => pin.conda).map((record) => [record.pin.name, record]));
  if (declarations.some((item) => item.conda && !conda.has(item.name))) return undefined;
  const follow = (name: string): { node: PixiRecord; extras: [] } | undefined => {
    const node = conda.get(name);
    return node && { node, extras: [] };
  };
  const roots = [...declarations.map(({ name }) => name), ...(impliesPython ? ['python'] : [])];
  const reached = new Set(walk(roots, follow, ({ depends }) => depends));
  const unused = [...conda.values()].find((record) => !reached.has(record));
  return unused && stale(`it has \`${unused.pin.name}\` for ${platform}, which ${file} no longer needs`, { file });
}
