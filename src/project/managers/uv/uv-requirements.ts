// uv keeps a rewritten copy of the declared requirements in its lock. This compares that copy with the manifest.
import { dirname, resolve } from 'node:path';
import type { Table } from '../../../base/collections.js';
import { MAIN, type Freshness, type Location } from '../../project.js';
import { redactUrls } from '../../../base/text.js';
import { canonicalSpecifier, sameCondition, type Condition } from '../../../packaging/equivalence.js';
import { splitRequirement, type Requirement } from '../../../packaging/requirement.js';
import { parseSpecifier } from '../../../packaging/specifier.js';
import type { ProjectFiles } from '../../project-files.js';
import { at, text, texts } from '../../lenient.js';
import type { Line } from '../pyproject/pyproject-manifest.js';
import { uvIndexes, uvSettings, uvSources, type UvSource } from './uv-workspace.js';
import { spelled, stale, unknown } from '../../locks/freshness.js';

export interface UvContext {
  readonly root: string;
  readonly requiresPython: string;
  /** The folder of each local package in the lock, by name. */
  readonly folders: ReadonlyMap<string, string>;
  readonly files: ProjectFiles;
}

/** A requirement in a form that both sides can take. */
export interface Stated extends Pick<Requirement, 'name' | 'extras' | 'specifier'> {
  /** Empty for any index; undefined when it cannot be told. */
  readonly source: string | undefined;
  readonly condition: Condition;
  readonly location?: Location;
}

export function statedInLock(entry: Table, { root, folders }: UvContext): Stated {
  const name = text(entry.name) ?? '';
  const [git, url, index] = [text(entry.git), text(entry.url), text(entry.index)];
  const path = text(entry.editable ?? entry.virtual ?? entry.directory ?? entry.path);
  const reference = git && /[?&](?:rev|tag|branch)=([^&#]*)/.exec(git)?.[1];
  const remote = url ?? index;
  // Some releases of uv write no source for a requirement that a member of the workspace meets.
  const plain = folders.has(name) ? undefined : '';
  return {
    name,
    extras: texts(entry.extras),
    specifier: text(entry.specifier) ?? '',
    source: git
      ? gitSource(git, new URLSearchParams(`r=${reference ?? ''}`).get('r') ?? '')
      : path
        ? resolve(root, path)
        : remote
          ? address(remote)
          : plain,
    condition: { all: [text(entry.marker)] },
  };
}

const address = (url: string): string => redactUrls(url).replace(/\/+$/, '').toLowerCase();
const gitSource = (url: string, reference = ''): string =>
  `${address(url).replace(/^git\+|\.git$/g, '')} at ${reference || 'HEAD'}`;

/** Applies `[tool.uv.sources]` as uv does: one entry per source that applies, and a plain one for the rest. */
export function statedInManifest(lines: readonly Line[], path: string, context: UvContext): Stated[] {
  const sources = uvSources(path, context.root, context.files);
  const groupSettings = at(context.files.toml(path), 'tool', 'uv', 'dependency-groups');
  return lines.flatMap(({ group, key, text: line, through = [] }): Stated[] => {
    const requirement = splitRequirement(line);
    if (!requirement) return [];
    const pythons = through.map((name) => pythonMarker(text(at(groupSettings, name, 'requires-python'))));
    const all = [
      requirement.marker,
      ...pythons,
      group.startsWith('extra:') ? `extra == '${group.slice(6)}'` : undefined,
    ];
    const plain = {
      ...requirement,
      source: directSource(requirement.url),
      condition: { all },
      location: context.files.locate(path, line, key),
    };
    const applying = (sources.get(requirement.name) ?? []).filter(({ entry: { extra, group: only } }) =>
      (extra ?? only)
        ? group !== MAIN &&
          group === `${extra ? 'extra' : 'group'}:${(text(extra ?? only) ?? '').toLowerCase().replace(/[_.]/g, '-')}`
        : true,
    );
    if (!applying.length) return [plain];
    const markers = applying.map(({ entry }) => text(entry.marker));
    const rest = markers.every((marker) => marker !== undefined)
      ? [{ ...plain, condition: { all, none: markers } }]
      : [];
    const sourced = applying.map((source, i) => ({
      ...plain,
      specifier: source.entry.index ? plain.specifier : '',
      source: namedSource(requirement.name, source, dirname(path), context),
      condition: { all: [...all, markers[i]] },
    }));
    return [...sourced, ...rest].filter(
      ({ condition }) => !sameCondition(condition, { all: ['python_version < "0"'] }, context.requiresPython),
    );
  });
}

/** A group's own `requires-python` becomes a marker on its requirements. */
function pythonMarker(specifier: string | undefined): string | undefined {
  return (
    parseSpecifier(specifier ?? '')
      ?.map((clause) => `python_full_version ${clause.operator} "${clause.text}"`)
      .join(' and ') || undefined
  );
}

function directSource(url: string | undefined): string | undefined {
  if (!url) return '';
  if (!/^(?:git\+|https?:)/.test(url) || url.includes('${')) return undefined;
  const [, repository = '', reference] = /^(.*?)(?:@([^@]*))?$/.exec(redactUrls(url)) ?? [];
  return url.startsWith('git+') ? gitSource(repository, reference) : address(url);
}

function namedSource(
  name: string,
  { entry, folder }: UvSource,
  member: string,
  { root, folders, files }: UvContext,
): string | undefined {
  const [git, url, path] = [text(entry.git), text(entry.url), text(entry.path)];
  if (git) return gitSource(git, text(entry.rev ?? entry.tag ?? entry.branch));
  if (path) return resolve(folder, path);
  if (entry.workspace) return folders.get(name);
  const found =
    url ??
    [member, root].flatMap((where) => uvIndexes(uvSettings(where, files))).find((index) => index.name === entry.index)
      ?.url;
  return found?.includes('://') ? address(found) : undefined;
}

/** Compares two sets of requirements by meaning. */
export function compareStated(
  declared: readonly Stated[],
  locked: readonly Stated[],
  file: string,
  { requiresPython }: UvContext,
): Freshness | undefined {
  const same = (a: Stated, b: Stated): boolean | undefined => {
    if (a.name !== b.name || a.extras.toSorted().join() !== b.extras.toSorted().join()) return false;
    if (a.source !== undefined && b.source !== undefined && a.source !== b.source) return false;
    if (a.specifier !== b.specifier) {
      const [left, right] = [canonicalSpecifier(a.specifier), canonicalSpecifier(b.specifier)];
      if (left === undefined || right === undefined) return undefined;
      if (left !== right) return false;
    }
    return sameCondition(a.condition, b.condition, requiresPython);
  };
  const unmatched = (side: readonly Stated[], other: readonly Stated[]): Stated[] =>
    side.filter((a) => !other.some((b) => same(a, b)));
  const [added, removed] = [unmatched(declared, locked), unmatched(locked, declared)];
  const isSure = (a: Stated, other: readonly Stated[]): boolean => other.every((b) => same(a, b) === false);

  const asked = added.find((item) => isSure(item, locked));
  if (asked) {
    const old = [...removed, ...locked].find(({ name }) => name === asked.name);
    const other = old?.source !== asked.source ? 'from another source' : 'under another marker';
    const was = !old
      ? 'without it'
      : spelled(old) === spelled(asked) || old.source !== asked.source
        ? other
        : `for ${spelled(old)}`;
    return stale(`${file} asks for ${spelled(asked)}, but it was locked ${was}`, asked.location);
  }
  const dropped = removed.find((item) => isSure(item, declared));
  if (dropped) return stale(`it was locked for ${spelled(dropped)}, which ${file} no longer asks for`, { file });
  return added[0] && unknown(`${spelled(added[0])} in ${file} is written in a way that only uv can compare`);
}
