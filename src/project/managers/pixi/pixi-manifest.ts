import { basename, dirname } from 'node:path';
import { isTable, type Table } from '../../../base/collections.js';
import { redactUrls } from '../../../base/urls.js';
import { normalizeName } from '../../../packaging/name.js';
import { allOf, urlOfTable } from '../../declare.js';
import { at, entries, items, table, text, texts } from '../../lenient.js';
import type { ProjectFiles } from '../../project-files.js';
import { type Declaration, MAIN_GROUP, type Manifest } from '../../project.js';
import { platformMarker } from '../conda/conda-platforms.js';

/** pixi's tables, from `pixi.toml` or from `[tool.pixi]`. */
export function pixiTables(path: string, files: ProjectFiles): Table {
  return table(basename(path) === 'pyproject.toml' ? at(files.toml(path), 'tool', 'pixi') : files.toml(path));
}

/** Each environment's features. The top-level tables are the feature `default`. */
export function pixiEnvironments(pixi: Table): Map<string, string[]> {
  const features = (value: unknown): string[] => [
    ...texts(isTable(value) ? value.features : value),
    ...(at(value, 'no-default-feature') === true ? [] : ['default']),
  ];
  return new Map([
    ['default', ['default']],
    ...entries(pixi.environments).map(([name, value]) => [name, features(value)] as const),
  ]);
}

export function groupOfFeature(feature: string): string {
  return feature === 'default' ? MAIN_GROUP : `group:${normalizeName(feature)}`;
}

export interface PixiDeclaration extends Declaration {
  /** The marker of the target that it is listed under. */
  readonly target?: string;
  /** A pattern for the build string, such as `cuda*`. */
  readonly build?: string;
  /** The index that it must come from. */
  readonly index?: string;
  /** It holds under a condition that only the solver can judge. */
  readonly conditional?: boolean;
}

export const DEPENDENCIES = ['dependencies', 'host-dependencies', 'build-dependencies', 'pypi-dependencies'];

/** The entries under these headings, in every feature and for every target. */
export function pixiDeclarations(path: string, files: ProjectFiles, headings: readonly string[]): PixiDeclaration[] {
  const pixi = pixiTables(path, files);
  const declared = (feature: string, tablesOf: unknown, target?: string): PixiDeclaration[] =>
    headings.flatMap((heading) =>
      entries(at(tablesOf, ...heading.split('.'))).map(([name, value]) => {
        const entry: Table = isTable(value) ? value : { version: value };
        const conda = !heading.includes('pypi-') || undefined;
        return {
          name: conda ? name.toLowerCase() : normalizeName(name),
          extras: texts(entry.extras).map(normalizeName),
          specifier: (text(entry.version) ?? '').replace(/^\*$/, ''),
          marker: allOf([target, text(entry['env-markers'])]),
          target,
          url: urlOfTable(entry, dirname(path)),
          conda,
          build: text(entry.build),
          index: redactUrls(text(entry.index) ?? '') || undefined,
          conditional: 'when' in entry,
          group: groupOfFeature(feature),
          location: files.locate(path, name, feature === 'default' ? heading : `feature.${feature}`),
        };
      }),
    );
  return [['default', pixi] as const, ...entries(pixi.feature)].flatMap(([feature, content]) => [
    ...declared(feature, content),
    ...entries(at(content, 'target')).flatMap(([target, targeted]) =>
      declared(feature, targeted, platformMarker(target)),
    ),
  ]);
}

export function readPixi(path: string, files: ProjectFiles): Manifest | undefined {
  const pixi = pixiTables(path, files);
  if (!pixi.workspace && !pixi.project) return undefined;
  const declarations = pixiDeclarations(path, files, DEPENDENCIES);
  const channels = items(at(pixi.workspace ?? pixi.project, 'channels')).flatMap(
    (item) => text(at(item, 'channel') ?? item) ?? [],
  );
  return { file: files.name(path), main: true, declarations, channels, gaps: [] };
}
